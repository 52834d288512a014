/** Sends the project's changes to the template, merged into what the template has now. */

import { basename, join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import { hashOf } from '../files/hash.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { type Comparison, compare, type Difference } from './compare.ts';
import { type Content, inStyleOf, isText, plainOf, stampOf } from './content.ts';
import { findObstacle } from './disk.ts';
import { findBases } from './find-base.ts';
import { isWellFormed, mergeFile } from './merge/file.ts';
import type { Asker, Outcome } from './outcome.ts';
import { CONFIG } from './paths.ts';
import { applyChanges, describeChanges, type PatternChanges, withPatterns } from './patterns.ts';
import { paperWrites, refuseDuringMerge, type SyncProject } from './project.ts';
import { writeProposed } from './proposed.ts';
import { type PushChoice, selectForPush } from './select-push.ts';
import { Store } from './store.ts';
import { transact, type Write } from './transaction.ts';

export interface PushRequest extends PushChoice {
  /** Gives the commit's message, from the one that is suggested. */
  message(suggested: string): Promise<string>;
}

export interface Pushed {
  readonly outcomes: readonly Outcome[];
  /** The pull request or the branch, for a git template. */
  readonly where?: string | undefined;
}

interface Sent {
  readonly difference: Difference;
  readonly content: Content | undefined;
  /** The project's version in the template's style. It is the base from now on: the project has had all that is in it. */
  readonly own: Content | undefined;
}

export async function push(project: SyncProject, asker: Asker, request: PushRequest): Promise<Pushed> {
  refuseDuringMerge(project, 'push');
  const [comparison, store] = [await compare(project), new Store(project.dir)];
  const { files, patterns, left } = await selectForPush(project, comparison, asker, request);
  const sent = await mergeIntoTemplate(project, store, comparison, files);
  const [{ template }, changes] = [comparison, describeChanges(patterns)];
  const old = changes.length > 0 ? (await template.read([CONFIG])).get(CONFIG) : undefined;
  const config: Write[] =
    changes.length > 0
      ? [
          {
            path: CONFIG,
            expected: old && stampOf(old),
            content: {
              kind: 'file',
              bytes: await withPatterns(old?.bytes, CONFIG, applyChanges(comparison.patterns.template, patterns)),
            },
          },
        ]
      : [];
  const writes = [
    ...sent.map(({ difference: { path, remote }, content }) => ({
      path,
      expected: remote && stampOf(remote),
      content,
    })),
    ...config,
  ];
  const done = sent.map(
    ({ difference: { path, here, there } }): Outcome => ({
      path,
      action: there ? 'merged' : here === 'modified' ? 'updated' : (here ?? ''),
    }),
  );
  const outcomes = [
    ...done,
    ...comparison.withdrawn.map((path) => ({ path, action: 'withdrawn' })),
    ...config.map(({ path }) => ({ path, action: 'updated', detail: `patterns: ${changes.join(' ')}` })),
  ];
  if (outcomes.length === 0 || project.dryRun) return { outcomes: [...outcomes, ...left] };

  await store.addBases(sent.flatMap(({ own, content }) => [own?.bytes ?? [], content?.bytes ?? []].flat()));
  if (template.source.kind === 'dir') {
    await pushInPlace(project, comparison, template.source.path, { sent, patterns, writes });
    return { outcomes: [...outcomes, ...left] };
  }
  const suggested = `Sync from ${basename(project.dir)}\n\n${outcomes.map(({ path, action }) => `- ${path} (${action})`).join('\n')}`;
  return {
    outcomes: [...outcomes, ...left],
    where: await pushToBranch(project, comparison, { sent, patterns, writes }, await request.message(suggested)),
  };
}

interface Parcel {
  readonly sent: readonly Sent[];
  readonly patterns: PatternChanges;
  readonly writes: readonly Write[];
}

async function mergeIntoTemplate(
  { dir }: SyncProject,
  store: Store,
  comparison: Comparison,
  files: readonly Difference[],
): Promise<Sent[]> {
  const bases = await findBases(
    dir,
    store,
    comparison,
    new Map(files.flatMap(({ path, base, there }) => (base && there ? [[path, base]] : []))),
  );
  const [sent, conflicts]: [Sent[], string[]] = [[], []];
  for (const difference of files) {
    const { path, base, local, remote, there } = difference;
    const own =
      local && remote && isText(local) && isText(remote) && remote.bytes.includes('\n')
        ? { kind: local.kind, bytes: inStyleOf(plainOf(local.bytes), remote.bytes) }
        : local;
    const merged =
      there && own && remote
        ? await mergeFile(path, { base: base && (bases.get(path) ?? 'lost'), ours: remote, theirs: own })
        : undefined;
    if (local && remote && (await isSpoilt(path, local, remote)))
      throw new DispatchError(
        'refused',
        `cannot push: '${path}' has conflict markers, or no longer parses`,
        "nothing was pushed; mend it, or leave it out with '--files'",
      );
    if (there && (!merged || merged.conflict)) conflicts.push(path);
    sent.push({ difference, content: merged?.content ?? own, own });
  }
  if (conflicts.length > 0)
    throw new DispatchError(
      'refused',
      `cannot push: the template's changes conflict with yours in ${nameFiles(conflicts)}`,
      "nothing was pushed; run 'dispatch sync pull' first, or leave those out with '--files'",
    );
  return sent;
}

async function isSpoilt(path: string, local: Content, remote: Content): Promise<boolean> {
  const isSound = async (content: Content): Promise<boolean> =>
    !isText(content) ||
    (!/^>{7} /m.test(/^<{7} .*/ms.exec(plainOf(content.bytes))?.[0] ?? '') &&
      (await isWellFormed(path, content.bytes)));
  return !(await isSound(local)) && (await isSound(remote));
}

async function pushInPlace(
  project: SyncProject,
  comparison: Comparison,
  root: string,
  { sent, patterns, writes }: Parcel,
): Promise<void> {
  const leaving = new Set(writes.flatMap(({ path, content }) => (content ? [] : path)));
  for (const { path } of writes) {
    const obstacle = findObstacle(root, path, leaving);
    if (obstacle)
      throw new DispatchError(
        'refused',
        `cannot write '${join(root, path)}': ${obstacle}`,
        "nothing was pushed; leave it out with '--files'",
      );
  }
  const files = new Map(comparison.base.files);
  for (const {
    difference: { path },
    own,
  } of sent) {
    if (own) files.set(path, stampOf(own));
    else files.delete(path);
  }
  const base = { ...comparison.base, files, patterns: applyChanges(comparison.patterns.base, patterns) };
  const papers = await paperWrites(project, { ...project.lock, base }, comparison.own);
  await transact(project, { command: 'push' }, [...writes.map((write) => ({ ...write, root })), ...papers]);
}

async function pushToBranch(
  project: SyncProject,
  { template, base, proposed, differences, withdrawn }: Comparison,
  { sent, patterns, writes }: Parcel,
  message: string,
): Promise<string> {
  const isEdited = (path: string): boolean => differences.some((each) => each.path === path && each.here);
  const earlier = proposed?.files.filter(({ path }) => !writes.some((write) => write.path === path)) ?? [];
  const [store, before] = [new Store(project.dir), new Map<string, Content | undefined>()];
  for (const { path, sent: last } of proposed?.files ?? []) {
    const bytes = last && (await store.read(last.hash));
    if (!last || bytes) before.set(path, last && bytes && { kind: last.kind, bytes });
  }
  const { installedAt, source } = project.lock.kept;
  const branch = `ziku-sync/${hashOf(JSON.stringify([installedAt, source])).slice(0, 10)}`;
  const made = await (await import('./propose.ts')).propose(template, {
    branch,
    message,
    writes,
    earlier: before,
    withdrawn,
    author: project.dir,
  });
  const stamp = (content: Content | undefined): ReturnType<typeof stampOf> | undefined => content && stampOf(content);
  const files = sent.map(({ difference: { path }, content, own }) => ({
    path,
    base: base.files.get(path),
    local: stamp(own),
    sent: stamp(content),
  }));
  writeProposed(project.dir, {
    version: 1,
    ...made,
    time: new Date().toISOString(),
    files: [...earlier.filter(({ path }) => isEdited(path)), ...files],
    patterns: [...new Set([...(proposed?.patterns ?? []), ...describeChanges(patterns)])],
  });
  return made.where;
}
