/** Takes in the labelled issues, the most urgent first, while there is room. A labelled blocker goes before what it blocks. */

import { takenIds } from '../brief/create.ts';
import { type Drafter, startDrafting } from '../brief/draft.ts';
import { readSource } from '../brief/import/boxes.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { Router } from '../route/route.ts';
import { rankOf } from '../task/priority.ts';
import { currentTarget } from '../task/queue.ts';
import { hasWork } from '../task/state.ts';
import { pullFor } from './claimed.ts';
import { isTrusted } from './comments.ts';
import { dispatchedLabel, periodOf, priorityOf } from './labels.ts';
import {
  hasMiscarried,
  isNamesake,
  isOpenTask,
  isUnderWay,
  isUnfinished,
  type Linked,
  type Links,
  queuedAt,
  readLinks,
} from './links.ts';
import { once } from './once.ts';
import { nameOfIssue, type Round } from './round.ts';
import { subjectOfIssue } from './subject.ts';
import { findFooting, takeIssue } from './take.ts';
import type { Issue, Tracker } from './tracker.ts';

/** The tasks to come after, or why the issue must wait. */
type Way = { readonly after: readonly string[]; readonly held?: undefined } | { readonly held: string };

export async function takeIn(round: Round): Promise<void> {
  const { project } = round.connection;
  const issues = await round.labelled();
  // In this order, so that a task that takes an id is among the links.
  const isTaken = issues.length > 0 ? await takenIds(project) : () => false;
  const links: Links = issues.length > 0 ? await readLinks(project, round.tracker) : new Map();
  await new Intake(round, links, isTaken, issues).run();
}

class Intake {
  readonly #round: Round;
  readonly #links: Links;
  readonly #isTaken: (id: string) => boolean;
  /** Those that have not been looked at yet. */
  readonly #due: Map<string, Issue>;
  readonly #held: Map<string, string>;
  readonly #taken = new Map<string, string>();
  readonly #ways = new Map<string, Way>();
  #room: number;
  readonly #pulls = once(async () => {
    const { connection } = this.#round;
    return connection.kind !== 'local' || connection.settings.pr ? connection.forge().listOpen() : [];
  });
  readonly #footing = once(
    async () => (await findFooting(this.#round.connection)) ?? currentTarget(this.#round.connection.project),
  );
  readonly #drafting = once((): Promise<Drafter> => startDrafting(this.#round.connection.project, {}));

  constructor(round: Round, links: Links, isTaken: (id: string) => boolean, issues: readonly Issue[]) {
    const rank = (issue: Issue): number => priorityOf(issue) ?? rankOf() ?? 0;
    const due = issues
      .filter((issue) => isDue(round.tracker, issue, links.get(issue.id) ?? []))
      .sort((a, b) => rank(a) - rank(b));
    this.#round = round;
    this.#links = links;
    this.#isTaken = isTaken;
    this.#due = new Map(due.map((issue) => [issue.id, issue]));
    this.#held = new Map(Object.entries(round.ledger.entries.held).filter(([id]) => this.#due.has(id)));
    this.#room = round.connection.settings.limit - [...links.values()].filter((tasks) => tasks.some(isUnderWay)).length;
  }

  async run(): Promise<void> {
    const round = this.#round;
    for (const issue of this.#due.values()) {
      const consider = (): Promise<void> => this.#consider(issue, []);
      await (round.connection.settings.pr ? round.attemptOnline(consider) : round.attempt(consider));
    }
    if (!round.dryRun) round.ledger.change({ held: Object.fromEntries(this.#held) });
  }

  /** `path` holds the issues that are waiting for this one. */
  async #consider(issue: Issue, path: readonly string[]): Promise<void> {
    if (!this.#hasRoom() || !this.#due.delete(issue.id)) return;
    const objection = await this.#objection(issue);
    const way = objection === undefined ? await this.#wayOf(issue, [...path, issue.id]) : { held: objection };
    if (!this.#hasRoom()) return;
    if (way.held === undefined) return this.#take(issue, way.after);
    if (this.#held.get(issue.id) !== way.held || this.#round.dryRun)
      await this.#round.emit({ id: null, event: 'held', issue: issue.id, detail: way.held });
    this.#held.set(issue.id, way.held);
  }

  #hasRoom(): boolean {
    return this.#room > 0;
  }

  async #objection(issue: Issue): Promise<string | undefined> {
    const { tracker, connection } = this.#round;
    const tasks = this.#links.get(issue.id) ?? [];
    const idle = tasks.find(({ state }) => state === 'new');
    if (idle) return `its task has not been started; run 'dispatch spawn ${idle.id}'`;
    if (isNamesake(tracker, issue, tasks)) return `its id was that of '${tasks[0]?.id}'; give it another, or none`;
    const label = tasks.length > 0 ? undefined : dispatchedLabel(issue);
    if (label) return `it was taken elsewhere; remove its label '${label}' to have it taken here`;
    if (!(await isTrusted(tracker, connection.settings.allow, issue.author)))
      return `its author '${issue.author.name}' is not known to have write access, and is not in 'tracker.allow'`;
    const pull = pullFor(issue, await this.#pulls());
    return pull && `it has the open pull request ${pull.url}`;
  }

  /** The chain is followed through open blockers. A closed one ends it. */
  async #wayOf(issue: Issue, path: readonly string[]): Promise<Way> {
    const ways: Way[] = [];
    const known = this.#ways.get(issue.id);
    if (known) return known;
    for (const id of new Set(await this.#round.tracker.blockers(issue))) ways.push(await this.#wayPast(id, path));
    const way = ways.find(({ held }) => held !== undefined) ?? {
      after: ways.flatMap((each) => (each.held === undefined ? each.after : [])),
    };
    this.#ways.set(issue.id, way);
    return way;
  }

  async #wayPast(id: string, path: readonly string[]): Promise<Way> {
    const name = nameOfIssue(id);
    if (path.includes(id)) return { held: `its blockers go in a circle through ${name}` };
    const blocker = await this.#round.issue(id);
    if (!blocker) return { held: `its blocker ${name} cannot be found` };
    if (!blocker.isOpen) return { after: [] };
    await this.#consider(blocker, path);
    const deeper = await this.#wayOf(blocker, [...path, id]);
    if (deeper.held !== undefined) return deeper;
    const taken = this.#taken.get(id);
    const after = taken === undefined ? tasksToFollow(this.#links.get(id) ?? []) : [taken];
    return after.length > 0 ? { after } : { held: `it waits for ${name}, which is open and has no task` };
  }

  async #take(issue: Issue, after: readonly string[]): Promise<void> {
    const { connection, dryRun, emit } = this.#round;
    const earlier = this.#links.get(issue.id) ?? [];
    const footing = dryRun ? undefined : await this.#footing();
    const { subject } = await subjectOfIssue(connection, issue, earlier, false);
    const { id, dir, created } = await takeIssue(connection, {
      ...{ issue, subject, after, footing, earlier: earlier.length, isQueued: true, isTaken: this.#isTaken },
      draftOf: dryRun ? undefined : await this.#drafting(),
    });
    this.#room--;
    this.#taken.set(issue.id, id);
    this.#held.delete(issue.id);
    if (created) await emit({ id, event: 'taken', issue: issue.id, detail: subject.title });
    // This is for the label of a task that must wait. Its start routes it too, and says what is wrong.
    if (created && !dryRun) await new Router(connection.project, connection.config).route(dir).catch(explainError);
  }
}

/** Each issue is taken once. One that recurs is taken again when its period has passed since the last time. */
function isDue(tracker: Tracker, issue: Issue, all: readonly Linked[]): boolean {
  const [period, tasks] = [periodOf(issue), all.filter((linked) => linked.state !== 'new' && !isStudy(linked))];
  if (tasks.length === 0 || isNamesake(tracker, issue, tasks)) return true;
  return (
    period !== undefined && !tasks.some(isUnfinished) && tasks.every((each) => queuedAt(each) + period <= Date.now())
  );
}

/** Somebody had it looked into, and nothing was changed. The label still asks for the work. */
function isStudy({ state, result, dir }: Linked): boolean {
  return (
    (state === 'done' || state === 'merged') && Boolean(result?.branch) && !hasWork(result) && !readSource(dir)?.intake
  );
}

/** A task that miscarried counts only while the issue has no other. */
function tasksToFollow(tasks: readonly Linked[]): string[] {
  const good = tasks.filter((linked) => linked.state !== 'discarded' && !hasMiscarried(linked) && !isStudy(linked));
  return (good.length > 0 ? good : tasks.filter(hasMiscarried).filter(isOpenTask).slice(-1)).map(({ id }) => id);
}
