/** Makes the task of an issue. Its `source.json` holds the issue's key, so of two commands that race, one makes it. */
import type { CreatedTask } from '../brief/create.ts';
import type { Drafter, Subject } from '../brief/draft.ts';
import { place } from '../brief/import/import-tasks.ts';
import { keyOf } from '../brief/import/task-file.ts';
import { mergeKeys } from '../brief/keys.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { branchRef, resolveCommit } from '../git/refs.ts';
import type { Source } from '../task/formats.ts';
import { ensureIgnoreFile, taskDir } from '../task/project.ts';
import { trackingRef } from '../task/pull.ts';
import { formatQueue, type Target } from '../task/queue.ts';
import type { Connection } from './connect.ts';
import { periodOf } from './labels.ts';
import { remoteOf } from './remote.ts';
import type { Issue } from './tracker.ts';

/** The branch that the work is for, and what it starts from if that is not the branch's local tip. */
export interface Footing extends Target {
  readonly base?: string;
}

export interface Taking {
  readonly issue: Issue;
  readonly subject: Subject;
  /** How many tasks the issue has had. */
  readonly earlier: number;
  readonly after: readonly string[];
  readonly footing: Footing | undefined;
  /** It is queued as it appears, so that a kill leaves no task that nobody would start. */
  readonly isQueued: boolean;
  readonly id?: string | undefined;
  /** As of before the issue's tasks were read. */
  readonly isTaken: (id: string) => boolean;
  /** With none, nothing is written. */
  readonly draftOf: Drafter | undefined;
}

export async function takeIssue(connection: Connection, taking: Taking): Promise<CreatedTask & { created: boolean }> {
  const { issue, subject, after, footing, draftOf } = taking;
  const [{ project }, tracker] = [connection, await connection.tracker()];
  const source: Source = {
    ...{ version: 1, key: keyOf(tracker.name, issue.id, taking.earlier), file: null, box: null },
    ...issue.box,
    intake: taking.isQueued || undefined,
    ...(periodOf(issue) !== undefined && { box: null }),
  };
  const draft = await draftOf?.({
    ...subject,
    settings: mergeKeys([subject.settings, { after, base: footing?.base }]),
  });
  const queue = { ...(footing && { 'queue.json': formatQueue(footing) }), ...(taking.isQueued && { queued: '' }) };
  const files = draft && { ...draft.files, ...queue };
  if (files) ensureIgnoreFile(project);
  const { id, created } = place(project, { source, subject, name: issue.id }, taking.id, taking.isTaken, files);
  return { id, title: subject.title, dir: taskDir(project, id), created };
}

/** Work that will be a pull request starts from the remote's branch. Undefined if the configuration has no say. */
export async function findFooting(connection: Connection): Promise<Footing | undefined> {
  const { project, settings } = connection;
  const missing = (branch: string): DispatchError =>
    new DispatchError('input', `there is no branch '${branch}'`, "correct 'tracker.branch'");
  if (settings.pr) {
    const remote = remoteOf(connection);
    const target = settings.branch ?? (await remote.defaultBranch());
    const head = await remote.fetchBranch(target);
    if (!head) throw missing(`${remote.name}/${target}`);
    return { target, head, base: trackingRef({ remote: remote.name, base: target }) };
  }
  if (settings.branch === undefined || !project.repo) return undefined;
  const head = await resolveCommit(project.repo.top, branchRef(settings.branch));
  if (!head) throw missing(settings.branch);
  return { target: settings.branch, head };
}
