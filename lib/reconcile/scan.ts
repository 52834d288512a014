import { listDir, readText } from '../files/read.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { listTaskIds, type Project, taskDir } from '../task/project.ts';
import { isAtRest } from '../task/read.ts';

export interface Survey {
  /** These are left out for as long as they are in line. */
  readonly passedOver: Pick<ReadonlySet<string>, 'has'>;
}

export const NONE_IN_LINE: Survey = { passedOver: { has: () => true } };

const BEYOND_THE_LINE = ['runs', 'stop', 'waiting.json', 'result.json', 'attempts.json'];

/** Whether a pass could have anything to do with a task. For a finished one it costs one look at the directory. */
export function mayNeedWork(dir: string, isPassedOver = false): boolean {
  try {
    const names = listDir(dir);
    if (isAtRest(names) || (isPassedOver && isInLine(names))) return false;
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

export function loadUnfinished(project: Project, survey?: Survey): Promise<Task[]> {
  const ids = listTaskIds(project).filter((id) => mayNeedWork(taskDir(project, id), survey?.passedOver.has(id)));
  return new TaskLoader(project).loadAll(ids);
}
