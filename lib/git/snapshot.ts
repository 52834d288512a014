/** Makes trees and commits without touching anybody's index. */

import { lstatSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import type { Changes } from './apply-changes.ts';
import type { Checkout } from './checkout.ts';
import { commitTree } from './commit.ts';
import { git, gitList } from './git.ts';
import { resolveCommit } from './refs.ts';
import { copyIndex } from './worktree.ts';

/** An untracked file larger than this is data, and is not copied into git's store. */
const LARGEST_NEW_FILE = 16 << 20;

/** A warning about line endings must not stop files from being stored. */
export const LENIENT = { GIT_CONFIG_PARAMETERS: "'core.safecrlf=false'" };

/** A commit of a checkout's files as they are now, untracked ones too. No ref has it. Changes to paths that match `leftOut` are not in it. */
export async function snapshot(checkout: Checkout, leftOut: RegExp): Promise<string> {
  const { top } = checkout;
  return withOwnIndex(async (index) => {
    const env = { ...copyIndex(checkout, index), ...LENIENT };
    const list = (kind: string): Promise<string[]> =>
      gitList(top, ['ls-files', '-z', '--exclude-standard', kind], { env, encoding: 'latin1' });
    const [changed, untracked, head] = await Promise.all([
      list('--modified'),
      list('--others'),
      resolveCommit(top, 'HEAD'),
    ]);
    const added = untracked.filter((path) => !path.endsWith('/') && (statOf(top, path)?.size ?? 0) <= LARGEST_NEW_FILE);
    const input = Buffer.from(
      [...changed, ...added]
        .filter((path) => !leftOut.test(path))
        .map((path) => `${path}\0`)
        .join(''),
      'latin1',
    );
    await git(top, ['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], { env, input });
    const tree = await git(top, ['write-tree'], { env });
    return commitTree(top, { tree, parents: head ? [head] : [], message: 'Uncommitted changes' });
  });
}

/** The commit `onto`, with every file that `changes` touched, or those that are `wanted`, put back as it was before them. */
export function undoFiles(
  top: string,
  { base, commit }: Changes,
  onto: string,
  wanted?: (path: string) => boolean,
): Promise<string> {
  return withOwnIndex(async (index) => {
    const env = { GIT_INDEX_FILE: index };
    const [diff] = await Promise.all([
      git(top, ['diff-tree', '-r', '-z', '--no-renames', '--ignore-submodules=none', base, commit], {
        encoding: 'latin1',
      }),
      git(top, ['read-tree', onto], { env }),
    ]);
    const entries = diff.replace(/:(\d+) \d+ (\w+) \w+ \w\0([^\0]+)\0/g, (_, mode, blob, path: string) =>
      (wanted?.(Buffer.from(path, 'latin1').toString()) ?? true) ? `${mode} ${blob}\t${path}\0` : '',
    );
    await git(top, ['update-index', '--replace', '-z', '--index-info'], { env, input: Buffer.from(entries, 'latin1') });
    return commitTree(top, { tree: await git(top, ['write-tree'], { env }), parents: [], message: 'Before the task' });
  });
}

/** The tree with these bytes in one of its files. */
export function withFile(top: string, tree: string, path: string, bytes: Buffer): Promise<string> {
  return withOwnIndex(async (index) => {
    const env = { GIT_INDEX_FILE: index };
    const [blob, entry] = await Promise.all([
      git(top, ['hash-object', '-w', '--no-filters', '--stdin'], { input: bytes }),
      git(top, ['--literal-pathspecs', 'ls-tree', tree, '--', path]),
      git(top, ['read-tree', tree], { env }),
    ]);
    const mode = entry.slice(0, 6) || '100644';
    if (!mode.startsWith('100')) throw new DispatchError('refused', `'${path}' is not an ordinary file`);
    await git(top, ['update-index', '--add', '--cacheinfo', mode, blob, path], { env });
    return git(top, ['write-tree'], { env });
  });
}

async function withOwnIndex<T>(use: (path: string) => Promise<T>): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), 'dispatch-index-'));
  try {
    return await use(join(scratch, 'index'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** `path` is bytes, held as Latin-1: git does not require a name to be UTF-8. */
export function statOf(top: string, path: string): { size: number; mtimeMs: number } | undefined {
  return lstatSync(Buffer.concat([Buffer.from(`${top}/`), Buffer.from(path, 'latin1')]), { throwIfNoEntry: false });
}
