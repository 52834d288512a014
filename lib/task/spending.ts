/** What tasks have cost, read from their results. There is no ledger beside those that could disagree with them. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readDisposable } from '../files/json.ts';
import { listDir } from '../files/read.ts';
import { Call, Result } from './formats.ts';
import { dispatchPath, type Project } from './project.ts';
import { listRuns, runDir } from './runs.ts';

export const CALL_DIR = /^(planner|reviewer|judge)-\d+$/;

/** The directories of all tasks, archived ones too, newest first. Each run changes its task's directory as it ends. */
export function listByAge(project: Project): { dir: string; changed: number }[] {
  return ['tasks', 'archive']
    .flatMap((parent) =>
      listDir(dispatchPath(project, parent)).flatMap((name) =>
        name.startsWith('.') ? [] : dispatchPath(project, parent, name),
      ),
    )
    .map((dir) => ({ dir, changed: statSync(dir, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((a, b) => b.changed - a.changed);
}

/** The calls of planners, reviewers and judges that are logged in a directory, oldest first. */
export function readCalls(dir: string): Call[] {
  return listDir(dir)
    .flatMap((name) => (CALL_DIR.test(name) && readDisposable(join(dir, name, 'call.json'), Call).data) || [])
    .sort((a, b) => a.started.localeCompare(b.started));
}

/** Those of a task and of all its runs. */
export function readAllCalls(dir: string): Call[] {
  return [dir, ...listRuns(dir).map((number) => runDir(dir, number))].flatMap(readCalls);
}

/** In US dollars, by the runs and calls that ended at `since` or later. An unknown cost counts as none. */
export function spentOn(dir: string, since = 0): number {
  const runs = listRuns(dir).flatMap(
    (number) => readDisposable(join(runDir(dir, number), 'result.json'), Result).data ?? [],
  );
  return [...runs, ...readAllCalls(dir)].reduce(
    (sum, { finished, usage }) => sum + (Date.parse(finished) >= since ? (usage.cost_usd ?? 0) : 0),
    0,
  );
}

/** By all tasks, and by the calls that belong to none. */
export function spentSince(project: Project, since: number): number {
  const state = dispatchPath(project, 'state');
  const taskless = listDir(state).flatMap((kind) => listDir(join(state, kind)).map((name) => join(state, kind, name)));
  const recent = listByAge(project).flatMap(({ dir, changed }) => (changed >= since ? dir : []));
  return [...recent, ...taskless].reduce((sum, dir) => sum + spentOn(dir, since), 0);
}
