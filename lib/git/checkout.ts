/** What can be learnt about a checkout from its files alone, for commands that must not wait for git to start. */
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listDir, readText } from '../files/read.ts';

export interface Checkout {
  readonly top: string;
  /** Its own HEAD and index. */
  readonly gitDir: string;
  /** The objects and refs, which all of a repository's checkouts share. */
  readonly commonDir: string;
}

/** The checkout whose top directory is `dir`, if it is one. */
export function checkoutAt(dir: string): Checkout | undefined {
  const dotGit = join(dir, '.git');
  const stat = statSync(dotGit, { throwIfNoEntry: false });
  if (!stat) return undefined;
  const pointer = stat.isDirectory() ? dotGit : /^gitdir: (.+)/.exec(readText(dotGit) ?? '')?.[1];
  if (pointer === undefined || !existsSync(resolve(dir, pointer, 'HEAD'))) return undefined;
  const gitDir = realpathSync(resolve(dir, pointer));
  return { top: dir, gitDir, commonDir: resolve(gitDir, readText(join(gitDir, 'commondir'))?.trimEnd() ?? '.') };
}

/** The checkout that a linked worktree belongs to. A bare repository has none. */
export function mainCheckout(checkout: Checkout): Checkout | undefined {
  if (checkout.gitDir === checkout.commonDir) return checkout;
  if (basename(checkout.commonDir) !== '.git') return undefined;
  const isBare = /^\s*bare\s*=\s*true/m.test(readText(join(checkout.commonDir, 'config')) ?? '');
  return isBare ? undefined : checkoutAt(dirname(checkout.commonDir));
}

/** A branch under a rebase looks as if it were checked out nowhere, yet moving it would break that rebase. */
export function isBeingRebased({ commonDir }: Checkout, branch: string): boolean {
  const linked = listDir(join(commonDir, 'worktrees')).map((name) => join(commonDir, 'worktrees', name));
  return [commonDir, ...linked].some((dir) =>
    ['rebase-merge', 'rebase-apply'].some(
      (state) => readText(join(dir, state, 'head-name'))?.trim() === `refs/heads/${branch}`,
    ),
  );
}
