import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { hashOf } from '../files/hash.ts';
import { withoutOptimiser } from '../process/optimiser.ts';
import type { Stamp } from './content.ts';
import { kindOf } from './disk.ts';
import { HashCache, type Memory } from './hash-cache.ts';
import type { Scope } from './scope.ts';

const MAY_BE_GONE = { throwIfNoEntry: false } as const;

/** A directory's synced files, with their hashes. */
export function scanDirectory(root: string, scope: Scope, memory: Memory): Map<string, Stamp> {
  const [files, cache] = [new Map<string, Stamp>(), new HashCache(memory)];
  const visit = (prefix: string): void => {
    for (const entry of readdirSync(`${root}/${prefix}`, { withFileTypes: true })) {
      const path = prefix + entry.name;
      if (entry.isDirectory()) {
        if (scope.mayEnter(path)) visit(`${path}/`);
        continue;
      }
      const full = `${root}/${path}`;
      const stat = scope.has(path) ? lstatSync(full, MAY_BE_GONE) : undefined;
      const kind = kindOf(stat);
      if (!stat || !kind) continue;
      const hash =
        cache.find(stat) ??
        cache.add(stat, hashOf(kind === 'link' ? readlinkSync(full, 'buffer') : readFileSync(full)));
      files.set(path, { kind, hash });
    }
  };
  withoutOptimiser(() => visit(''));
  cache.save();
  return files;
}
