const POSIX_CLASSES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    alnum: 'a-zA-Z0-9',
    alpha: 'a-zA-Z',
    blank: ' \\t',
    digit: '0-9',
    lower: 'a-z',
    punct: '!-/:-@\\[-`{-~',
    space: '\\s',
    upper: 'A-Z',
    word: '\\w',
    xdigit: '0-9a-fA-F',
  }),
);

/** Patterns are often written for grep or ripgrep, which have `[[:space:]]` and `(?i)`. Throws a SyntaxError. */
export function toRegExp(pattern: string, flags = ''): RegExp {
  return compiled(
    new RegExp(
      pattern
        .replace(/^\(\?i\)/, '')
        .replace(/\[:(\w+):\]/g, (whole, name: string) => POSIX_CLASSES.get(name) ?? whole),
      pattern.startsWith('(?i)') && !flags.includes('i') ? `${flags}i` : flags,
    ),
  );
}

/** V8 finds a pattern too large only when it is first used. For a long one, this throws that SyntaxError now. */
export function compiled(regex: RegExp): RegExp {
  if (regex.source.length < 2000) return regex;
  try {
    // It is compiled apart for each width of character.
    for (const text of ['', '\u0100']) regex.test(text);
  } catch {
    throw new SyntaxError('it is too large for a regular expression');
  }
  regex.lastIndex = 0;
  return regex;
}

/** A pattern that matches just this text. */
export function literally(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Finds a quotation, whatever the white space between its words. */
export function quotePattern(quote: string): RegExp {
  return new RegExp(quote.trim().split(/\s+/).map(literally).join('\\s+'), 'g');
}
