import { rmSync, statSync } from 'node:fs';

/** By the watcher's own stopwatch, since the holder may be on a machine with another clock. Only an age of a day is believed. */
export const [STALE_MS, ANCIENT_MS] = [5000, 86_400_000];

/** Removes a lock that nobody may ever ask for again, unless it is seen to be released or touched. */
export async function removeIfStale(lock: string): Promise<void> {
  const time = timeOf(lock);
  for (let waited = 0; time !== undefined && timeOf(lock) === time; waited += await pauseAfter(waited)) {
    if (waited >= STALE_MS || Date.now() - time >= ANCIENT_MS) return rmSync(lock, { recursive: true, force: true });
  }
}

export function timeOf(lock: string): number | undefined {
  return statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
}

/** Gives the length of the pause. Adding those up, and reading no clock, leaves out the time that the machine slept. */
export async function pauseAfter(waited: number): Promise<number> {
  const pause = Math.min(5 + waited / 4, 100) * (0.5 + Math.random());
  await new Promise((resolve) => setTimeout(resolve, pause));
  return pause;
}
