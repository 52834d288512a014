/**
 * A merge composes a commit, checks it if its tree is new, and only then takes the lock, for the moment it takes to move
 * the target. The move is a compare-and-swap: if the target has moved on, the merge starts over from the new tip.
 */

import { join } from 'node:path';
import { loadConfig } from '../config/config.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { formatJson, readJson } from '../files/json.ts';
import { withLock } from '../files/lock.ts';
import { publish, removeFile } from '../files/publish.ts';
import { modifiedFiles } from '../gates/provide.ts';
import { type Changes, nameFiles } from '../git/apply-changes.ts';
import type { Checkout } from '../git/checkout.ts';
import { commitSettings } from '../git/commit.ts';
import { branchRef, checkoutOf, isOnBranch, resolveAll, resolveCommit } from '../git/refs.ts';
import { withWorktreeLock } from '../git/worktree.ts';
import { type Brief, readBrief } from '../task/brief.ts';
import { Landing } from '../task/formats.ts';
import { loadTask, type Task } from '../task/load.ts';
import { withTaskLock } from '../task/lock.ts';
import type { Project } from '../task/project.ts';
import { startOf } from '../task/queue.ts';
import { titleOf } from '../task/summary.ts';
import { findWork } from '../worker/own-work.ts';
import { checkMergedTree } from './check-merged.ts';
import { checksOf } from './checks.ts';
import { completeMerge, landingPath } from './complete.ts';
import { type Composed, type Composition, compose } from './compose.ts';
import { editTree, withoutOwnTick } from './host-edits.ts';
import { checkWayIsClear, type Move, moveTarget } from './land.ts';
import { checkMergeable, type Mergeable } from './mergeable.ts';

export interface MergeOptions {
  readonly into?: string | undefined;
  readonly message?: string | undefined;
  readonly squash: boolean;
  readonly dryRun: boolean;
  /** Merge a task that is not done, and run no check. */
  readonly force?: boolean;
  /** Tasks that a dry run has passed, and that its later tasks may count on. */
  readonly assumed?: readonly string[];
  /** Somebody is there to give a pass phrase. */
  readonly mayPrompt: boolean;
  readonly signal: AbortSignal;
  readonly onProgress: (message: string) => void;
}

export interface Merged {
  readonly id: string;
  readonly outcome: 'merged' | 'empty' | 'already' | 'dry-run';
  readonly target: string | null;
  readonly commit: string | null;
  readonly detail: string;
}

const MOST_TRIES = 50;

export async function mergeTask(project: Project, id: string, options: MergeOptions): Promise<Merged> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const task = await loadTask(project, id);
    const merged = (await alreadyMerged(project, task, options)) ?? (await tryMerge(project, task, options));
    if (merged) return merged;
  }
  throw new DispatchError('later', `cannot merge '${id}': its target keeps moving`, 'try again later');
}

/** A merge that was undone, or went into another branch, can be made again. */
async function alreadyMerged(
  project: Project,
  task: Task,
  { dryRun, into }: MergeOptions,
): Promise<Merged | undefined> {
  const merge = task.landed ? readJson(landingPath(task), Landing) : task.result?.merge;
  if (task.state !== 'merged' || !project.repo) return undefined;
  const target = into ?? merge?.target ?? null;
  const isOnForge = merge?.pull !== undefined && into === undefined;
  if (merge && !isOnForge && !(await isOnBranch(project.repo.top, merge.commit ?? merge.from, into ?? merge.target)))
    return undefined;
  if (task.landed && !dryRun) await completeMerge(project, task);
  return { id: task.id, outcome: 'already', target, commit: merge?.commit ?? null, detail: 'already merged' };
}

/** Undefined if the target or the task changed meanwhile. */
async function tryMerge(project: Project, task: Task, options: MergeOptions): Promise<Merged | undefined> {
  const { id } = task;
  const mergeable = await checkMergeable(project, task, options);
  const { repo, result, changes, target, tip } = mergeable;
  const brief = await readBrief(task.dir);
  const { signs } = await commitSettings(repo.top);
  const sign = signs && options.mayPrompt && !options.dryRun;
  const request: Composition = {
    ...{ id, title: titleOf(task), mode: brief.mode, format: brief.commit_format },
    ...{ changes, target, tip, sign, squash: options.squash, message: options.message },
    start: startOf(task.dir, changes.base),
    withoutOwnTick: (own) => withoutOwnTick(project, repo, task, own),
    edit: (tree) =>
      editTree(project, repo, task, tree, () => withWorktreeLock(repo, () => checkoutOf(repo.top, target))),
  };
  const work = findWork(task.dir, result.worktree);
  const left = work ? await modifiedFiles(work.checkout, work.provided) : [];
  if (left.length > 0)
    options.onProgress(`leaving out uncommitted changes to ${nameFiles(left)} in '${result.worktree}'`);

  if (changes.commit !== mergeable.checked)
    options.onProgress(
      `'${id}' has commits that came after its gates; 'dispatch verify ${id}' runs all the gates on them`,
    );

  let composed = await compose(repo.top, request);
  if (options.dryRun) {
    if (composed) await checkWayIsClear(repo, { id, target, from: tip, ...composed });
    return {
      id,
      outcome: 'dry-run',
      target,
      commit: null,
      detail: composed?.subject ?? (await whyNothing(repo, changes, target)),
    };
  }
  const mustCheck = composed && !composed.isBare && !options.force ? composed : undefined;
  const wasChecked =
    mustCheck && (await checkIfNew(project, mergeable, { id, target, from: tip, ...mustCheck }, brief, options));
  // While the checks ran, the user may have begun to edit a file that the host edits too.
  if (wasChecked && mustCheck.edited.length > 0) composed = await compose(repo.top, request);

  const landing: Landing = {
    version: 1,
    target,
    source: changes.commit,
    from: tip,
    commit: composed?.commit ?? null,
    time: new Date().toISOString(),
    edited: composed?.edited.length ? composed.edited : undefined,
    forced: options.force || undefined,
  };
  const move = composed && { id, target, from: tip, ...composed };
  if (!(await land(project, repo, task, landing, move, options.onProgress))) return undefined;
  if (composed && signs && !sign)
    options.onProgress(`the commit of '${id}' is not signed, since signing may prompt and there is no terminal`);
  const detail = composed?.subject ?? (await whyNothing(repo, changes, target));
  return { id, outcome: composed ? 'merged' : 'empty', target, commit: landing.commit, detail };
}

/** Runs the checks that the merged tree has not passed yet. False if there was no need to look. */
async function checkIfNew(
  project: Project,
  { repo, result, checked }: Mergeable,
  move: Move & Pick<Composed, 'tree'>,
  brief: Brief,
  { signal, onProgress }: MergeOptions,
): Promise<boolean> {
  const config = await loadConfig(project);
  const passed = checksOf(result);
  const isNew = result.ignored !== undefined || move.tree !== (await resolveAll(repo.top, [`${checked}^{tree}`]))[0];
  const commands = [...new Set([...passed, ...config.verify])].filter((command) => isNew || !passed.includes(command));
  if (commands.length === 0 && !isNew) return false;
  await withMergeLock(repo, () => checkWayIsClear(repo, move));
  const timeoutMs = brief.timeout ?? config.timeoutMs;
  await checkMergedTree({ project, repo, config, result, commands, timeoutMs, signal, onProgress }, move);
  return true;
}

async function whyNothing(repo: Checkout, { base, commit }: Changes, target: string): Promise<string> {
  const [before, after] = await resolveAll(repo.top, [`${base}^{tree}`, `${commit}^{tree}`]);
  return `nothing to add: ${before === after ? 'it has no change that git keeps' : `'${target}' already has its changes`}`;
}

function land(
  project: Project,
  repo: Checkout,
  task: Task,
  landing: Landing,
  move: Move | undefined,
  onTrouble: (message: string) => void,
): Promise<boolean> {
  const tipNow = (): Promise<string | undefined> => resolveCommit(repo.top, branchRef(landing.target));
  const moveAndRecord = async (): Promise<boolean> => {
    const now = await loadTask(project, task.id);
    if (now.state !== task.state || now.result?.run !== task.result?.run || (await tipNow()) !== landing.from)
      return false;
    if (move) {
      const dir = await checkWayIsClear(repo, move);
      publish(landingPath(task), formatJson(landing));
      const failure = await moveTarget(repo, dir, move).catch((error: unknown) => error);
      // Git's exit does not say whether the branch moved; the branch does.
      if (!(await isOnBranch(repo.top, move.commit, move.target))) {
        removeFile(landingPath(task));
        if ((await tipNow()) !== landing.from) return false;
        throw failure instanceof DispatchError
          ? new DispatchError('refused', `cannot merge '${task.id}': ${failure.message}`)
          : (failure ?? new DispatchError('later', `'${landing.target}' was switched away from during the merge`));
      }
    }
    for (const trouble of await completeMerge(project, task, landing))
      onTrouble(`'${task.id}' is merged, but ${trouble}`);
    return true;
  };
  return withTaskLock(project, task.id, () => withMergeLock(repo, moveAndRecord));
}

function withMergeLock<T>(repo: Checkout, work: () => Promise<T>): Promise<T> {
  return withLock(join(repo.commonDir, 'dispatch-merge'), work);
}
