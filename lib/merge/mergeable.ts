import { DispatchError } from '../errors/dispatch-error.ts';
import type { Changes } from '../git/apply-changes.ts';
import type { Checkout } from '../git/checkout.ts';
import { branchRef, resolveAll } from '../git/refs.ts';
import { readBrief } from '../task/brief.ts';
import type { Result } from '../task/formats.ts';
import { type GraphNode, unmergedAncestors } from '../task/graph.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { listTaskIds, type Project } from '../task/project.ts';
import { currentTarget } from '../task/queue.ts';
import { hasWork } from '../task/state.ts';

export interface OwnWork {
  readonly repo: Checkout;
  readonly result: Result;
  readonly branch: string;
  /** Up to the tip of the task's branch, which a person may have added to. */
  readonly changes: Changes;
  /** The commit that passed the checks. */
  readonly checked: string;
}

export interface Mergeable extends OwnWork {
  readonly target: string;
  readonly tip: string;
}

/** What there is to merge, and into what; or the reason why not. */
export async function checkMergeable(
  project: Project,
  task: Task,
  { into, force, assumed }: { into?: string | undefined; force?: boolean; assumed?: readonly string[] },
): Promise<Mergeable> {
  const { id } = task;
  const work = await checkOwnWork(project, task, force);
  const parent = await unmergedParent(project, task, assumed);
  if (parent)
    throw refusal(id, `it builds on '${parent.id}', which is not merged`, `run 'dispatch merge ${parent.id} ${id}'`);

  const target = into ?? work.result.target ?? (await currentTarget(project)).target;
  if (target === null) throw refusal(id, 'it was queued on a detached HEAD', 'name a branch with --into');
  const [tip] = await resolveAll(work.repo.top, [branchRef(target)]);
  if (!tip || /[~^:@]|\.\./.test(target.replace(/@(?!\{)/g, '')))
    throw refusal(id, `there is no branch '${target}'`, 'name another with --into');
  return { ...work, target, tip };
}

export async function checkOwnWork({ repo }: Project, task: Task, force = false): Promise<OwnWork> {
  const { id, result, state } = task;
  if (task.problem) throw task.problem;
  if (task.attemptOf)
    throw refusal(
      id,
      `it is an attempt at '${task.attemptOf}'`,
      `merge that; 'dispatch diff --patch ${id}' gives this one's changes`,
    );
  const canBeForced = ['failed', 'blocked', 'stopped'].includes(state) && Boolean(result?.commit);
  if (state !== 'done' && state !== 'merged' && !(force && canBeForced))
    throw refusal(
      id,
      `it is ${state}, not done`,
      `see 'dispatch show ${id}'${canBeForced ? '; --force merges it as it is' : ''}`,
    );
  if (!result) throw refusal(id, 'another dispatcher ran it, so it has no branch');
  const { branch, base, commit } = result;
  if (!repo || !branch || !base || !commit)
    throw refusal(id, 'it ran in place', 'its changes are in your files; commit them yourself');
  const [own = commit] = await resolveAll(repo.top, [branchRef(branch)]);
  return { repo, result, branch, changes: { base, commit: own }, checked: commit };
}

/** A task whose changes this one builds on, and which must be merged first. */
export async function unmergedParent(
  project: Project,
  { dir }: Task,
  assumed: readonly string[] = [],
): Promise<GraphNode | undefined> {
  const ancestors = await unmergedAncestors(project, (await readBrief(dir)).after);
  return ancestors.find(({ id, state, result }) => state !== 'discarded' && hasWork(result) && !assumed.includes(id));
}

/** The tasks in the order in which they can be merged: as given, but parents first. With no ids, all that are done. */
export async function mergeOrder(project: Project, given: readonly string[] | undefined): Promise<string[]> {
  const all = given ? [] : await new TaskLoader(project).loadAll(listTaskIds(project));
  const done = all.filter(({ state, result, attemptOf }) => state === 'done' && result?.branch && !attemptOf);
  const ids =
    given ??
    done.toSorted((a, b) => (a.result?.started ?? '').localeCompare(b.result?.started ?? '')).map(({ id }) => id);
  const ordered = (await unmergedAncestors(project, ids)).map(({ id }) => id).filter((id) => ids.includes(id));
  return [...new Set([...ordered, ...ids])];
}

function refusal(id: string, cause: string, hint?: string): DispatchError {
  return new DispatchError('refused', `cannot merge '${id}': ${cause}`, hint);
}
