import { type DispatchError, explainError } from '../errors/dispatch-error.ts';
import type { Task } from '../task/load.ts';
import type { PassedOver } from './scan.ts';

/** The account of one pass. A fault in one task is noted, and the pass goes on to the next. */
export class Pass {
  readonly changed = new Set<string>();
  /** What could not be done, by task. */
  readonly failures = new Map<string, DispatchError>();
  /** How many changes were made. A task may have several. */
  steps = 0;
  /** Slurm has not answered, and is asked nothing more. */
  isClusterDown = false;
  /** It has claimed a run for Slurm, which needs the sleeper whether or not its job was taken. */
  hasClaimedJob = false;
  /** It has seen every place taken, so whoever leaves one later makes a pass too. */
  hasSeenFull = false;
  readonly passedOver: PassedOver | undefined;
  readonly #only: readonly string[] | undefined;

  constructor(only: readonly string[] | undefined, passedOver?: PassedOver) {
    this.#only = only;
    this.passedOver = passedOver;
  }

  covers({ id, attemptOf }: Task): boolean {
    return !this.failures.has(id) && (this.#only?.some((named) => named === id || named === attemptOf) ?? true);
  }

  async attempt<T>({ id }: Task, step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      this.failures.set(id, explainError(error));
      return undefined;
    }
  }

  async change(task: Task, step: () => Promise<unknown>): Promise<void> {
    await this.attempt(task, async () => {
      await step();
      this.changed.add(task.id);
      this.steps++;
    });
  }
}
