/** What an ast-grep rule spells out. A script that lacks any of it cannot match, which saves most of the work. */
import { isRecord } from '../files/json.ts';

const TOKEN = /\w+|\?\.|\?\?|\|\||&&|[=!]==/g;
/** Each of these must be matched by some node of the same file. */
const RELATIONS = ['has', 'inside', 'precedes', 'follows'];

/** The words, and the operators that are rare enough to tell. */
export function tokensOf(text: string): Set<string> {
  return new Set(text.match(TOKEN));
}

/** True where it cannot tell. */
export function hopeTest(rule: unknown): (tokens: ReadonlySet<string>) => boolean {
  if (!isRecord(rule)) return () => true;
  const { pattern, all, any } = rule;
  const isPlain = typeof pattern === 'string' && !/\/[/*]/.test(pattern);
  const needed = isPlain ? [...tokensOf(pattern.replace(/(?<![\w$])\w*\$[\w$]*/g, ' '))] : [];
  const every = [...RELATIONS.flatMap((key) => rule[key] ?? []), ...(Array.isArray(all) ? all : [])].map(hopeTest);
  const some = Array.isArray(any) ? any.map(hopeTest) : undefined;
  return (tokens) =>
    needed.every((token) => tokens.has(token)) &&
    every.every((test) => test(tokens)) &&
    (some?.some((test) => test(tokens)) ?? true);
}
