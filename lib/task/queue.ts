import { join } from 'node:path';
import { formatJson, readDisposable, readJson } from '../files/json.ts';
import { claim, publish } from '../files/publish.ts';
import { currentBranch, resolveCommit } from '../git/refs.ts';
import { Base, Queue } from './formats.ts';
import { type Project, taskDir } from './project.ts';

export type Target = Pick<Queue, 'target' | 'head'>;

export function readQueue(dir: string): Queue | undefined {
  return readJson(join(dir, 'queue.json'), Queue);
}

/** The commit that the task's own changes are counted from. */
export function readBase(dir: string): string | undefined {
  return readBaseFile(dir)?.commit;
}

/** What `base` was built on, while that is still the task's base. */
export function startOf(dir: string, base: string | null): string | undefined {
  const { data } = readDisposable(join(dir, 'base.json'), Base);
  return data?.commit === base ? data.start : undefined;
}

export function readBaseFile(dir: string): Base | undefined {
  return readJson(join(dir, 'base.json'), Base);
}

export function writeBaseFile(dir: string, base: Omit<Base, 'version'>): void {
  publish(join(dir, 'base.json'), formatJson({ version: 1, ...base }));
}

/** What is checked out where the command runs. */
export async function currentTarget({ here }: Project): Promise<Target> {
  if (!here) return { target: null, head: null };
  const [target, head] = await Promise.all([currentBranch(here.top), resolveCommit(here.top, 'HEAD')]);
  return { target: target ?? null, head: head ?? null };
}

export function inheritedTarget(project: Project, parents: readonly string[]): Target | undefined {
  return parents.map((id) => readQueue(taskDir(project, id))).find(Boolean);
}

/** Written once, so the target holds across retries. */
export function recordQueue(dir: string, target: Target): void {
  claim(join(dir, 'queue.json'), formatQueue(target));
}

/** PATH is kept for a start from cron, whose own is bare. */
export function formatQueue({ target, head }: Target): string {
  const queue: Queue = { version: 1, queued: new Date().toISOString(), target, head, path: process.env.PATH };
  return formatJson(queue);
}

/** For a task that was queued by hand. */
export async function ensureQueue(project: Project, dir: string, parents: readonly string[]): Promise<void> {
  if (!readQueue(dir)) recordQueue(dir, inheritedTarget(project, parents) ?? (await currentTarget(project)));
}
