import { existsSync } from 'node:fs';
import { listDir, readText } from '../files/read.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { listTaskIds, type Project, taskDir } from '../task/project.ts';
import { isAtRest } from '../task/read.ts';

/** The tasks that a pass leaves out, each until a name appears in its directory. */
export type PassedOver = ReadonlyMap<string, 'runs' | 'queued'>;

const BEYOND_THE_LINE = ['runs', 'stop', 'waiting.json', 'result.json', 'attempts.json'];

/** Whether a pass could have anything to do with a task. For a finished one it costs one look at the directory. */
function mayNeedWork(dir: string, isLineLeftOut = false): boolean {
  try {
    const names = listDir(dir);
    if (isAtRest(names) || (isLineLeftOut && isInLine(names))) return false;
    return (
      names.includes('queued') || names.includes('runs') || /\bauto["']? *:/.test(readText(`${dir}/brief.md`) ?? '')
    );
  } catch {
    // Reading it in full reports why.
    return true;
  }
}

/** It is queued, and nothing more has happened to it. */
export function isInLine(names: readonly string[]): boolean {
  return names.includes('queued') && !BEYOND_THE_LINE.some((name) => names.includes(name));
}

export function loadUnfinished(project: Project, passedOver?: PassedOver): Promise<Task[]> {
  return loadThose(project, (dir, id) => {
    const sign = passedOver?.get(id);
    return (sign === undefined || existsSync(`${dir}/${sign}`)) && mayNeedWork(dir);
  });
}

/** Every task that may hold a place. */
export function loadBeyondLine(project: Project): Promise<Task[]> {
  return loadThose(project, (dir) => mayNeedWork(dir, true));
}

function loadThose(project: Project, isWanted: (dir: string, id: string) => boolean): Promise<Task[]> {
  return new TaskLoader(project).loadAll(listTaskIds(project).filter((id) => isWanted(taskDir(project, id), id)));
}
