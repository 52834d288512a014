import { join } from 'node:path';
import { readIfText } from '../files/read.ts';
import { checkoutAt } from './checkout.ts';
import { git, gitError, gitList, tryGit } from './git.ts';

/** The object that each revision names, in one call; undefined where there is none. */
export async function resolveAll(cwd: string, revisions: readonly string[]): Promise<(string | undefined)[]> {
  const input = revisions.map((revision) => `${revision.replaceAll('\n', ' ')}\n`).join('');
  const output = await git(cwd, ['cat-file', '--batch-check=%(objectname)'], { input });
  return output.split('\n').map((line) => (/^[0-9a-f]+$/.test(line) ? line : undefined));
}

export async function resolveCommit(cwd: string, revision: string): Promise<string | undefined> {
  return (await resolveAll(cwd, [`${revision}^{commit}`]))[0];
}

export function branchRef(branch: string): string {
  return `refs/heads/${branch}`;
}

/** Undefined when HEAD is detached. */
export async function currentBranch(cwd: string): Promise<string | undefined> {
  return /^refs\/heads\/(.+)/.exec((await tryGit(cwd, ['symbolic-ref', '-q', 'HEAD'])).stdout)?.[1];
}

export async function isAncestor(cwd: string, ancestor: string, commit: string): Promise<boolean> {
  if (ancestor === commit) return true;
  const args = ['merge-base', '--is-ancestor', ancestor, commit];
  const result = await tryGit(cwd, args);
  if (result.code > 1) throw gitError(args, result);
  return result.code === 0;
}

export async function isOnBranch(cwd: string, revision: string, branch: string): Promise<boolean> {
  const [commit, tip] = await resolveAll(cwd, [`${revision}^{commit}`, branchRef(branch)]);
  return commit !== undefined && tip !== undefined && isAncestor(cwd, commit, tip);
}

/** Compare-and-swap: fails unless the ref is at `from`, or does not exist when `from` is undefined. */
export async function moveRef(
  cwd: string,
  ref: string,
  from: string | undefined,
  to: string,
  why: string,
): Promise<void> {
  await git(cwd, ['update-ref', '-m', `dispatch: ${why}`, ref, to, from ?? '']);
}

/** The names of the refs under each prefix, without the prefix. */
export async function listRefs(cwd: string, prefixes: readonly string[]): Promise<string[]> {
  const refs = (await git(cwd, ['for-each-ref', '--format=%(refname)', ...prefixes])).split('\n');
  return prefixes.flatMap((prefix) =>
    refs.filter((ref) => ref.startsWith(prefix)).map((ref) => ref.slice(prefix.length)),
  );
}

/** The directory in which a branch is checked out. */
export async function checkoutOf(cwd: string, branch: string): Promise<string | undefined> {
  // Git reads every worktree to list them, and it is nearly always this one.
  const own = checkoutAt(cwd);
  if (own && readIfText(join(own.gitDir, 'HEAD')) === `ref: ${branchRef(branch)}\n`) return own.top;
  const fields = await gitList(cwd, ['worktree', 'list', '--porcelain', '-z']);
  const at = fields.indexOf(`branch ${branchRef(branch)}`);
  if (at < 0 || fields[at + 1]?.startsWith('prunable')) return undefined;
  return fields
    .slice(0, at)
    .findLast((field) => field.startsWith('worktree '))
    ?.slice('worktree '.length);
}
