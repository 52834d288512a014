// Control characters, and the marks that turn the direction of the text after them.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const UNSAFE = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** Text that cannot steer a terminal: every control character but tab and newline is spelt out. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`;
  });
}

/** The same, as one field of one line. */
export function printableLine(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return printable(text.trim().replace(/\r?\n|[\t\u2028\u2029]/g, ' '));
}

/** A program's output without its colours, and with only the last state of each line that it redrew. */
export function withoutTerminalCodes(text: string): string {
  const plain = process.getBuiltinModule('node:util').stripVTControlCharacters(text);
  return plain.includes('\r')
    ? plain
        .split('\n')
        .map((line) => line.split('\r').findLast(Boolean) ?? '')
        .join('\n')
    : plain;
}

/** The start of a text that is too long for a prompt, with a word on where the rest is. */
export function excerpt(text: string, most: number, whereRest: string): string {
  if (text.length <= most) return text;
  const cut = text.lastIndexOf('\n', most);
  return `${text.slice(0, cut > 0 ? cut : most)}\n[cut here; all of it is in ${whereRest}]`;
}

/** `1 file`, `2 files`. */
export function counted(count: number, one: string, several = `${one}s`): string {
  return `${count} ${count === 1 ? one : several}`;
}
