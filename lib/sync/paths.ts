import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { claim } from '../files/publish.ts';
import { HOST_FILES } from '../task/project.ts';

export const CONFIG = '.ziku/ziku.jsonc';
export const LOCK = '.ziku/lock.json';
/** What ziku's lock has no place for. ziku drops the keys that it does not know. */
export const EXTRA = '.ziku/dispatch.json';
export const OLDER_LOCKS = ['.ziku.json', '.devenv.json'];
export const OLDER_CONFIGS = ['.ziku/modules.jsonc', '.devenv/modules.jsonc'];

/** For what belongs to this checkout alone. */
export function statePath(dir: string, ...parts: readonly string[]): string {
  return join(dir, '.ziku', 'state', ...parts);
}

export function ensureState(dir: string): void {
  if (!existsSync(statePath(dir, '.gitignore'))) claim(statePath(dir, '.gitignore'), '*\n');
}

/** A quick look that passes nearly every path, `.claude/` and `.github/` among them. */
const MAYBE_RESERVED = /(?:^|\/)(?:\.(?:git(?!hub)|ziku|d|\.?(?:\/|$))|$|git~)|[^ -~]/i;

/** Other spellings count too, since many file systems ignore case, and some ignore invisible characters. */
export function isSyncable(path: string): boolean {
  if (!MAYBE_RESERVED.test(path)) return true;
  const seen = path.toLowerCase().replace(/[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g, '');
  const isReserved =
    /(^|\/)(\.git[. ]*|git~1|\.\.?|\.dispatch-sync\.tmp|)(\/|$)|^\.ziku(\.json$|\/|$)|^\.devenv\.json$|\0|\ufffd/;
  return !isReserved.test(seen) && !HOST_FILES.test(seen);
}

/** The files that sync itself keeps. */
export function isOwnFile(path: string): boolean {
  return [CONFIG, LOCK, EXTRA, ...OLDER_LOCKS, ...OLDER_CONFIGS].includes(path);
}

export function byPath(a: { readonly path: string }, b: { readonly path: string }): number {
  return a.path < b.path ? -1 : Number(a.path > b.path);
}
