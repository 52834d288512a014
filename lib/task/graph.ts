import { existsSync } from 'node:fs';
import { readBrief } from './brief.ts';
import type { Result, State } from './formats.ts';
import { TaskLoader } from './load.ts';
import { readLastResult } from './over.ts';
import { readPastTask } from './past.ts';
import { type Project, taskDir } from './project.ts';

/** What a task's brief says of its place in the graph. */
interface Link {
  readonly id: string;
  readonly after: readonly string[];
  readonly mode: string | undefined;
}

export interface GraphNode extends Link {
  readonly state: State;
  readonly result: Result | undefined;
}

/** These tasks and all that they come after; parents first, each once. One that was cleaned is found by its record. */
export function ancestry(project: Project, ids: readonly string[], skip?: State): Promise<GraphNode[]> {
  const loader = new TaskLoader(project);
  return walk(ids, async (id) => {
    const node = await readNode(project, loader, id);
    return node?.state === skip ? undefined : node;
  });
}

/** The same, from their briefs alone. */
export function lineage(project: Project, ids: readonly string[]): Promise<Link[]> {
  return walk(ids, (id) => (existsSync(taskDir(project, id)) ? readLink(project, id) : readPastNode(project, id)));
}

export function unmergedAncestors(project: Project, ids: readonly string[]): Promise<GraphNode[]> {
  return ancestry(project, ids, 'merged');
}

/** The merged tasks at which `unmergedAncestors` stops. */
export async function mergedParents(
  project: Project,
  ids: readonly string[],
  unmerged: readonly GraphNode[],
): Promise<GraphNode[]> {
  const [loader, open] = [new TaskLoader(project), new Set(unmerged.map(({ id }) => id))];
  const nodes: GraphNode[] = [];
  for (const id of new Set([...ids, ...unmerged.flatMap(({ after }) => after)])) {
    const node = open.has(id) ? undefined : await readNode(project, loader, id);
    if (node) nodes.push(node);
  }
  return nodes;
}

async function walk<T extends Link>(
  ids: readonly string[],
  read: (id: string) => Promise<T | undefined>,
): Promise<T[]> {
  const visited = new Set<string>();
  const ordered: T[] = [];
  const visit = async (id: string): Promise<void> => {
    visited.add(id);
    const node = await read(id);
    if (!node) return;
    for (const parent of node.after) if (!visited.has(parent)) await visit(parent);
    ordered.push(node);
  };
  for (const id of ids) if (!visited.has(id)) await visit(id);
  return ordered;
}

async function readNode(project: Project, loader: TaskLoader, id: string): Promise<GraphNode | undefined> {
  const last = readLastResult(taskDir(project, id))?.result;
  if (!last && !existsSync(taskDir(project, id))) return readPastNode(project, id);
  const { state, result } = last ? { state: last.state, result: last } : await loader.load(id);
  return { ...(await readLink(project, id)), state, result };
}

async function readLink(project: Project, id: string): Promise<Link> {
  // A broken brief is reported by whatever acts on its own task.
  const brief = await readBrief(taskDir(project, id)).catch(() => undefined);
  return { id, after: brief?.after ?? [], mode: brief?.mode };
}

async function readPastNode(project: Project, id: string): Promise<GraphNode | undefined> {
  const past = await readPastTask(project, id);
  return past && { id, state: past.result.state, result: past.result, after: past.brief.after, mode: past.brief.mode };
}
