/** The state table of `protocol/README.md`, as one pure function. */

import { formatDuration } from '../config/duration.ts';
import type { Result, State, Waiting } from './formats.ts';
import { describeJob } from './job.ts';
import { findUnreceived, oldestOpen } from './messages.ts';
import { reasonOf } from './plan.ts';
import type { TaskFiles } from './read.ts';
import type { RunView } from './runs.ts';

export interface Status {
  readonly state: State;
  /** One word for programs. */
  readonly reason: string | null;
  /** A sentence for people. */
  readonly detail: string | null;
}

/** What is seen outside the task's directory. */
export interface Observed {
  /** Git tracks the directory, and nobody has asked for it to run. */
  readonly tracked: boolean;
  /** The commit in `merging.json` is on the target branch. */
  readonly landed: boolean;
  /** Why a brief marked `auto` does not start by itself. */
  readonly unready: string | undefined;
  /** Why it must wait for the tasks that it comes after, or for its attempts. */
  readonly wait: Status | undefined;
  /** Its `waiting.json`, if that has not run out. */
  readonly waiting: Waiting | undefined;
}

export const NOTHING_OBSERVED: Observed = {
  tracked: false,
  landed: false,
  unready: undefined,
  wait: undefined,
  waiting: undefined,
};

export function deriveStatus(task: TaskFiles, seen: Observed): Status {
  if (task.damaged) return status('blocked', 'invalid', task.problem?.message);
  const own = task.result ? afterRun(task, task.result, seen) : task.run ? duringRun(task, task.run) : beforeRun(task);
  const isWaiting = own.state === 'blocked' || own.state === 'new' || (own.state === 'queued' && !holdsPlace(own));
  if (isWaiting && task.names.includes('stop')) return status('stopped', 'stopped', 'stopped before its next run');
  if (seen.tracked && isWaiting && own.state !== 'blocked')
    return status('new', 'tracked', `git tracks this task, so only 'dispatch spawn ${task.id}' starts it`);
  if (own.state === 'new' && seen.unready) return status('new', 'unready', seen.unready);
  if (own.state !== 'queued' || holdsPlace(own)) return own;
  if (task.problem) return status('blocked', 'invalid', task.problem.message);
  return seen.wait ?? (seen.waiting ? status(seen.waiting.state, seen.waiting.reason, seen.waiting.detail) : own);
}

export function status(state: State, reason?: string | null, detail?: string | null): Status {
  return { state, reason: reason ?? null, detail: detail ?? null };
}

/** It is queued, but its run has been claimed. */
export function holdsPlace({ reason }: Pick<Status, 'reason'>): boolean {
  return reason === 'starting' || reason === 'pending';
}

/** Its run is a job of Slurm, and has no verdict. */
export function isInFlight({ run, result }: TaskFiles): boolean {
  return run?.job !== undefined && !result;
}

export function isClosed({ state }: Pick<Status, 'state'>): boolean {
  return state === 'merged' || state === 'discarded';
}

export function hasSucceeded({ state }: Pick<Status, 'state'>): boolean {
  return state === 'done' || state === 'merged';
}

/** Its runner is dead and no verdict has been given. The failure is not final until a pass has settled the run. */
export function isLost({ run, result, damaged }: TaskFiles): boolean {
  return run?.liveness === 'dead' && !result && !damaged;
}

/** Nothing more will happen unless a person acts. */
export function isSettled({ state, reason }: Pick<Status, 'state' | 'reason'>): boolean {
  if (state === 'queued') return reason === 'held';
  return !['new', 'running', 'asking', 'checking'].includes(state);
}

function beforeRun(task: TaskFiles): Status {
  return task.names.includes('queued') ? status('queued') : externalStatus(task);
}

function duringRun(task: TaskFiles, run: RunView): Status {
  const job = run.job && describeJob(run.job);
  if (run.liveness === 'none') return status('queued', job ? 'pending' : 'starting', job);
  if (run.liveness === 'dead')
    return status('failed', 'lost', `${job ?? 'its runner has died'}; 'dispatch reconcile' saves the work`);
  const stalled = task.names.includes('stalled')
    ? ['stalled', `no sign of life for ${formatDuration(run.info.stall_ms)}`]
    : [undefined, job];
  if (run.exited || run.runners > 1) return status('checking', ...stalled);
  const question = oldestOpen(task.questions);
  return question ? status('asking', 'question', question.text) : status('running', ...stalled);
}

function afterRun(task: TaskFiles, result: Result, seen: Observed): Status {
  if (seen.landed) return status('merged');
  if (!isClosed(result) && (result.retry || task.names.includes('retry')))
    return status('queued', 'retry', result.detail);
  if (result.state === 'blocked') {
    const { answers, notes } = findUnreceived(task.questions, task.notes, task.run?.info);
    if (answers.length > 0 || (notes.length > 0 && !oldestOpen(task.questions))) return status('queued', 'answer');
  }
  return status(result.state, result.reason, result.detail);
}

/** A task with no runs and no marker is new, or another dispatcher's. Of that one, only its worker's claims are known. */
function externalStatus({ plan, questions, signedOff, names }: TaskFiles): Status {
  const items = plan?.items ?? [];
  const left = items.filter(({ state }) => state !== 'done');
  const blocked = left.find(({ state }) => state === 'blocked');
  const failed = left.find(({ state }) => state === 'error');
  const question = oldestOpen(questions);
  const unchecked = status('done', 'external', 'run by another dispatcher; nothing was checked');
  if (question && !signedOff) return status(blocked ? 'blocked' : 'asking', 'question', question.text);
  if (items.length > 0 && left.length === 0) return unchecked;
  if (failed) return status('failed', 'error', reasonOf(failed));
  if (blocked) return status('blocked', 'blocked', reasonOf(blocked));
  if (signedOff) return status('failed', 'incomplete', `${left.length} of ${items.length} items are not ticked`);
  const hasBegun = names.includes('ipc') && (left.length < items.length || questions.length > 0);
  return hasBegun ? status('running', 'external', 'run by another dispatcher') : status('new');
}

/** It has come to rest, and not well. */
export function hasFallenShort(task: Status): boolean {
  return isSettled(task) && !hasSucceeded(task);
}

/** It left commits on a branch. */
export function hasWork(result: Result | undefined): boolean {
  return Boolean(result?.branch && result.commit) && result?.commit !== result?.base;
}
