/** What has a meaning in one format or another, and what editors and terminals leave behind. */
export const PIECES = [
  ...' \t\n"\'`\\()[]{}<>#*&!|:;,.-=?$%@~/+0ax',
  ...['\n\n', '\n  ', '```', '---', '<!--', '-->', '- [ ] ', '## ', '//', '/*', '{{', '$(', '&a ', '*a', '<<: ', '? '],
  ...['__proto__', 'constructor', 'null', '99999999999999999999', 'é', '\xa0', '\u2028', '\ufeff', '😀', '\ud83d'],
  ...['\x1b[32m', '\0'],
];

export const pick = (random, choices) => choices[random(choices.length)];

/** The text after up to four slips: a piece is typed or put in a word's place, or a part is lost or pasted twice. */
export function damaged(random, sample) {
  let text = sample;
  for (let left = 1 + random(4); left > 0; left--) {
    const [at, from] = [random(text.length + 1), random(text.length + 1)];
    const [before, after] = [text.slice(0, at), text.slice(at)];
    text = pick(random, [
      () => before + pick(random, PIECES) + after,
      () => before + pick(random, PIECES).repeat(1 + random(4)) + after,
      () => before + after.replace(/\w+/, () => pick(random, PIECES)),
      () => before + after.slice(1 + random(12)),
      () => before + text.slice(from, from + random(40)) + after,
      () => (random(4) === 0 ? before : before + after.replace(/\n.*/, '$&$&')),
    ])();
  }
  return text;
}
