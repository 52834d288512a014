/**
 * A lock keeps read-modify-write steps from tripping over each other, and nothing more. It is stale once its time stands still, so
 * two processes can hold it at once after a sleep or a kill: whatever must happen once is also claimed by exclusive
 * create or compare-and-swap. That is why losing a lock is not an error.
 */
import { mkdirSync, realpathSync, rmdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { lockSync } from 'proper-lockfile';
import { DispatchError, errorCode } from '../errors/dispatch-error.ts';
import { ANCIENT_MS, pauseAfter, STALE_MS, timeOf } from './stale-lock.ts';

const PATIENCE_MS = 120_000;
/** Given all of node:fs, the library copies it, which loads Node's streams: a quarter of what 'tick' adds to a start. */
const fs = { mkdirSync, realpathSync, rmdirSync, statSync, utimesSync };

/** Holds the directory `<path>.lock` while `work` runs. */
export async function withLock<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  mkdirSync(dirname(path), { recursive: true });
  const release = await acquire(path);
  try {
    return await work();
  } finally {
    try {
      release();
    } catch {
      // It went stale and was taken over.
    }
  }
}

async function acquire(path: string): Promise<() => void> {
  let seen: { time: number | undefined; since: number } | undefined;
  for (let waited = 0; waited < PATIENCE_MS; waited += await pauseAfter(waited)) {
    try {
      return lockSync(path, { fs, realpath: false, stale: ANCIENT_MS, update: 1000, onCompromised: () => undefined });
    } catch (error) {
      // ENOENT: another process removed the same stale lock at the same moment.
      if (errorCode(error) !== 'ELOCKED' && errorCode(error) !== 'ENOENT') throw error;
    }
    const time = timeOf(`${path}.lock`);
    if (!seen || time !== seen.time) seen = { time, since: waited };
    else if (waited - seen.since >= STALE_MS) rmSync(`${path}.lock`, { recursive: true, force: true });
  }
  throw new DispatchError('later', `another command is holding '${path}.lock'`, 'try again when it has finished');
}
