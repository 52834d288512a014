/** Turns what a rule's file gives as its pattern into a regular expression. Each throws a SyntaxError that a user can act on. */
import { compiled, literally, toRegExp } from '../files/pattern.ts';

export function toLineRegex(engine: 'regex' | 'keyword', patterns: readonly string[], flags: string): RegExp {
  const sources = patterns.map((pattern) => pattern.replace(/\n$/, ''));
  if (sources.some((source) => source.includes('\b')))
    throw new SyntaxError("in double quotes, YAML reads '\\b' as a backspace; put the pattern in 'single quotes'");
  if (sources.some((source) => source.includes('\n')))
    throw new SyntaxError('it has a line break, and is matched against one line at a time');
  if (engine === 'keyword') return compiled(new RegExp(sources.map(literally).join('|'), 'gi'));
  // Without the flag, '\p{Lu}' is a 'p' and some braces.
  const needsUnicode = !/[uv]/.test(flags) && sources.some((source) => /\\[pP]\{/.test(source));
  const each = sources.map((source) => toRegExp(source, `g${flags.replace('g', '')}${needsUnicode ? 'u' : ''}`));
  if (new Set(each.map((regex) => regex.flags)).size > 1)
    throw new SyntaxError("'(?i)' must begin all the patterns or none");
  return compiled(new RegExp(each.map(({ source }) => source).join('|'), each[0]?.flags));
}
