import { LIMITS } from './limits.ts';

/** The offset of the bracket that opens one level too many, in JSON with or without comments; -1 if there is none. */
export function findTooDeep(text: string): number {
  // Few files have that many brackets in all, and counting them is far quicker than reading.
  let brackets = 0;
  for (const bracket of '[{')
    for (let at = text.indexOf(bracket); at >= 0 && brackets <= LIMITS.jsonDepth; at = text.indexOf(bracket, at + 1))
      brackets++;
  if (brackets <= LIMITS.jsonDepth) return -1;
  const mark = /[[\]{}"]|\/[/*]/g;
  for (let depth = 0; mark.test(text); ) {
    const at = mark.lastIndex - 1;
    const sign = text.charAt(at);
    if (sign === ']' || sign === '}') depth--;
    else if (sign !== '[' && sign !== '{') mark.lastIndex = endOfQuoted(text, at);
    else if (++depth > LIMITS.jsonDepth) return at;
  }
  return -1;
}

/** Just past the string or the comment whose opening ends at `start`. */
function endOfQuoted(text: string, start: number): number {
  const closing = text[start] === '"' ? '"' : text[start] === '*' ? '*/' : '\n';
  for (let at = text.indexOf(closing, start + 1); at >= 0; at = text.indexOf(closing, at + 1)) {
    let escapes = 0;
    while (closing === '"' && text[at - 1 - escapes] === '\\') escapes++;
    if (escapes % 2 === 0) return at + closing.length;
  }
  return text.length;
}
