/** Which tasks belong to which issue. A task says so itself, so there is no list that could fall behind. */

import { join } from 'node:path';
import { readSource } from '../brief/import/boxes.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { readDisposable } from '../files/json.ts';
import { listDir, readIfText, readText } from '../files/read.ts';
import { ATTEMPT_OF } from '../task/attempts.ts';
import { readBrief } from '../task/brief.ts';
import { Queue, Result, type State } from '../task/formats.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { dispatchPath, listTaskIds, type Project, taskDir } from '../task/project.ts';
import { readPull } from '../task/pull.ts';
import { hasWork, isClosed, isLost, isSettled } from '../task/state.ts';
import type { Issue, Tracker } from './tracker.ts';

export interface Linked {
  readonly id: string;
  readonly dir: string;
  readonly state: State;
  readonly result: Result | undefined;
  /** Undefined once it has been cleaned. */
  readonly task: Task | undefined;
}

/** By the issue's id. Tasks are in the order in which they finished, and those that have not come last. */
export type Links = Map<string, Linked[]>;

/** An attempt copies its task's brief, and is left out. */
export async function readLinks(project: Project, tracker: Tracker): Promise<Links> {
  const [links, loader]: [Links, TaskLoader] = [new Map(), new TaskLoader(project)];
  const add = (issue: string, linked: Linked): unknown => links.set(issue, [...(links.get(issue) ?? []), linked]);
  for (const name of listDir(dispatchPath(project, 'archive'))) {
    const dir = dispatchPath(project, 'archive', name);
    const issue = await issueOfTask(tracker, dir);
    if (issue === undefined || listDir(dir).includes(ATTEMPT_OF)) continue;
    const { data: result } = readDisposable(join(dir, 'result.json'), Result);
    add(issue, { id: name.replace(/_\d+$/, ''), dir, state: result?.state ?? 'discarded', result, task: undefined });
  }
  for (const id of listTaskIds(project)) {
    const issue = await issueOfTask(tracker, taskDir(project, id));
    const task = issue === undefined ? undefined : await loader.load(id);
    if (issue !== undefined && task && !task.attemptOf) add(issue, linkOf(task));
  }
  const endOf = ({ result }: Linked): number => (result ? Date.parse(result.finished) : Number.MAX_SAFE_INTEGER);
  for (const tasks of links.values()) tasks.sort((a, b) => endOf(a) - endOf(b));
  return links;
}

function linkOf(task: Task): Linked {
  return { id: task.id, dir: task.dir, state: task.state, result: task.result, task };
}

/** From the key in its `source.json`, or else from `issue` in its brief. */
export async function issueOfTask(tracker: Tracker, dir: string): Promise<string | undefined> {
  try {
    const key = readSource(dir)?.key ?? '';
    const sourced = key.startsWith(`${tracker.name}#`) && key.slice(tracker.name.length + 1).split('#')[0];
    if (sourced && tracker.parseId(sourced)) return tracker.parseId(sourced);
    if (!/\bissue["']? *[:=]/.test(readText(join(dir, 'brief.md')) ?? '')) return undefined;
    const { issue } = await readBrief(dir);
    return typeof issue === 'string' || typeof issue === 'number' ? tracker.parseId(String(issue)) : undefined;
  } catch (error) {
    // A broken file is reported by whatever acts on its own task.
    explainError(error);
    return undefined;
  }
}

/** It runs, or will without anybody's help. */
export function isUnderWay({ task }: Linked): boolean {
  return task !== undefined && task.state !== 'new' && (!isSettled(task) || isLost(task));
}

/** A run of it is still to come, or to end. */
export function isUnfinished(linked: Linked): boolean {
  return isUnderWay(linked) || (linked.task !== undefined && ['new', 'queued', 'blocked'].includes(linked.state));
}

/** It failed or was stopped, or its pull request was closed. */
export function hasMiscarried({ state, dir }: Linked): boolean {
  return state === 'failed' || state === 'stopped' || (state === 'done' && readPull(dir)?.state === 'closed');
}

/** The tasks whose work is still to be done or merged. One that miscarried is among them until the issue is taken again. */
export function outstanding(tasks: readonly Linked[]): Linked[] {
  const latest = Math.max(...tasks.map(queuedAt));
  return tasks.filter((linked) => {
    if (isUnfinished(linked) || !isOpenTask(linked)) return isUnfinished(linked);
    return hasMiscarried(linked) ? Date.parse(linked.result?.finished ?? '') >= latest : hasWork(linked.result);
  });
}

/** A list's ids are typed by hand, so a new box may have that of a task which is long over. */
export function isNamesake({ isLocal }: Tracker, issue: Issue, tasks: readonly Linked[]): boolean {
  const hasTitle = ({ dir }: Linked): boolean => {
    const title = /^# (.*?)…?$/m.exec(readIfText(join(dir, 'plan.md')))?.[1] ?? '';
    return issue.title.replaceAll('\\', '').startsWith(title.replaceAll('\\', ''));
  };
  return isLocal && issue.isOpen && tasks.length > 0 && !tasks.some((linked) => isOpenTask(linked) || hasTitle(linked));
}

export function isOpenTask(linked: Linked): boolean {
  return linked.task !== undefined && !isClosed(linked);
}

/** In milliseconds; zero if it never was. */
export function queuedAt({ dir }: Linked): number {
  return Date.parse(readDisposable(join(dir, 'queue.json'), Queue).data?.queued ?? '') || 0;
}
