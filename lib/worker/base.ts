import { join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import { hashOf } from '../files/hash.ts';
import { readDisposable } from '../files/json.ts';
import { applyChanges, nameFiles } from '../git/apply-changes.ts';
import { commitTree } from '../git/commit.ts';
import { branchRef, isAncestor, resolveCommit } from '../git/refs.ts';
import type { Brief } from '../task/brief.ts';
import { Base } from '../task/formats.ts';
import { type GraphNode, mergedParents, unmergedAncestors } from '../task/graph.ts';
import { type Project, taskDir } from '../task/project.ts';
import type { Target } from '../task/queue.ts';

/** The task cannot go on until a person has settled a conflict. */
export class ConflictError extends DispatchError {}

/** The commit that a task starts from, before its parents' work is added. */
export async function startingPoint(top: string, brief: Brief, { target, head }: Target): Promise<string> {
  const revision = brief.base ?? (target === null ? head : branchRef(target));
  const commit = revision === null ? undefined : await resolveCommit(top, revision);
  if (commit) return commit;
  if (brief.base)
    throw new DispatchError('input', `the base '${brief.base}' names no commit`, "correct 'base' in the brief");
  const hint = "make a first commit, or set 'worktree: false' to work in place";
  throw new DispatchError('refused', `the branch '${target}' has no commit to start from`, hint);
}

/** The starting point, with the work of every unmerged task that this one comes after. */
export async function chooseBase(
  project: Project,
  top: string,
  brief: Brief,
  target: Target,
): Promise<Pick<Base, 'commit' | 'recipe' | 'start'>> {
  const unmerged = await unmergedAncestors(project, brief.after);
  const merged = await mergedParents(project, brief.after, unmerged);
  const start = await withForgeMerges(top, merged, await startingPoint(top, brief, target));
  // What has been put together before each ancestor, and after the last.
  const steps = [start];
  for (const { state, result } of unmerged)
    steps.push(hashOf(`${steps.at(-1)} ${state} ${result?.base} ${result?.commit}`));
  const recipeOf = (step: number, commit: string): string => hashOf(`${steps[step]} ${commit}`);
  // An ancestor whose own base was made of the very same work saves making that again.
  const known = unmerged.findLastIndex(
    ({ id, result }, at) =>
      at > 0 &&
      result?.base &&
      readDisposable(join(taskDir(project, id), 'base.json'), Base).data?.recipe === recipeOf(at, result.base),
  );
  let base = unmerged[known]?.result?.base ?? start;
  for (const { id, state, result } of unmerged.slice(Math.max(known, 0))) {
    if (!result && state !== 'done')
      throw new ConflictError('refused', `'${id}', which it builds on, is ${state}`, 'try again when that is done');
    if (state === 'discarded' || !result?.base || !result.commit) continue;
    if (result.base === base) {
      base = result.commit;
      continue;
    }
    const applied = await applyChanges(top, { base: result.base, commit: result.commit }, base);
    if (applied.conflicts.length > 0) {
      const files = nameFiles(applied.conflicts);
      throw new ConflictError(
        'refused',
        `the work of '${id}' conflicts with the target or another parent in ${files}`,
        `merge the other parents, run 'dispatch rebase --resolve ${id}', then retry this task`,
      );
    }
    base = await commitTree(top, {
      tree: applied.tree,
      parents: [base, result.commit],
      message: `Start from the work of ${id}`,
    });
  }
  const recipe = unmerged.length > 0 ? recipeOf(unmerged.length, base) : undefined;
  return { commit: base, recipe, start: base === start ? undefined : start };
}

/** A parent that was merged on a forge is not on the local branch until the user pulls. */
async function withForgeMerges(top: string, merged: readonly GraphNode[], start: string): Promise<string> {
  let base = start;
  for (const { id, result } of merged) {
    const landed = result?.merge?.pull === undefined ? null : result.merge.commit;
    if (!landed || (await isAncestor(top, landed, base))) continue;
    if (!(await isAncestor(top, base, landed)))
      throw new ConflictError(
        'refused',
        `'${id}', which it builds on, was merged in a pull request that its base lacks`,
        'pull, then retry this task',
      );
    base = landed;
  }
  return base;
}
