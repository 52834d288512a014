/**
 * A job's runner can outlive what Slurm says of it, as when its node's daemon dies. Whoever then takes the run over
 * claims the next turn. The old runner looks for that claim before each write and each second, and on seeing it kills
 * its processes and exits. Its worktree is cut loose from the branch, so what still happens there reaches nothing.
 */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { passFence, raiseFence } from '../files/fence.ts';
import { readJson } from '../files/json.ts';
import { touch } from '../files/publish.ts';
import { detachHead } from '../git/head.ts';
import { resolveCommit } from '../git/refs.ts';
import { killProcesses } from '../process/descendants.ts';
import { type Run, Runner } from '../task/formats.ts';
import { ABANDONED } from '../task/project.ts';
import { runnerPath } from '../task/runs.ts';
import type { ClaimedRun } from './assignment.ts';
import { ownWorktree } from './worktree.ts';

const LOOK_MS = 1000;

/** A marker in a run's directory: its job has ended all the run's processes, so its worktree can be used again. */
const VACATED = 'vacated';

export function fenceRunner({ path, run }: ClaimedRun): void {
  const leave = (): never => {
    killProcesses(run.mark);
    process.exit(1);
  };
  raiseFence(() => existsSync(runnerPath(path, 2)) && leave());
  setInterval(passFence, LOOK_MS).unref();
}

/** For a job whose runner has died, as on Slurm's TERM. It gives no verdict: only a pass can learn why that was. */
export function vacate(path: string, run: Run, job: string): void {
  if (readJson(runnerPath(path, 1), Runner)?.job?.id !== job) return;
  killProcesses(run.mark);
  if (!existsSync(runnerPath(path, 2))) touch(join(path, VACATED));
}

/** For the runner that has taken over. */
export async function abandon({ dir, path, run }: ClaimedRun): Promise<void> {
  if (existsSync(join(path, VACATED))) return;
  touch(join(path, ABANDONED));
  const checkout = ownWorktree(dir, run.worktree);
  const head = checkout && (await resolveCommit(checkout.top, 'HEAD'));
  if (checkout && head) await detachHead(checkout, head);
}

export function isAbandoned(path: string): boolean {
  return existsSync(join(path, ABANDONED));
}
