import { join } from 'node:path';
import { MissingCliError } from '../backends/invocation.ts';
import { type DispatchError, explainError } from '../errors/dispatch-error.ts';
import { formatJson, readJson } from '../files/json.ts';
import { claim, publish, removeFile, touch } from '../files/publish.ts';
import { removeIfStale } from '../files/stale-lock.ts';
import { endProcesses } from '../process/descendants.ts';
import { RunExit, type Runner } from '../task/formats.ts';
import { planPath } from '../task/plan.ts';
import type { Project } from '../task/project.ts';
import { readTaskFiles } from '../task/read.ts';
import { claimRunner, readTerms } from '../task/runs.ts';
import { titleOf } from '../task/summary.ts';
import type { ClaimedRun, OwnRun } from './assignment.ts';
import { ConflictError } from './base.ts';
import { abandon, fenceRunner } from './fence.ts';
import { finishRun } from './finish.ts';
import { Monitor } from './monitor.ts';
import { restoreTerms } from './terms.ts';
import { cutShort, type Ending, type Worked, work } from './work.ts';

export interface Turn {
  readonly id: string;
  readonly run: number;
  /** 1 for the runner that starts the worker; higher for one that takes over from a dead runner. */
  readonly turn: number;
  /** The user vouches that the last runner is gone, where that cannot be seen from here. */
  readonly force?: boolean;
  /** Set in the job of Slurm that was submitted for the run. */
  readonly job?: Runner['job'];
  /** How a run of Slurm has ended, for a pass that settles it in the place of its job. */
  readonly ending?: Ending;
}

/** A run that keeps killing its runners is not checked for ever. */
export const MOST_TURNS = 3;

/**
 * Sees a run through to its verdict, if this process wins the claim to it. With a `refusal`, the run fails for that
 * reason and no worker starts.
 */
export async function superviseRun(project: Project, turn: Turn, refusal?: DispatchError): Promise<void> {
  const claimed = takeTurn(project, turn);
  if (!claimed) return;
  if (turn.job) fenceRunner(claimed);
  else if (claimed.run.sbatch && turn.turn > 1) await abandon(claimed);
  touch(join(claimed.dir, 'running'));
  // In this order: `reconcile` passes over a task that has a result and no marker.
  for (const stale of ['result.json', 'retry', 'verify', 'stalled', 'ipc/.done']) removeFile(join(claimed.dir, stale));
  const monitor = new Monitor(claimed);
  try {
    await seeThrough({ ...claimed, stopped: monitor.stopped, unanswered: monitor.unanswered }, turn, refusal);
    removeFile(join(claimed.dir, 'running'));
  } finally {
    await monitor.end();
  }
}

async function seeThrough(own: OwnRun, turn: Turn, refusal: DispatchError | undefined): Promise<void> {
  const { dir, path, run } = own;
  const failToStart = (error: unknown): Worked => {
    const { message, hint } = explainError(error);
    if (error instanceof ConflictError) return { ending: cutShort('conflict', `${message}; ${hint}`) };
    return {
      ending: cutShort(error instanceof MissingCliError ? 'missing' : 'start', hint ? `${message}; ${hint}` : message),
    };
  };
  const { ending, terms = readTerms(dir, run.number) }: Worked =
    turn.turn > 1 || turn.ending
      ? { ending: turn.ending ?? takeOver(path, turn.turn) }
      : refusal
        ? failToStart(refusal)
        : await work(own).catch(failToStart);
  if ((ending.cut_short || turn.turn > 1) && (turn.job || !run.sbatch)) await endProcesses(run.mark);
  // A worker may have been ended in the middle of a tick, and no later tick need follow.
  await removeIfStale(`${planPath(dir)}.lock`);
  if (terms) restoreTerms(own, terms);
  // A job that was ended at the gates keeps its worker's exit, by which 'verify' goes.
  (turn.ending ? claim : publish)(
    join(path, 'exit.json'),
    formatJson({ version: 1, ended: new Date().toISOString(), ...ending }),
  );
  await finishRun(own, ending, terms, turn.turn);
}

function takeTurn(project: Project, { id, run: number, turn, force, job }: Turn): ClaimedRun | undefined {
  const { run: seen, problem } = readTaskFiles(project, id);
  if (!seen && problem) throw problem;
  const isFree =
    seen?.runners === turn || (seen?.runners === turn - 1 && (turn === 1 || force || seen.liveness === 'dead'));
  if (seen?.info.number !== number || !isFree || !claimRunner(seen.dir, turn, process.pid, job)) return undefined;
  // The last runner may have published its verdict just before it ended.
  const task = readTaskFiles(project, id);
  if (task.result || task.run?.info.number !== number) return undefined;
  // A job may have been pending for hours.
  const run = job ? { ...task.run.info, started: new Date().toISOString() } : task.run.info;
  if (job) publish(join(seen.dir, 'run.json'), formatJson(run));
  return { project, id, title: titleOf(task), dir: task.dir, run, path: seen.dir, cwd: run.worktree ?? project.root };
}

/** A worker whose exit was recorded has done its part, and only the judging is repeated. */
function takeOver(path: string, turn: number): Ending {
  const exit = turn <= MOST_TURNS ? readJson(join(path, 'exit.json'), RunExit) : undefined;
  return exit ?? cutShort('lost', 'its runner was killed, or the machine restarted');
}
