/** ziku's lock in both its formats, and our file beside it. A lock is written back in the format in which it was found. */
import { resolve } from 'node:path';
import * as v from 'valibot';
import { formatJson, isRecord } from '../files/json.ts';
import { gitHubHost, gitHubRepoAt } from '../github/repo.ts';
import type { Stamp } from './content.ts';
import { isSyncable } from './paths.ts';
import type { Choices, Patterns } from './patterns.ts';
import { checked, gitSource, type Source } from './source.ts';

/** The template as it was at the last sync. */
export interface Base {
  readonly files: ReadonlyMap<string, Stamp>;
  readonly commit: string | undefined;
  readonly patterns: Patterns | undefined;
}

const REASONS = ['markers', 'binary', 'deleted here', 'deleted there', 'noBase'] as const;

export interface Conflict {
  readonly path: string;
  readonly reason: (typeof REASONS)[number];
  readonly markerSize?: number | undefined;
}

export interface Lock extends Choices {
  readonly format: 'A' | 'B';
  /** Its keys that are no business of ours. */
  readonly kept: Readonly<Record<string, unknown>>;
  readonly source: Source;
  readonly base: Base;
  /** Set while a pull waits for its conflicts. */
  readonly merge: { readonly conflicts: readonly Conflict[]; readonly next: Base } | undefined;
}

const text = v.string();
const texts = v.array(text);
const name = v.pipe(text, v.regex(/^(?!\.\.?$)[\w.-]+$/, 'must be a name'));
// A lock can have very many, so they are checked in one go and not copied.
const Hashes = v.custom<Record<string, string>>(
  (data) => isRecord(data) && Object.values(data).every((hash) => typeof hash === 'string'),
  'must be a map of paths to hashes',
);
const Lists = v.object({ include: texts, exclude: texts });
export const LockSource = v.union(
  [
    v.object({ path: v.pipe(text, v.nonEmpty()) }),
    v.object({
      owner: name,
      repo: name,
      ref: v.optional(v.union([text, v.object({ name: text }), v.object({ sha: text })])),
    }),
    v.object({ url: text, ref: v.optional(text) }),
  ],
  "must have 'path', or 'owner' and 'repo', or 'url'",
);
const BaseB = v.object({ hashes: Hashes, ref: v.optional(text), patterns: v.optional(Lists) });
const LockConflict = v.object({
  path: text,
  reason: v.picklist(REASONS),
  markerSize: v.optional(v.pipe(v.number(), v.integer(), v.minValue(7), v.maxValue(10_000))),
});

export const LockFile = v.looseObject({
  version: v.optional(v.unknown()),
  installedAt: v.optional(v.unknown()),
  source: v.optional(v.unknown()),
  baseRef: v.optional(text),
  baseHashes: v.optional(Hashes),
  pendingMerge: v.optional(v.object({ conflicts: texts, templateHashes: Hashes, latestRef: v.optional(text) })),
  sync: v.optional(v.picklist(['pending', 'synced', 'merging'])),
  base: v.optional(BaseB),
  merge: v.optional(v.object({ conflicts: v.array(LockConflict), nextBase: BaseB })),
  modules: v.optional(texts),
  excludePatterns: v.optional(texts),
});

const ExtraBase = v.object({
  patterns: v.optional(Lists),
  executable: v.optional(texts, []),
  links: v.optional(texts, []),
});

export const Extra = v.object({
  version: v.literal(1),
  /** How a GitHub template was named, if by a URL. */
  url: v.optional(text),
  declined: v.optional(texts, []),
  untracked: v.optional(texts, []),
  base: v.optional(ExtraBase),
  merge: v.optional(v.object({ conflicts: v.array(LockConflict), base: ExtraBase })),
});
type Extra = v.InferOutput<typeof Extra>;

export function toLock(
  dir: string,
  file: v.InferOutput<typeof LockFile>,
  source: v.InferOutput<typeof LockSource>,
  extra: Extra | undefined,
): Lock {
  const { baseRef, baseHashes, pendingMerge, sync, base, merge, modules: _, excludePatterns: __, ...kept } = file;
  const next =
    merge?.nextBase ?? (pendingMerge && { hashes: pendingMerge.templateHashes, ref: pendingMerge.latestRef });
  const listed =
    merge?.conflicts ?? pendingMerge?.conflicts.map((path): Conflict => ({ path, reason: 'markers' })) ?? [];
  const conflicts = listed
    .filter(({ path }) => isSyncable(path))
    .map((conflict) => extra?.merge?.conflicts.find(({ path }) => path === conflict.path) ?? conflict);
  return {
    format: sync ? 'B' : 'A',
    kept,
    source: toSource(dir, source, extra?.url),
    base: toBase(base ?? { hashes: baseHashes ?? {}, ref: baseRef }, extra?.base),
    merge: next && { conflicts, next: toBase(next, extra?.merge?.base ?? extra?.base) },
    declined: extra?.declined ?? [],
    untracked: extra?.untracked ?? [],
  };
}

/** The lock's `source` for a project that begins now. ziku refuses one with `url`, which it could not fetch. */
export function sourceKeys(source: Source, format: Lock['format']): object {
  if (source.kind === 'dir') return { ...(format === 'B' && { kind: 'local' }), path: source.path };
  const { github, url, ref } = source;
  if (!github) return { url, ref };
  const typed =
    ref !== undefined && format === 'B'
      ? /^[0-9a-f]{40}$/.test(ref)
        ? { kind: 'commit', sha: ref }
        : { kind: 'branch', name: ref }
      : ref;
  return { ...(format === 'B' && { kind: 'github' }), owner: github.owner, repo: github.repo, ref: typed };
}

/** `own` are hashes for format B, which also tracks `ziku.jsonc`. */
export function formatLock({ format, kept, base, merge }: Lock, own: Readonly<Record<string, string>>): string {
  if (format === 'A') {
    const pendingMerge = merge && {
      conflicts: merge.conflicts.map(({ path }) => path),
      templateHashes: hashesOf(merge.next),
      latestRef: merge.next.commit,
    };
    return formatJson({ ...kept, baseRef: base.commit, baseHashes: hashesOf(base), pendingMerge });
  }
  const baseOf = (each: Base): object => ({
    hashes: { ...own, ...hashesOf(each) },
    ref: each.commit,
    patterns: each.patterns,
  });
  const conflicts = merge?.conflicts.map(({ path, reason, markerSize }) => ({
    path,
    reason: reason.startsWith('deleted') ? 'noBase' : reason,
    markerSize,
  }));
  return formatJson({
    ...kept,
    sync: merge ? 'merging' : 'synced',
    base: baseOf(base),
    merge: merge && { conflicts, nextBase: baseOf(merge.next) },
  });
}

export function formatExtra({ source, declined, untracked, base, merge }: Lock): string {
  const unlessEmpty = (list: readonly string[]): readonly string[] | undefined => (list.length > 0 ? list : undefined);
  const baseOf = ({ files, patterns }: Base): object => {
    const ofKind = (kind: string): readonly string[] | undefined =>
      unlessEmpty([...files].flatMap(([path, stamp]) => (stamp.kind === kind ? path : [])).sort());
    return { patterns, executable: ofKind('exec'), links: ofKind('link') };
  };
  const url = source.kind === 'git' && source.github ? source.url : undefined;
  return formatJson({
    version: 1,
    url,
    declined: unlessEmpty(declined),
    untracked: unlessEmpty(untracked),
    base: baseOf(base),
    merge: merge && { conflicts: merge.conflicts, base: baseOf(merge.next) },
  });
}

function toSource(dir: string, source: v.InferOutput<typeof LockSource>, url: string | undefined): Source {
  if ('path' in source) return { kind: 'dir', path: resolve(dir, source.path) };
  const ref = typeof source.ref === 'object' ? ('name' in source.ref ? source.ref.name : source.ref.sha) : source.ref;
  if ('url' in source) return gitSource(source.url, ref);
  const [{ owner, repo }, named] = [source, gitHubRepoAt(url ?? '')];
  return checked({
    kind: 'git',
    url: named?.owner === owner && named.repo === repo ? url : undefined,
    github: { host: gitHubHost(), owner, repo },
    ref,
  });
}

function toBase(
  { hashes, ref, patterns }: v.InferOutput<typeof BaseB>,
  extra: v.InferOutput<typeof ExtraBase> | undefined,
): Base {
  const [executable, links, files] = [new Set(extra?.executable), new Set(extra?.links), new Map<string, Stamp>()];
  for (const path in hashes)
    files.set(path, {
      hash: hashes[path] ?? '',
      kind: links.has(path) ? 'link' : executable.has(path) ? 'exec' : 'file',
    });
  return { files, commit: ref, patterns: patterns ?? extra?.patterns };
}

function hashesOf({ files }: Base): Record<string, string> {
  return Object.fromEntries(
    [...files]
      .filter(([path]) => isSyncable(path))
      .map(([path, { hash }]) => [path, hash])
      .sort(([a = ''], [b = '']) => (a < b ? -1 : 1)),
  );
}
