/** Which checks a merged tree must pass. */
import { explainError } from '../errors/dispatch-error.ts';
import { readJson } from '../files/json.ts';
import type { Checkout } from '../git/checkout.ts';
import { commitsBetween, type Listed } from '../git/commits-between.ts';
import { Result } from '../task/formats.ts';
import { lineage } from '../task/graph.ts';
import { isId } from '../task/id.ts';
import { dispatchPath, type Project, taskDir } from '../task/project.ts';
import { startOf } from '../task/queue.ts';
import { TRAILER_FORMAT } from './message.ts';

export interface Merging {
  readonly project: Project;
  readonly repo: Checkout;
  readonly result: Result;
  /** The task's checks and the project's. */
  readonly commands: readonly string[];
}

const checksOfCommit = new WeakMap<Listed, readonly string[]>();

export function checksOf({ gates }: Result): string[] {
  return gates.flatMap(({ command }) => command ?? []);
}

/** Those of the tasks that were merged since this one began, but for its ancestors: a task may outdate its parents' checks. */
export async function neighboursChecks(merging: Merging, id: string, tip: string): Promise<string[]> {
  const { project, repo, result } = merging;
  const start = startOf(taskDir(project, id), result.base) ?? result.base;
  const merged = start ? await commitsBetween(repo.top, start, tip, TRAILER_FORMAT) : [];
  const ids = merged.filter((commit) => mayAddCheck(merging, commit)).flatMap(idsOf);
  const family = new Set(ids.length > 0 ? (await lineage(project, [id])).map((node) => node.id) : []);
  return ids.filter((other) => !family.has(other)).flatMap((other) => readChecks(project, other));
}

/** Most tasks have the project's checks alone, and then nobody need walk the graph. */
function mayAddCheck({ project, commands }: Merging, commit: Listed): boolean {
  try {
    const checks = checksOfCommit.get(commit) ?? idsOf(commit).flatMap((id) => readChecks(project, id));
    checksOfCommit.set(commit, checks);
    return checks.some((check) => !commands.includes(check));
  } catch (error) {
    // A broken result is reported when it is read again, unless it is an ancestor's.
    explainError(error);
    return true;
  }
}

function idsOf({ text }: Listed): string[] {
  return text.split(/\s+/).filter(isId);
}

/** From this clone's own task directories, never from a record, which may have been fetched. */
function readChecks(project: Project, id: string): string[] {
  return ['tasks', 'archive']
    .flatMap((dir) => readJson(dispatchPath(project, dir, id, 'result.json'), Result) ?? [])
    .flatMap(checksOf);
}
