/**
 * The short way through the front matter that nearly every brief has: words and lists of words. A task in a deep graph
 * reads hundreds of briefs, and the library takes a quarter of a millisecond for each.
 */

const LONGEST = 2000;
const ENTRY = /([a-z][a-z_]{0,40}):(?: \[([\w .,/-]*)\]| (.+)|((?:\n {2}- .+)+))\n/y;
/** Printable ASCII that begins with no sign, and has no `:` or `#`. */
const WORDS = /^(?!null$)\w(?:[ -"$-9;-~]*[!"$-9;-~])?$/;

/** What `readYaml` would give. Undefined if there is anything more to the text. */
export function readPlainYaml(text: string): Record<string, string | string[]> | undefined {
  if (text.length > LONGEST) return undefined;
  const data = new Map<string, string | string[]>();
  for (ENTRY.lastIndex = text.startsWith('\n') ? 1 : 0; ENTRY.lastIndex < text.length; ) {
    const [, key, inLine, words, below = ''] = ENTRY.exec(text) ?? [];
    const value = words ?? (inLine === '' ? [] : (inLine?.split(/, ?/) ?? below.split('\n  - ').slice(1)));
    if (key === undefined || data.has(key) || ![value].flat().every((each) => WORDS.test(each))) return undefined;
    data.set(key, value);
  }
  return Object.fromEntries(data);
}
