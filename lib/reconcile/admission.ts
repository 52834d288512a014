/** Whether a task that is ready may start now, and with which model: the breaker, the budgets and the cooldowns. */

import { SHELL } from '../backends/built-in.ts';
import type { Config } from '../config/config.ts';
import { formatTime } from '../config/duration.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { routeAdviser } from '../route/adviser.ts';
import { withLists } from '../route/options.ts';
import { whyNotPermitted } from '../route/place-model.ts';
import { alternatives, escalate, MOST_MOVES } from '../route/reroute.ts';
import { type Router, writeRoute } from '../route/route.ts';
import { describeOpen, readBreaker } from '../task/breaker.ts';
import { describeCooldown, readCooldowns } from '../task/cooldown.ts';
import { detachedEnvironment } from '../task/environment.ts';
import { formatDollars } from '../task/figures.ts';
import type { Breaker, Cooldown, Outage, Route, Waiting } from '../task/formats.ts';
import type { Task } from '../task/load.ts';
import type { Project } from '../task/project.ts';
import { chainOf, goesOn, readRunResult } from '../task/runs.ts';
import { spentOn, spentSince } from '../task/spending.ts';
import { causeOf, needsWorker } from './plan-run.ts';

/** One look at the limits, which serves any number of tasks. */
export class Admission {
  readonly #project: Project;
  readonly #config: Config;
  readonly #router: Router;
  readonly #breaker: Breaker;
  readonly #cooldowns: ReadonlyMap<string, Cooldown>;
  #spentToday: number | undefined;

  constructor(project: Project, config: Config, router: Router) {
    this.#project = project;
    this.#config = config;
    this.#router = router;
    this.#breaker = readBreaker(project);
    this.#cooldowns = readCooldowns(project).active;
  }

  /** Undefined if it may start. */
  async waitOf(task: Task): Promise<Waiting | undefined> {
    const { open } = this.#breaker;
    if (!isPaidFor(task)) return undefined;
    if (open) return queued('breaker', `${describeOpen(open)}; 'dispatch breaker reset' closes it`, open.until);
    if (this.#cooldowns.size === 0 && this.budgetOf(task) === undefined) return undefined;
    // A task that cannot be routed is started all the same, and fails with the reason.
    const route = await this.#routeOf(task).catch((error: unknown) => void explainError(error));
    if (!route || (route.backend === SHELL && needsWorker(task))) return undefined;
    const going = this.#overBudget(task) ?? (await this.#aroundCooldowns(task, route));
    return 'until' in going ? going : undefined;
  }

  /** For a task that may start. What has changed is written to its `route.json`. */
  async routeFor(task: Task): Promise<Route> {
    const route = await this.#routeOf(task);
    const going = isPaidFor(task) ? await this.#aroundCooldowns(task, route) : route;
    const chosen = 'until' in going ? route : going;
    return chosen === task.route ? chosen : writeRoute(task.dir, chosen);
  }

  /** What its next run may spend: the least that is left of any budget, rounded up. */
  budgetOf(task: Task): number | undefined {
    const left = [this.#leftOfTask(task), this.#leftOfDay()].filter((amount) => amount !== undefined);
    return left.length > 0 ? Math.ceil(Math.min(...left) * 1e6 - 1e-3) / 1e6 : undefined;
  }

  async #routeOf(task: Task): Promise<Route> {
    const { dir, route, result } = task;
    if (!route) return this.#router.route(dir);
    if (!needsWorker(task)) return route;
    // The lists may have changed since it was routed.
    if (whyNotPermitted(withLists(this.#config, route), route)) {
      const { first = route } = route;
      return this.#router.choose(dir, route.auto ? {} : { model: route.alias ?? first.model, backend: first.backend });
    }
    return result
      ? escalate(this.#config, route, result, () => this.#router.record, detachedEnvironment(dir).PATH)
      : route;
  }

  #leftOfTask({ dir, brief }: Task): number | undefined {
    const limit = brief?.budget ?? this.#config.budget.task;
    return limit === undefined ? undefined : limit - spentOn(dir);
  }

  #leftOfDay(): number | undefined {
    const { day } = this.#config.budget;
    if (day === undefined) return undefined;
    this.#spentToday ??= spentSince(this.#project, new Date().setHours(0, 0, 0, 0));
    return day - this.#spentToday;
  }

  #overBudget(task: Task): Waiting | undefined {
    const isSpent = (left: number | undefined): boolean => left !== undefined && left < 1e-9;
    const { day = 0, task: usual = 0 } = this.#config.budget;
    if (isSpent(this.#leftOfTask(task))) {
      const [limit, key] =
        task.brief?.budget === undefined ? [usual, "'budget.task'"] : [task.brief.budget, "'budget' in its brief"];
      const detail = `it has cost ${formatDollars(spentOn(task.dir))} of its ${formatDollars(limit)}; raise ${key}, then run 'dispatch reconcile'`;
      return { version: 1, state: 'blocked', reason: 'budget', detail, until: null };
    }
    if (!isSpent(this.#leftOfDay())) return undefined;
    const midnight = new Date(new Date().setHours(24, 0, 0, 0)).toISOString();
    const detail = `waits until ${formatTime(midnight)}: the day's budget of ${formatDollars(day)} is spent`;
    return queued('budget', detail, midnight);
  }

  /** The route, another one on a backend that is not cooling down, or else the wait for the first that will be. */
  async #aroundCooldowns(task: Task, route: Route): Promise<Route | Waiting> {
    const chain = outagesOf(task);
    // A planner or reviewer with a model of its own does not move with the task.
    const { role = 'worker' } = chain.at(-1) ?? {};
    const named =
      role === 'planner'
        ? this.#config.planner
        : [task.brief?.review, this.#config.review].find((choice) => typeof choice === 'string');
    const adviser =
      role !== 'worker' && named !== undefined
        ? await routeAdviser(this.#config, named).catch((error: unknown) => void explainError(error))
        : undefined;
    const advisers = this.#cooldowns.get(adviser?.backend ?? '');
    if (advisers) return waitFor([advisers]);
    const own = this.#cooldowns.get(route.backend);
    if (!own || (adviser && !needsWorker(task))) return route;
    const tried = new Set(chain.map(({ backend }) => backend));
    const isLast = tried.size > MOST_MOVES;
    const others = alternatives(
      this.#config,
      route,
      () => this.#router.record,
      detachedEnvironment(task.dir).PATH,
    ).filter(({ backend }) => !isLast || tried.has(backend));
    const free = others.find(({ backend }) => !this.#cooldowns.has(backend));
    if (free)
      return { ...free, reason: `moved from ${route.model}, since ${route.backend} failed with ${own.failure}` };
    const wait = waitFor([own, ...others.flatMap(({ backend }) => this.#cooldowns.get(backend) ?? [])]);
    if (!isLast) return wait;
    const steps = chain
      .slice(-6)
      .map(({ backend, failure }) => `${backend} (${failure})`)
      .join(' -> ');
    return {
      ...wait,
      state: 'blocked',
      reason: 'fallback',
      detail: `it has moved twice, and each backend failed: ${steps}; it tries again at ${formatTime(wait.until ?? '')}`,
    };
  }
}

/** A run that a person asked for, and that only checks, is held up by nothing. */
function isPaidFor(task: Task): boolean {
  return needsWorker(task) || causeOf(task) === 'recheck';
}

/** Those that its latest runs have met, one after the other. */
function outagesOf(task: Task): Outage[] {
  const runs = task.run && goesOn({ cause: causeOf(task) }) ? chainOf(task.dir, task.run.info) : [];
  return runs.flatMap(({ number }) => readRunResult(task.dir, number)?.outage ?? []);
}

function waitFor(cooldowns: readonly Cooldown[]): Waiting {
  const [until = ''] = cooldowns.map((cooldown) => cooldown.until).sort();
  const causes =
    cooldowns.length > 1
      ? cooldowns.map(describeCooldown)
      : cooldowns.map(({ backend, failure, message }) => `${backend} cools down (${failure}: ${message})`);
  return queued('cooldown', `waits until ${formatTime(until)}: ${causes.join('; ')}`, until);
}

function queued(reason: Waiting['reason'], detail: string, until: string): Waiting {
  return { version: 1, state: 'queued', reason, detail, until };
}
