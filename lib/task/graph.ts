import { existsSync } from 'node:fs';
import { readBrief } from './brief.ts';
import type { Result, State } from './formats.ts';
import { TaskLoader } from './load.ts';
import { readIfOver } from './over.ts';
import { readPastTask } from './past.ts';
import { type Project, taskDir } from './project.ts';

export interface GraphNode {
  readonly id: string;
  readonly state: State;
  readonly result: Result | undefined;
  readonly after: readonly string[];
  readonly mode: string | undefined;
}

/** These tasks and all that they come after; parents first, each once. One that was cleaned is found by its record. */
export async function ancestry(project: Project, ids: readonly string[], skip?: State): Promise<GraphNode[]> {
  const loader = new TaskLoader(project);
  const visited = new Set<string>();
  const ordered: GraphNode[] = [];
  const visit = async (id: string): Promise<void> => {
    if (visited.has(id)) return;
    visited.add(id);
    const node = await readNode(project, loader, id);
    if (!node || node.state === skip) return;
    for (const parent of node.after) await visit(parent);
    ordered.push(node);
  };
  for (const id of ids) await visit(id);
  return ordered;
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

async function readNode(project: Project, loader: TaskLoader, id: string): Promise<GraphNode | undefined> {
  if (!existsSync(taskDir(project, id))) {
    const past = await readPastTask(project, id);
    return (
      past && { id, state: past.result.state, result: past.result, after: past.brief.after, mode: past.brief.mode }
    );
  }
  const { dir, state, result } = readIfOver(project, id) ?? (await loader.load(id));
  // A broken brief is reported by whatever acts on its own task.
  const brief = await readBrief(dir).catch(() => undefined);
  return { id, state, result, after: brief?.after ?? [], mode: brief?.mode };
}
