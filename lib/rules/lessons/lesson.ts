/** A lesson in plain words, in Totem's form or as a Markdown file of its own. */

import { basename } from 'node:path';
import * as v from 'valibot';
import { mapOf, Names, Text, TextList } from '../../config/values.ts';
import { fenceCloser, uncoloured } from '../../files/checklist.ts';
import { hashOf } from '../../files/hash.ts';
import { LIMITS, moreThan, pastLimit, splitLines } from '../../files/limits.ts';
import { gistOf, splitGlobs } from '../rule.ts';

export interface Lesson {
  readonly path: string;
  readonly line: number;
  /** As Totem works it out, so that what Totem has compiled is known. */
  readonly hash: string;
  readonly title: string;
  /** Its words, without its fields. */
  readonly text: string;
  readonly tags: readonly string[];
  readonly files: readonly string[];
  /** With these it needs no model. `tree` is ast-grep's YAML. */
  readonly pattern: string | undefined;
  readonly tree: string | undefined;
  readonly engine: string | undefined;
  readonly flags: string | undefined;
  readonly skip: readonly string[] | undefined;
  readonly severity: string | undefined;
  readonly message: string | undefined;
  readonly bad: readonly string[];
  readonly good: readonly string[];
  /** Where `rules extract` found it. */
  readonly source: string | undefined;
  readonly isDeprecated: boolean;
}

const optional = v.optional(Text);
const FrontMatter = mapOf(
  v.object({
    title: optional,
    tags: v.optional(Names, []),
    files: v.optional(TextList, []),
    scope: v.optional(v.union([TextList, v.object({ globs: v.optional(TextList, []) })]), []),
    severity: optional,
    message: optional,
    flags: optional,
    skip: v.optional(Names),
    lifecycle: optional,
    engine: optional,
    pattern: v.optional(v.string()),
    compilation: v.optional(v.object({ engine: optional, pattern: v.optional(v.unknown()) })),
    bad: v.optional(TextList, []),
    good: v.optional(TextList, []),
  }),
);
type FrontMatter = v.InferOutput<typeof FrontMatter>;

const HEADING = /^##\s+Lesson\s*[—–-](.*)$/is;
const FIELD =
  /^\s*(?:\*\*|__)(tags|pattern|engine|scope|severity|message|applies-to|source|example[ \xa0]hit|example[ \xa0]miss)\s*(?::(?:\*\*|__)|(?:\*\*|__):)(.*)$/is;
const EXAMPLE = /^#+\s+(bad|good)\s+examples?\b/i;

/** A line, or a whole fenced block with its content in `code`. */
export interface Block {
  readonly line: number;
  readonly text: string;
  readonly code?: string;
}

export async function parseLessons(whole: string, path: string): Promise<Lesson[]> {
  const { data, body, skipped } = /^\s*(---|\+\+\+|;;;)/.test(whole)
    ? (await import('../../files/front-matter.ts')).parseFrontMatter(whole, path, FrontMatter)
    : { data: v.parse(FrontMatter, {}), body: whole, skipped: 0 };
  const blocks = blocksOf(splitLines(body, path), skipped);
  const starts = blocks.flatMap(({ text, code }, at) => (code === undefined && HEADING.test(text) ? at : []));
  if (starts.length > LIMITS.items) throw pastLimit(path, `it has ${moreThan(LIMITS.items, 'lessons')}`);
  if (starts.length > 0)
    return starts.map((start, at) => {
      const [heading, ...rest] = blocks.slice(start, starts[at + 1]);
      return toLesson(path, heading?.line ?? 1, HEADING.exec(heading?.text ?? '')?.[1]?.trim() ?? '', rest, data);
    });
  const [first, ...rest] = blocks.slice(
    Math.max(
      0,
      blocks.findIndex(({ text }) => text.trim() !== ''),
    ),
  );
  if (body.trim() === '' && !data.pattern) return [];
  const title = /^#+\s+(?=\S)(.*\S)/.exec(first?.text ?? '')?.[1];
  return [toLesson(path, first?.line ?? 1, title ?? data.title, title ? rest : blocks, data)];
}

/** A fence that is never closed runs to the end. */
export function blocksOf(lines: readonly string[], skipped = 0): Block[] {
  const blocks: Block[] = [];
  for (let at = 0; at < lines.length; at++) {
    const [start, closes] = [at, fenceCloser(lines[at] ?? '')];
    if (closes)
      do at++;
      while (at < lines.length && !closes(lines[at] ?? ''));
    const code = closes && { code: lines.slice(start + 1, at).join('\n') };
    blocks.push({ line: skipped + start + 1, text: uncoloured(lines.slice(start, at + 1).join('\n')), ...code });
  }
  return blocks;
}

function toLesson(
  path: string,
  line: number,
  heading: string | undefined,
  blocks: readonly Block[],
  data: FrontMatter,
): Lesson {
  const [fields, words, examples] = [
    new Map<string, string>(),
    [] as string[],
    { bad: [...data.bad], good: [...data.good] },
  ];
  let [tree, awaited]: [string | undefined, string | undefined] = [undefined, undefined];
  for (const { text, code } of blocks) {
    const [, typed, rest = ''] = (code === undefined && FIELD.exec(text)) || [];
    const value = rest.trim();
    const name = typed
      ?.toLowerCase()
      .replace(/example.hit/, 'bad')
      .replace(/example.miss/, 'good');
    if (code !== undefined && awaited === 'pattern') [tree, awaited] = [code, undefined];
    else if (code !== undefined && (awaited === 'bad' || awaited === 'good')) examples[awaited].push(code);
    else if (name === 'bad' || name === 'good')
      examples[name].push(...(value ? [/^(`{1,9})(.+?)\1(?!`)/.exec(value)?.[2] ?? value] : []));
    else if (name && !fields.has(name)) fields.set(name, value);
    else if (!EXAMPLE.test(text)) words.push(text);
    if (name || text.startsWith('#'))
      awaited = name && value ? undefined : (name ?? EXAMPLE.exec(text)?.[1]?.toLowerCase());
  }
  const [raw, text] = [
    blocks
      .map((block) => block.text)
      .join('\n')
      .trim(),
    words
      .join('\n')
      .trim()
      .replace(/\n{3,}/g, '\n\n'),
  ];
  const title = heading || gistOf(text).slice(0, 80) || basename(path, '.md');
  const { scope, compilation: { engine = data.engine, pattern = data.pattern } = {} } = data;
  // Totem leaves its own front matter out of the hash, but a pattern that is only there must count.
  const own = (data.pattern ?? data.files[0] ?? data.bad[0] ?? data.good[0]) ? JSON.stringify(data) : '';
  return {
    path,
    line,
    hash: hashOf(`${title}\n${raw.replace(/^\*\*Tags:\*\*.*/, '').trim()}${own}`).slice(0, 16),
    title,
    text: text || fields.get('message') || title,
    tags: [...new Set([...data.tags, ...splitGlobs(fields.get('tags') ?? '')])],
    files: [
      ...data.files,
      ...('globs' in scope ? scope.globs : scope),
      fields.get('scope')?.replaceAll('`', '') ?? '',
    ].flatMap(splitGlobs),
    pattern:
      fields.get('pattern')?.replace(/^(`{1,9})(.+)\1$/, '$2') || (typeof pattern === 'string' ? pattern : undefined),
    tree: tree ?? (typeof pattern === 'object' ? JSON.stringify(pattern) : undefined),
    engine: (fields.get('engine') ?? engine)?.replaceAll('`', '').toLowerCase(),
    severity: (fields.get('severity') ?? data.severity ?? (data.compilation && 'error'))
      ?.replaceAll('`', '')
      .toLowerCase(),
    flags: data.flags,
    skip: data.skip,
    message: fields.get('message') ?? data.message,
    ...examples,
    source: fields.get('source'),
    isDeprecated: data.lifecycle === 'deprecated',
  };
}
