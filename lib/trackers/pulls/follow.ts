/** Takes each task's pull request one step further: open it, push to it, mend it, merge it, or see that it was merged. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { isTemporary } from '../../errors/service-error.ts';
import { mergeOrder } from '../../merge/mergeable.ts';
import { withTrailer } from '../../merge/message.ts';
import { BRANCH_PREFIX } from '../../task/id.ts';
import { loadTask, type Task } from '../../task/load.ts';
import { listTaskIds, type Project, taskDir } from '../../task/project.ts';
import { type PullFile, readPull } from '../../task/pull.ts';
import { hasWork, isClosed } from '../../task/state.ts';
import type { Pull } from '../forge.ts';
import { issueOfTask, type Links, readLinks } from '../links.ts';
import { once } from '../once.ts';
import { remoteOf } from '../remote.ts';
import type { Round, TrackerEvent } from '../round.ts';
import { type IssueLink, linkTo } from './describe.ts';
import { beginFix, findObjections, fixesMade, startFix } from './fix.ts';
import { savePull } from './save.ts';
import { findPull, sendPull, wantedPull } from './send.ts';
import { settleMerged } from './settle.ts';

interface Following {
  readonly round: Round;
  readonly task: Task;
  tell(event: TrackerEvent['event'], detail: string): Promise<void>;
  link(): Promise<IssueLink | undefined>;
}

export function tasksWithPulls(project: Project): string[] {
  return listTaskIds(project).filter((id) => existsSync(join(taskDir(project, id), 'pull.json')));
}

/** Parents come first, so that a merge lets its dependents move in the same pass. */
export async function followPulls(round: Round): Promise<void> {
  const { project, settings } = round.connection;
  const known = tasksWithPulls(project);
  const ids = await mergeOrder(project, [
    ...new Set([...known, ...(settings.pr ? await mergeOrder(project, undefined) : [])]),
  ]);
  const links = once((): Promise<Links> => readLinks(project, round.tracker));
  for (const id of ids)
    await round.attemptOnline(async () => {
      const task = await loadTask(project, id);
      if (isClosed(task)) return;
      const issueId = await issueOfTask(round.tracker, task.dir);
      const issue = async (): ReturnType<Round['issue']> => (issueId === undefined ? undefined : round.issue(issueId));
      if (!known.includes(id) && (!hasWork(task.result) || (await issue())?.isOpen === false)) return;
      await follow({
        ...{ round, task },
        tell: (event, detail) => round.emit({ id, event, issue: issueId ?? null, detail }),
        link: async () => {
          const found = await issue();
          return found && linkTo(found, id, await links());
        },
      });
    });
}

async function follow(following: Following): Promise<void> {
  const { round, task, tell } = following;
  const { connection } = round;
  const { project } = connection;
  let file = readPull(task.dir) ?? (await savePull(project, task, await wantedPull(connection, task)));
  const pull = await findPull(connection.forge(), BRANCH_PREFIX + task.id, file);
  if (pull?.state === 'merged') return settle(following, file, pull);
  if (task.state !== 'done') return;
  if (pull) {
    const { state, number, url, base } = pull;
    if (state === 'closed' && file.state !== 'closed') await tell('abandoned', `${url} was closed without a merge`);
    file = await savePull(project, task, { ...file, state, number, url, base });
    if (state === 'closed') return;
  }
  const stuck = await advance(following, file, pull).then(() => null, refusalIn);
  const now = readPull(task.dir);
  if (!now || now.stuck === stuck || (await loadTask(project, task.id)).state !== 'done') return;
  await savePull(project, task, { ...now, stuck });
  if (stuck) await tell('stuck', stuck);
}

/** Throws a refusal for what needs a person. */
async function advance(following: Following, file: PullFile, pull: Pull | undefined): Promise<void> {
  const { round, task, tell } = following;
  const { connection } = round;
  const [forge, fix, link] = [connection.forge(), fixesMade(task, file).at(-1), await following.link()];
  // The rebase that a fix may start goes by the remote's branch as it was last fetched.
  const fetchBase = (): Promise<unknown> => remoteOf(connection, file.remote).fetchBranch(file.base);
  if (
    fix &&
    link?.isOpen !== false &&
    fix.run === task.result?.run &&
    (fix.note !== null || pull?.standing === 'conflict')
  ) {
    if (fix.note === null) await fetchBase();
    await startFix(connection.project, task, fix);
    return tell('resumed', 'for a fix that had not started');
  }
  const { outcome, detail } = await sendPull(connection, task, { file, pull, link });
  if (outcome === 'waiting' || (outcome === 'already' && link?.isOpen === false)) return;
  if (outcome !== 'already') return tell(outcome, detail);
  const isOwn = pull?.head === task.result?.commit;
  // A forge takes a moment to see a push.
  if (!pull?.head || (!isOwn && file.pushed.includes(pull.head))) return;

  const [checks, { remarks, isObjected }] = [await forge.checks(pull), await forge.feedback(pull)];
  const objections = await findObjections(connection, fixesMade(task, file), pull, checks, remarks);
  if (objections.about.length > 0) {
    if (!isOwn)
      throw new DispatchError('refused', `its pull request has ${objections.summary}, and somebody else's commits`);
    if (pull.standing === 'conflict') await fetchBase();
    await beginFix(connection, task, file, objections);
    return tell('resumed', `for ${objections.summary}`);
  }
  const states = checks.map(({ state }) => state).filter((state) => state !== 'skipped');
  const isGreen = states.length > 0 && states.every((state) => state === 'passed');
  const isAsked = file.auto_merge || connection.settings.auto_merge;
  if (!isAsked || !isGreen || isObjected || pull.standing !== 'ready') return;
  if (!isOwn)
    throw new DispatchError(
      'refused',
      "its pull request has somebody else's commits, which dispatch has not checked",
      'merge it by hand',
    );
  const body = withTrailer(link?.line ?? '', task.id).trim();
  await forge.merge(pull, connection.settings.merge_method, { title: pull.title, body });
  const merged = await forge.get(pull.number);
  if (merged?.state === 'merged') await settle(following, file, merged);
}

async function settle({ round, task, tell }: Following, file: PullFile, pull: Pull): Promise<void> {
  const detail = await settleMerged(round.connection, task, file, pull);
  if (detail !== undefined) await tell('merged', detail);
}

/** Anything that may pass by itself is thrown again. */
function refusalIn(error: unknown): string {
  if (!(error instanceof DispatchError) || isTemporary(error)) throw error;
  return [error.message, error.hint].filter(Boolean).join('; ');
}
