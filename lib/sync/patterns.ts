/** `ziku.jsonc`: which files are synced. The template and the project each have one, and the two are merged as sets. */

import { isUtf8 } from 'node:buffer';
import * as v from 'valibot';
import { DispatchError, fileError } from '../errors/dispatch-error.ts';
import { decodeExactly, decodeText, replaceText } from '../files/encoding.ts';
import { checkNesting, formatJson, lineAt, parseObject } from '../files/json.ts';
import { checkSize, LIMITS } from '../files/limits.ts';
import { validate } from '../files/validate.ts';

export const LISTS = ['include', 'exclude'] as const;
export type Patterns = Readonly<Record<(typeof LISTS)[number], readonly string[]>>;

export const NO_PATTERNS: Patterns = { include: [], exclude: [] };
const ROOT_FILES = 'Root files';
const SCHEMA = 'https://raw.githubusercontent.com/tktcorporation/ziku/main/schema/ziku.json';

const Pattern = v.pipe(v.string(), v.check(staysInside, 'must be a pattern that stays inside the project'));
const Config = v.object({
  include: v.optional(v.array(Pattern)),
  exclude: v.optional(v.array(Pattern), []),
  /** Those of ziku before 0.26. */
  modules: v.optional(
    v.array(
      v.object({
        id: v.optional(v.string()),
        patterns: v.optional(v.array(Pattern), []),
        include: v.optional(v.array(Pattern), []),
      }),
    ),
  ),
  source: v.optional(v.unknown()),
});
export type Config = v.InferOutput<typeof Config>;

export async function readConfig(bytes: Buffer, path: string): Promise<Config> {
  checkSize(bytes.length, LIMITS.mergedBytes, path);
  const text = decodeText(bytes, path);
  checkNesting(text, path);
  const data = parseObject(text) ?? (await parseCommented(text, path));
  const config = validate(Config, data, path, (keys) =>
    lineAt(text, text.indexOf(`"${keys.findLast((key) => typeof key === 'string')}"`)),
  );
  if (!config.include && !config.modules)
    throw fileError(path, 1, "'include' is missing", 'it is the list of patterns to sync');
  return config;
}

/** `modules` are the ids that a project of ziku 0.23 chose. */
export function patternsOf(config: Config, modules?: readonly string[]): Patterns {
  const chosen = (config.modules ?? []).filter(({ id = '' }) => modules?.includes(id) ?? true);
  return {
    include: [...new Set(config.include ?? chosen.flatMap((module) => [...module.patterns, ...module.include]))],
    exclude: config.exclude,
  };
}

/** The file with these patterns. The comments and the layout that it has are kept. */
export async function withPatterns(bytes: Buffer | undefined, path: string, wanted: Patterns): Promise<Buffer> {
  const lists = ({ include, exclude }: Patterns): object => ({ include, ...(exclude.length > 0 && { exclude }) });
  if (!bytes) return Buffer.from(formatJson({ $schema: SCHEMA, ...lists(wanted) }));
  const { source, ...config } = await readConfig(bytes, path);
  const now = patternsOf(config);
  if (source === undefined && LISTS.every((list) => now[list].join('\0') === wanted[list].join('\0'))) return bytes;
  const [{ mergeStructure }, { json }] = await Promise.all([import('./merge/structure.ts'), import('./merge/json.ts')]);
  const ours = decodeText(bytes, path);
  const keepsExclude = /"exclude"\s*:/.test(ours.replace(/^[ \t]*\/\/.*/gm, '')) && { exclude: [] };
  const texts = {
    base: formatJson({ source, ...keepsExclude, ...lists({ ...now, include: config.include ?? [] }) }),
    ours,
    theirs: formatJson({ ...keepsExclude, ...lists(wanted) }),
  };
  const { text } = mergeStructure(json, texts, 'theirs');
  if (text === undefined)
    throw new DispatchError('refused', `cannot change the patterns in '${path}'`, 'does it have a key twice?');
  // It becomes UTF-8, in which any pattern can be written. Its line endings stay.
  return replaceText(isUtf8(bytes) && !bytes.includes(0) ? bytes : Buffer.from(decodeExactly(bytes, path)), path, text);
}

export interface PatternChanges {
  readonly added: Patterns;
  readonly removed: Patterns;
}

export interface PatternMerge {
  readonly base: Patterns;
  readonly template: Patterns;
  readonly incoming: PatternChanges;
  readonly outgoing: PatternChanges;
  /** The project's, once it has pulled. */
  readonly merged: Patterns;
}

export interface Choices {
  /** The directories that were not chosen at `init`. */
  readonly declined: readonly string[];
  /** What `untrack` has dropped or excluded. It does not come back, and such an exclusion is not pushed. */
  readonly untracked: readonly string[];
}

/** With no base, what only one side has is taken to be new there. */
export function mergePatterns(
  known: Patterns | undefined,
  local: Patterns,
  template: Patterns,
  { declined, untracked }: Choices,
): PatternMerge {
  const onlyIn = (own: Patterns, ...others: Patterns[]): Patterns =>
    eachList((list) =>
      without(
        own[list],
        others.flatMap((other) => other[list]),
      ),
    );
  const base = known ?? onlyIn(local, onlyIn(local, template));
  const unwanted = {
    include: template.include.filter((pattern) => declined.includes(groupOf(pattern))),
    exclude: untracked,
  };
  const incoming = {
    added: onlyIn(template, base, local, { include: [...unwanted.include, ...untracked], exclude: [] }),
    removed: onlyIn(onlyIn(local, template), onlyIn(local, base)),
  };
  const outgoing = {
    added: onlyIn(local, base, template, unwanted),
    removed: onlyIn(onlyIn(template, local, unwanted), onlyIn(template, base)),
  };
  return { base, template, incoming, outgoing, merged: applyChanges(local, incoming) };
}

export function applyChanges(patterns: Patterns, { added, removed }: PatternChanges): Patterns {
  return eachList((list) => without([...new Set([...patterns[list], ...added[list]])], removed[list]));
}

function without(patterns: readonly string[], others: readonly string[]): string[] {
  const unwanted = new Set(others);
  return patterns.filter((pattern) => !unwanted.has(pattern));
}

/** Such as `+.github/**` and `-exclude *.log`. */
export function describeChanges({ added, removed }: PatternChanges): string[] {
  const signed = (sign: string, { include, exclude }: Patterns): string[] =>
    [...include, ...exclude.map((pattern) => `exclude ${pattern}`)].map((text) => sign + text);
  return [...signed('+', added), ...signed('-', removed)];
}

export function eachList(make: (list: (typeof LISTS)[number]) => readonly string[]): Patterns {
  return { include: make('include'), exclude: make('exclude') };
}

/** What `init` offers to choose from: a pattern's first segment. */
export function groupOf(pattern: string): string {
  const [first = '', ...rest] = pattern.replace(/^!?(\.\/)?/, '').split('/');
  return rest.length > 0 ? first : ROOT_FILES;
}

export function staysInside(pattern: string): boolean {
  return (
    pattern.trim() !== '' && pattern.length <= LIMITS.globLength && !/^!?\/|(^!?|[/{,])\.\.($|[/},])|\0/.test(pattern)
  );
}

async function parseCommented(text: string, path: string): Promise<unknown> {
  const { parse, printParseErrorCode } = await import('jsonc-parser');
  const errors: import('jsonc-parser').ParseError[] = [];
  const data: unknown = parse(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (!error) return data;
  if (text.trim() === '')
    throw fileError(path, 1, 'the file is empty', "it needs 'include', the list of patterns to sync");
  const cause = printParseErrorCode(error.error)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();
  throw fileError(
    path,
    lineAt(text, error.offset),
    `not valid JSONC: ${cause}`,
    text.startsWith('```') ? 'take out the lines of the code fence' : 'correct the file',
  );
}
