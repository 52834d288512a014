/** `reconcile --tracker`. Every step reads before it writes, so the pass can be repeated, raced and killed. */
import { DispatchError } from '../errors/dispatch-error.ts';
import { type Reconciled, reconcile } from '../reconcile/reconcile.ts';
import { stopTask } from '../reconcile/stop.ts';
import type { Project } from '../task/project.ts';
import { keepBreakerIssue } from './breaker-issue.ts';
import { connect, withTrackerLock } from './connect.ts';
import { takeIn } from './intake.ts';
import { isUnfinished, type Linked, readLinks } from './links.ts';
import { listOutbox, sendOutbox } from './outbox.ts';
import { publishIssue } from './publish.ts';
import { followPulls, tasksWithPulls } from './pulls/follow.ts';
import { openQuestions, relayQuestions } from './questions.ts';
import { type Emit, Round } from './round.ts';

export interface PassOptions {
  /** Only say what would be taken in. */
  readonly dryRun: boolean;
  readonly emit: Emit;
  /** Gets what each local pass has done. */
  readonly onLocal: (reconciled: Reconciled) => Promise<void>;
}

/** Gives what it could not do. The local pass comes first, so that nothing outside can hold it up. */
export async function reconcileTracker(project: Project, options: PassOptions): Promise<DispatchError[]> {
  const { dryRun, emit, onLocal } = options;
  let asksCluster = true;
  // Slurm is asked again only after a failure, since the last local pass is the one that is reported.
  const passLocally = async (): Promise<void> => {
    const reconciled = await reconcile(project, undefined, asksCluster);
    asksCluster = reconciled.failures.length > 0;
    await onLocal(reconciled);
  };
  if (!dryRun) await passLocally();
  const connection = await connect(project);
  const tracker = await connection.tracker();
  const isIdle = async (): Promise<boolean> =>
    tasksWithPulls(project).length + listOutbox(project).length + (await readLinks(project, tracker)).size === 0;
  if (!connection.settings.isSet && (dryRun || (await isIdle())))
    throw new DispatchError(
      'input',
      'no tracker is configured',
      "add 'tracker: { label: ready-for-agent }' to .dispatch/config.yaml",
    );
  const pass = async (): Promise<DispatchError[]> => {
    const round = new Round(connection, tracker, emit, dryRun);
    round.obeyPause();
    await (dryRun ? round.attempt(() => takeIn(round)) : runSteps(round, passLocally));
    round.endPause();
    return round.failures;
  };
  return dryRun ? pass() : withTrackerLock(project, pass);
}

/** For `breaker reset`, which closes the breaker's issue at once if a pass has opened one. */
export async function closeBreakerIssue(project: Project): Promise<DispatchError[]> {
  const connection = await connect(project);
  const tracker = await connection.tracker();
  return withTrackerLock(project, async () => {
    const round = new Round(connection, tracker, async () => undefined);
    if (!round.ledger.entries.breaker) return [];
    round.obeyPause();
    await round.attempt(() => keepBreakerIssue(round));
    return round.failures;
  });
}

async function runSteps(round: Round, passLocally: () => Promise<void>): Promise<void> {
  const { project, settings } = round.connection;
  const eachIssue = async (step: (round: Round, id: string, tasks: Linked[]) => Promise<void>): Promise<void> => {
    for (const [id, tasks] of await readLinks(project, round.tracker))
      await round.attempt(() => step(round, id, tasks));
  };
  await sendOutbox(round);
  // Before the issues are read: a merge on the forge closes its issue, and must not count as a reason to stop.
  await followPulls(round);
  await round.attempt(() => round.labelled());
  await eachIssue(attend);
  if (settings.isSet) await round.attempt(() => takeIn(round));
  await passLocally();
  await eachIssue(publishIssue);
  if (settings.isSet) await round.attempt(() => keepBreakerIssue(round));
}

/** Stops the tasks of an issue that has been closed, and carries the questions of one that is open. */
async function attend(round: Round, id: string, tasks: readonly Linked[]): Promise<void> {
  const { project } = round.connection;
  const active = tasks.filter((linked) => isUnfinished(linked) && linked.state !== 'new');
  const issue = active.length > 0 ? await round.issue(id) : undefined;
  const asked = issue?.isOpen ? await openQuestions(project, active) : [];
  if (issue && asked.length > 0) await relayQuestions(round, issue, asked);
  // Those that wait are the last, and must not start in the place of one that was stopped.
  for (const linked of issue?.isOpen === false ? active.toReversed() : []) {
    await stopTask(project, linked.id, false);
    await round.emit({ id: linked.id, event: 'stopped', issue: id, detail: 'its issue is closed' });
  }
}
