/** Compares the project and the template with their base. Every other command starts from this. */
import { DispatchError } from '../errors/dispatch-error.ts';
import { type Content, formWith, isSameStamp, isSameText, type Stamp } from './content.ts';
import { findObstacle, type OnDisk, readContent } from './disk.ts';
import type { Base } from './lock.ts';
import { byPath } from './paths.ts';
import { mergePatterns, NO_PATTERNS, type PatternMerge, type Patterns, patternsOf } from './patterns.ts';
import { type SyncProject, withExcluded } from './project.ts';
import type { Standing } from './proposed.ts';
import { scanDirectory } from './scan.ts';
import { eitherScope, scopeOf } from './scope.ts';
import { describeSource } from './source.ts';
import { openTemplate, readTemplateConfig, type Template } from './template.ts';

export type Movement = 'added' | 'modified' | 'deleted';

/** A path at which the project and the template differ. */
export interface Difference {
  readonly path: string;
  readonly base: Stamp | undefined;
  readonly local: OnDisk | undefined;
  readonly remote: Content | undefined;
  /** What the project has done to it since the base, and what the template has. */
  readonly here: Movement | undefined;
  readonly there: Movement | undefined;
  readonly isIgnored: boolean;
  /** What the project has in its way. */
  readonly obstacle: string | undefined;
  /** The project's version is on a branch of the template. */
  readonly isProposed: boolean;
}

export interface Comparison {
  readonly template: Template;
  /** The project's, as they are now. */
  readonly own: Patterns;
  readonly patterns: PatternMerge;
  readonly base: Base;
  /** All the synced files of the template. */
  readonly remote: ReadonlyMap<string, Stamp>;
  readonly differences: readonly Difference[];
  readonly proposed: Standing | undefined;
  /** The edits that are on the branch, and have been taken back here. */
  readonly withdrawn: readonly string[];
}

/** A command that writes judges the very bytes that it will replace. `onlyLooks` goes by the hashes of the scan. */
export async function compare(project: SyncProject, { onlyLooks = false } = {}): Promise<Comparison> {
  const { dir, lock, dryRun } = project;
  const [template, base] = [await openTemplate(lock.source, project), lock.merge?.next ?? lock.base];
  const config = await readTemplateConfig(template);
  const own =
    project.patterns ??
    withExcluded(config ? patternsOf(config, project.modules) : (base.patterns ?? NO_PATTERNS), project.excluded);
  const declared = config ? patternsOf(config) : (base.patterns ?? own);
  // The modules that an older project left out stay out.
  const patterns = mergePatterns(base.patterns ?? (project.modules && declared), own, declared, lock);
  const [before, scope] = [scopeOf(own), scopeOf(patterns.merged)];
  const wide =
    patterns.incoming.removed.include.length + patterns.incoming.added.exclude.length > 0
      ? eitherScope(scope, before)
      : scope;
  const [listed, local] = [
    await template.list(wide),
    scanDirectory(dir, wide, { dir, name: 'project', mayWrite: !dryRun }),
  ];
  if (listed.size === 0 && [...base.files.keys()].some((path) => wide.has(path))) {
    const hint = "nothing was changed; if that is meant, use 'dispatch sync untrack', and delete the files yourself";
    throw new DispatchError(
      'refused',
      `the template '${describeSource(template.source)}' is empty: it has none of the synced files`,
      hint,
    );
  }
  // A file that has left the template together with its pattern may have been moved, and is still followed.
  const counts = (path: string): boolean =>
    scope.has(path) || (wide !== scope && base.files.has(path) && !listed.has(path) && before.has(path));
  const remote = wide === scope ? listed : new Map([...listed].filter(([path]) => scope.has(path)));
  const paths: string[] = [];
  let shared = 0;
  remote.forEach((stamp, path) => {
    const ours = local.get(path);
    if (ours) shared++;
    if (ours?.hash !== stamp.hash || ours.kind !== stamp.kind) paths.push(path);
  });
  if (shared < local.size) for (const path of local.keys()) if (!remote.has(path) && counts(path)) paths.push(path);
  const proposed = template.git && (await (await import('./proposed.ts')).followProposed(dir, template, base, remote));
  const differences =
    paths.length > 0
      ? await describe(project, { template, base, remote, proposed }, onlyLooks ? local : undefined, paths)
      : [];
  const withdrawn = [...(proposed?.waiting ?? [])].filter(
    (path) => !differences.some((each) => each.path === path && each.here),
  );
  return { template, own, patterns, base, remote, differences, proposed, withdrawn };
}

async function describe(
  { dir }: SyncProject,
  found: Pick<Comparison, 'template' | 'base' | 'remote' | 'proposed'>,
  scanned: ReadonlyMap<string, Stamp> | undefined,
  paths: readonly string[],
): Promise<Difference[]> {
  const contents = await found.template.read([...paths.filter((path) => found.remote.has(path)), '.gitignore']);
  const isIgnored = (await import('./ignored.ts')).ignoreTest(dir, contents.get('.gitignore')?.bytes.toString() ?? '');
  const sent = new Map(found.proposed?.files.map((file) => [file.path, file]));
  const compared = paths.flatMap((path) => {
    const [local, remote, proposal] = [
      readContent(dir, path),
      found.remote.has(path) ? contents.get(path) : undefined,
      sent.get(path),
    ];
    const base = proposal && found.proposed?.landed.has(path) ? proposal.local : found.base.files.get(path);
    const isAlike = local && remote && local.kind === remote.kind && isSameText(local, remote);
    // Where one side is the base, nothing need be hashed again, and loading node:crypto is much of what status costs.
    const isUntouched = scanned ? isSameStamp(scanned.get(path), base) : isExactly(local, base);
    const isBase =
      scanned && (isUntouched || isSameStamp(found.remote.get(path), base))
        ? { here: isUntouched, there: !isUntouched }
        : { here: matches(local, base), there: isExactly(remote, base) };
    // Line endings alone are a difference only where the template has changed them under a file that we left alone.
    if (isAlike && !isUntouched) return [];
    // ziku's older hash is the same for many binary files, so it may fit both and tell nothing.
    const isUnknown = isBase.here && isBase.there;
    const moved = (content: Content | undefined): Movement => (!content ? 'deleted' : base ? 'modified' : 'added');
    const [here, there] = [
      isBase.here && !isUnknown ? undefined : moved(local),
      isBase.there && !isUnknown ? undefined : moved(remote),
    ];
    return [
      {
        path,
        base: base && isUnknown ? { ...base, hash: '' } : base,
        local,
        remote,
        here,
        there,
        isIgnored: isIgnored(path),
        isProposed: Boolean(found.proposed?.waiting.has(path)) && matches(local, proposal?.local),
      },
    ];
  });
  const leaving = new Set(
    compared.flatMap(({ path, here, there, isIgnored: stays }) => (there === 'deleted' && !here && !stays ? path : [])),
  );
  return compared
    .map((each) => ({ ...each, obstacle: each.local ? undefined : findObstacle(dir, each.path, leaving) }))
    .sort(byPath);
}

/** Line endings and a byte-order mark apart. */
function matches(content: Content | undefined, stamp: Stamp | undefined): boolean {
  return content && stamp
    ? content.kind === stamp.kind && formWith(content, stamp.hash) !== undefined
    : !content && !stamp;
}

function isExactly(content: Content | undefined, stamp: Stamp | undefined): boolean {
  return content && stamp
    ? content.kind === stamp.kind && formWith(content, stamp.hash) === content.bytes
    : !content && !stamp;
}
