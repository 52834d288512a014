import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type DispatchError, explainError } from '../errors/dispatch-error.ts';
import type { Checklist } from '../files/checklist.ts';
import { readJson } from '../files/json.ts';
import { listDir } from '../files/read.ts';
import { ATTEMPT_OF, attemptedTask } from './attempts.ts';
import { type Queue, Result, Route } from './formats.ts';
import { type Message, type Question, readNotes, readQuestions } from './messages.ts';
import { readPlan } from './plan.ts';
import { calledByWorker, type Project, taskDir } from './project.ts';
import { readQueue } from './queue.ts';
import { type RunView, viewLatestRun } from './runs.ts';

/** What a task's directory holds. */
export interface TaskFiles {
  readonly id: string;
  readonly dir: string;
  /** The names in the directory, markers among them. */
  readonly names: readonly string[];
  readonly plan: Checklist | undefined;
  readonly route: Route | undefined;
  readonly queue: Queue | undefined;
  readonly run: RunView | undefined;
  /** The verdict on the latest run. */
  readonly result: Result | undefined;
  readonly questions: readonly Question[];
  readonly notes: readonly Message[];
  /** The task that this one is an attempt at. */
  readonly attemptOf: string | undefined;
  /** `ipc/.done` is there. It counts only for a task that another dispatcher ran. */
  readonly signedOff: boolean;
  /** The first file that could not be read. */
  readonly problem: DispatchError | undefined;
  /** That file is one of the host's own, so whether the task is running cannot be told. */
  readonly damaged: boolean;
}

/** Markers that give `reconcile` something to do for a task that has a result. */
const PENDING = new Set(['queued', 'retry', 'running', 'merging.json']);

const isPending = PENDING.has.bind(PENDING);

/** Told from the names alone, which is how finished tasks are passed over cheaply. */
export function isAtRest(names: readonly string[]): boolean {
  return names.includes('result.json') && !names.some(isPending);
}

/** Never throws for a broken file: it becomes the task's `problem`, and other tasks go on. */
export function readTaskFiles(project: Project, id: string): TaskFiles {
  const first = readOnce(project, id);
  // The files are not read at one instant: a runner may have finished, and the next begun, in between.
  return first.run?.liveness === 'dead' && !first.result ? readOnce(project, id) : first;
}

function readOnce(project: Project, id: string): TaskFiles {
  const dir = taskDir(project, id);
  const problems: DispatchError[] = [];
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      problems.push(explainError(error));
      return undefined;
    }
  };
  const names = attempt(() => listDir(dir)) ?? [];
  const readResult = (from: string): Result | undefined => attempt(() => readJson(join(from, 'result.json'), Result));

  const resting = isAtRest(names) ? readResult(dir) : undefined;
  const isOver = resting !== undefined && resting.state !== 'blocked';
  const run =
    isOver || !names.includes('runs') ? undefined : attempt(() => viewLatestRun(dir, !calledByWorker(project)));
  // Until the runner takes its marker away, a result in the directory is an earlier run's or the worker's own invention.
  const verdict =
    run?.exited && !names.includes('running') ? verdictOf(run, readResult(dir), () => readResult(run.dir)) : undefined;
  // A task can be discarded before its first run.
  const result = isOver ? resting : run || !names.includes('result.json') ? verdict : readResult(dir);
  const damaged = problems.length > 0;
  const reads = (name: string): boolean => !isOver && names.includes(name);
  return {
    id,
    dir,
    names,
    run,
    result,
    damaged,
    plan: attempt(() => readPlan(dir)),
    route: reads('route.json') ? attempt(() => readJson(join(dir, 'route.json'), Route)) : undefined,
    queue: reads('queue.json') ? attempt(() => readQueue(dir)) : undefined,
    questions: (reads('ipc') && attempt(() => readQuestions(dir))) || [],
    notes: (reads('notes') && attempt(() => readNotes(dir))) || [],
    attemptOf: names.includes(ATTEMPT_OF) ? attempt(() => attemptedTask(dir)) : undefined,
    signedOff: reads('ipc') && !run && existsSync(join(dir, 'ipc', '.done')),
    problem: problems[0],
  };
}

/** A failure that will be retried is written to the run's directory alone. */
function verdictOf(run: RunView, published: Result | undefined, readOwn: () => Result | undefined): Result | undefined {
  if (published && (published.run === run.info.number || published.state === 'discarded')) return published;
  const own = readOwn();
  return own?.retry ? own : undefined;
}
