/** Whose failure a failed run is: the task's own, or its backend's. */

import { SHELL } from '../backends/built-in.ts';
import { type Diagnosis, diagnoseRun } from '../backends/failure.ts';
import { configuredCommand } from '../backends/invocation.ts';
import type { Config } from '../config/config.ts';
import type { Verdict } from '../gates/run-gates.ts';
import { alternatives } from '../route/reroute.ts';
import { detachedEnvironment } from '../task/environment.ts';
import { formatDollars } from '../task/figures.ts';
import type { Outage, Result, Usage } from '../task/formats.ts';
import { readCalls } from '../task/spending.ts';
import { type ClaimedRun, routeOf } from './assignment.ts';
import { isAbandoned } from './fence.ts';
import type { Ending } from './work.ts';

export type Diagnosed = Pick<Result, 'reason' | 'detail' | 'retry' | 'failure' | 'outage'>;

/** `config` is undefined if it cannot be read. */
export function diagnose(
  own: ClaimedRun,
  config: Config | undefined,
  ending: Ending,
  verdict: Verdict,
  usage: Usage,
): Diagnosed {
  const { run } = own;
  const { state, reason, detail, isFinal } = verdict;
  if (state !== 'failed') return { reason, detail, retry: false };
  // In place, a retry would share its files with whatever is left of the job.
  const isUnsafe = run.worktree === null && isAbandoned(own.path);
  const ordinary = { reason, detail, retry: run.attempt <= run.retries && !isFinal && !isUnsafe };
  const ofCall =
    isFinal && ['plan', 'review', 'criterion'].includes(reason ?? '') ? readCalls(own.path).at(-1)?.outage : undefined;
  // Somebody is waiting for the answer to 'verify' or 'rebase', and not for a cooldown.
  if (ofCall)
    return run.role === 'worker' || run.cause === 'recheck'
      ? interrupted(ofCall)
      : { ...ordinary, failure: ofCall.failure, outage: ofCall };

  const found = diagnoseWorker(own, config, ending, reason);
  const cap = run.budget_usd;
  if (found.failure === 'budget' && cap !== undefined && (usage.cost_usd ?? 0) >= cap - 1e-9)
    return {
      reason: 'budget',
      detail: `the worker has spent the ${formatDollars(cap)} that was left`,
      retry: true,
      failure: 'budget',
    };
  if (found.message === undefined) return { ...ordinary, failure: found.failure };
  // Waiting does not install a CLI.
  const isStuck =
    found.failure === 'missing_cli' &&
    !(config && alternatives(config, routeOf(own), () => new Map(), detachedEnvironment(own.dir).PATH).length > 0);
  return isStuck
    ? { ...ordinary, failure: found.failure }
    : interrupted({ ...found, role: 'worker', model: run.model, backend: run.backend });
}

function interrupted(outage: Outage): Diagnosed {
  const { failure, role, backend, message } = outage;
  return {
    reason: failure,
    detail: `${role === 'worker' ? backend : `the ${role}, on ${backend}`}: ${message}`,
    retry: true,
    failure,
    outage,
  };
}

function diagnoseWorker(
  { run, path }: ClaimedRun,
  config: Config | undefined,
  ending: Ending,
  reason: string | null,
): Diagnosis {
  if (ending.cut_short === 'missing') return { failure: 'missing_cli', message: ending.detail ?? '' };
  if (reason === 'lost') return { failure: 'crash' };
  const isWorkers = ['exit', 'timeout', 'incomplete'].includes(reason ?? '');
  if (!isWorkers || run.backend === SHELL || run.role !== 'worker')
    return { failure: reason === 'timeout' ? 'timeout' : reason === 'exit' && ending.signal ? 'crash' : 'task' };
  return diagnoseRun(path, run.backend, config && configuredCommand(config, run), {
    ...ending,
    timedOut: reason === 'timeout',
  });
}
