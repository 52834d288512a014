import { join } from 'node:path';
import { listDir } from '../files/read.ts';
import { removeIfStale, STALE_MS, timeOf } from '../files/stale-lock.ts';
import { calledByWorker, dispatchPath, type Project } from '../task/project.ts';

/** Removes the locks that killed commands left. One that was touched lately is not waited for, and is left to the next sweep. */
export async function sweepLocks(project: Project): Promise<void> {
  if (calledByWorker(project)) return;
  const locksIn = (dir: string, prefix: string): string[] =>
    listDir(dir).flatMap((name) => (name.startsWith(prefix) && name.endsWith('.lock') ? join(dir, name) : []));
  const locks = [
    ...locksIn(dispatchPath(project, 'state'), ''),
    ...(project.repo ? locksIn(project.repo.commonDir, 'dispatch-') : []),
  ];
  await Promise.all(locks.filter((lock) => Date.now() - (timeOf(lock) ?? 0) >= STALE_MS).map(removeIfStale));
}
