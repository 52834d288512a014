import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import type { Changes } from '../git/apply-changes.ts';
import { PLAIN_DIFF } from '../git/changes.ts';
import { type GitOptions, streamGit, tryGit } from '../git/git.ts';
import { branchRef, resolveCommit } from '../git/refs.ts';
import { copyIndex } from '../git/worktree.ts';
import type { Environment } from '../process/run-logged.ts';
import type { Task } from '../task/load.ts';
import type { Project } from '../task/project.ts';
import { readBase } from '../task/queue.ts';
import { summarise } from '../task/summary.ts';
import { findWork } from './own-work.ts';
import { stageWork } from './save.ts';

export interface ChangedFile {
  readonly path: string;
  /** The old name of a file that was renamed. */
  readonly from: string | null;
  /** Null for a binary file. */
  readonly added: number | null;
  readonly removed: number | null;
}

/** A task's own changes, in the format that `flags` ask git for. While it runs, what is not committed yet is included. */
export async function* taskDiff(project: Project, task: Task, flags: readonly string[]): AsyncGenerator<Uint8Array> {
  const { branch, worktree, run } = summarise(task);
  if (run !== null && branch === null) {
    throw new DispatchError(
      'refused',
      `'${task.id}' runs in place, so its changes cannot be told from yours`,
      "use 'git diff'",
    );
  }
  const base = readBase(task.dir);
  if (!project.repo || !base || !branch) return;
  const { checkout, provided } = (task.result ? undefined : findWork(task.dir, worktree)) ?? {};
  if (!checkout || !provided) {
    const commit = (await committedChanges(project, task))?.commit ?? base;
    yield* streamGit(project.repo.top, ['diff-tree', ...PLAIN_DIFF, ...flags, base, commit]);
    return;
  }
  const scratch = mkdtempSync(join(tmpdir(), 'dispatch-diff-'));
  try {
    const options: GitOptions = {
      env: { ...copyIndex(checkout, join(scratch, 'index')), ...(await withoutFilters(checkout.top)) },
    };
    await stageWork(checkout, provided, options, 'names');
    yield* streamGit(checkout.top, ['diff-index', ...PLAIN_DIFF, ...flags, base], options);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export async function committedChanges({ repo }: Project, task: Task): Promise<Changes | undefined> {
  const [base, { branch }] = [readBase(task.dir), summarise(task)];
  if (!repo || !base || !branch) return undefined;
  const tip = task.state === 'merged' ? undefined : await resolveCommit(repo.top, branchRef(branch));
  return { base, commit: tip ?? task.result?.commit ?? base };
}

export async function changedFiles(project: Project, task: Task): Promise<ChangedFile[]> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of taskDiff(project, task, ['--numstat', '-z'])) chunks.push(chunk);
  const entries = Buffer.concat(chunks)
    .toString()
    .matchAll(/(\d+|-)\t(\d+|-)\t(?:\0([^\0]+)\0)?([^\0]+)\0/g);
  const lines = (count: string | undefined): number | null => (count === '-' ? null : Number(count));
  return [...entries].map(([, added, removed, from, path = '']) => ({
    path,
    from: from ?? null,
    added: lines(added),
    removed: lines(removed),
  }));
}

/** Comparing working files would run the clean filters that `.gitattributes` names. A command that reads runs nothing. */
async function withoutFilters(top: string): Promise<Environment> {
  const { stdout } = await tryGit(top, [
    'config',
    '-z',
    '--name-only',
    '--get-regexp',
    '^filter\\..*\\.(clean|process|required)$',
  ]);
  const keys = stdout.split('\0').filter((key) => key !== '');
  const given = Number(process.env.GIT_CONFIG_COUNT) || 0;
  const pairs = keys.flatMap((key, at) => [
    [`GIT_CONFIG_KEY_${given + at}`, key],
    [`GIT_CONFIG_VALUE_${given + at}`, ''],
  ]);
  return { GIT_CONFIG_COUNT: String(given + keys.length), ...Object.fromEntries(pairs) };
}
