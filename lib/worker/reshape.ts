/**
 * Puts a task on a new base: with none of its work for `retry --fresh`, or with all of it for `rebase`. The old
 * worktree goes on the record and is removed before `base.json` changes, so its files are never taken for work on the
 * new base. The marker goes last; a run that finds it does all this again.
 */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { removeFile } from '../files/publish.ts';
import { readText } from '../files/read.ts';
import { applyChanges, type Changes, copyCommits, nameFiles, ownChanges } from '../git/apply-changes.ts';
import type { Checkout } from '../git/checkout.ts';
import { commitTree } from '../git/commit.ts';
import { resolveAll } from '../git/refs.ts';
import type { Brief } from '../task/brief.ts';
import { markItems } from '../task/mark.ts';
import { type Project, taskDir } from '../task/project.ts';
import { upstreamOf } from '../task/pull.ts';
import { currentTarget, readBase, readBaseFile, readQueue, writeBaseFile } from '../task/queue.ts';
import { writeRecord } from '../task/record.ts';
import type { Assignment } from './assignment.ts';
import { ConflictError, chooseBase } from './base.ts';
import { findWork } from './own-work.ts';
import { retireWorktree } from './retire.ts';
import { saveWork } from './save.ts';
import { settleBranch } from './worktree.ts';

export interface Rebase {
  readonly base: string;
  readonly changes: Changes;
  readonly tree: string;
  readonly conflicts: readonly string[];
}

/** What a rebase would give. Undefined if the task is up to date. */
export async function planRebase(
  project: Project,
  repo: Checkout,
  id: string,
  brief: Brief,
  old: Changes,
): Promise<Rebase | undefined> {
  const base = await newBase(project, repo, id, brief);
  if (base === old.base) return undefined;
  const changes = await ownChanges(repo.top, old, base);
  return { base, changes, ...(await applyChanges(repo.top, changes, base)) };
}

export function conflictOf(id: string, { conflicts }: Rebase): ConflictError {
  const hint = `nothing was changed; 'dispatch rebase --resolve ${id}' hands the conflict to its agent`;
  return new ConflictError(
    'refused',
    `cannot rebase '${id}': it conflicts with its new base in ${nameFiles(conflicts)}`,
    hint,
  );
}

/** True if the worker has nothing to do in this run, which then only checks. */
export async function reshape(job: Assignment): Promise<boolean> {
  const { dir, run } = job;
  if (existsSync(join(dir, 'fresh'))) await startOver(job);
  const hasConflicts = existsSync(join(dir, 'rebase')) && (await rebase(job));
  for (const marker of ['rebase', 'fresh']) removeFile(join(dir, marker));
  return run.role === 'verify' || (run.cause === 'rebase' && !hasConflicts);
}

async function startOver(job: Assignment): Promise<void> {
  const { project, id, dir, run, brief } = job;
  // First, so that ticks never outlast the work that they stand for.
  await markItems(dir, { state: 'open' }, ({ items }) => items);
  const tip =
    project.repo && run.branch && readBase(dir) ? await settleBranch(project.repo, dir, run.branch) : undefined;
  if (project.repo && readBase(dir)) {
    const base = await newBase(project, project.repo, id, brief);
    await moveOnto(job, 'before starting over', base, tip ?? base, base);
  }
  // In place there is no record that has them.
  for (const paper of project.repo ? ['context.md', 'output.md', 'lessons.md'] : []) removeFile(join(dir, paper));
}

async function rebase(job: Assignment): Promise<boolean> {
  const { project, id, title, dir, run, brief, previous } = job;
  const { repo } = project;
  const work = findWork(dir, run.worktree);
  const base = readBase(dir);
  if (!repo || !run.branch || !base) return false;
  if (work) await saveWork(project, { ...work, id, title, branch: run.branch, reach: 'tracked' });
  const tip = (await settleBranch(repo, dir, run.branch)) ?? previous?.commit ?? base;
  const plan = await planRebase(project, repo, id, brief, { base, commit: tip });
  if (!plan) return false;
  const hasConflicts = plan.conflicts.length > 0;
  if (hasConflicts && readText(join(dir, 'rebase'))?.trim() !== 'resolve') {
    removeFile(join(dir, 'rebase'));
    throw conflictOf(id, plan);
  }
  const copy = hasConflicts ? undefined : await copyCommits(repo.top, plan.changes, plan.base);
  const isFaithful = copy !== undefined && (await resolveAll(repo.top, [`${copy}^{tree}`]))[0] === plan.tree;
  const head = isFaithful
    ? copy
    : await commitTree(repo.top, { tree: plan.tree, parents: [plan.base], message: title });
  // Markers from an earlier rebase may still be there.
  const conflicts = [...new Set([...(readBaseFile(dir)?.conflicts ?? []), ...plan.conflicts])];
  await moveOnto(job, 'before a rebase', plan.base, tip, head, conflicts);
  return hasConflicts;
}

async function moveOnto(
  job: Assignment,
  event: string,
  base: string,
  from: string,
  to: string,
  conflicts?: string[],
): Promise<void> {
  await writeRecord(job.project, job.id, { event, keep: [from, to] });
  await retireWorktree(job.project, job.config, job, event, false);
  writeBaseFile(job.dir, { commit: base, conflicts, move: { from, to } });
}

async function newBase(project: Project, repo: Checkout, id: string, brief: Brief): Promise<string> {
  const here = await currentTarget(project);
  const queued = readQueue(taskDir(project, id));
  const base = upstreamOf(taskDir(project, id)) ?? brief.base;
  return (await chooseBase(project, repo.top, { ...brief, base }, queued?.target ? queued : here)).commit;
}
