import { DispatchError, explainError } from '../errors/dispatch-error.ts';
import { commitTree } from './commit.ts';
import { commitsBetween } from './commits-between.ts';
import { git, gitError, tryGit } from './git.ts';
import { isAncestor } from './refs.ts';

/** The changes from `base` to `commit`. */
export interface Changes {
  readonly base: string;
  readonly commit: string;
}

export interface Applied {
  /** With conflict markers in it, if there are conflicts. */
  readonly tree: string;
  readonly conflicts: readonly string[];
}

/** The tree that results from applying changes to `onto`, as a cherry-pick would. No file and no ref changes. */
export async function applyChanges(cwd: string, { base, commit }: Changes, onto: string): Promise<Applied> {
  if (onto === base) return { tree: await git(cwd, ['rev-parse', `${commit}^{tree}`]), conflicts: [] };
  // merge-tree has no --merge-base before git 2.40. Two stand-ins whose only parent is the base have the same effect.
  const standIn = (of: string): Promise<string> =>
    commitTree(cwd, { tree: `${of}^{tree}`, parents: [base], message: of });
  const sides = await Promise.all([standIn(onto), standIn(commit)]);
  const args = ['merge-tree', '--write-tree', '--name-only', '--no-messages', '-z', ...sides];
  const result = await tryGit(cwd, args);
  if (result.code === 129)
    throw new DispatchError('refused', 'this git is too old to merge with', 'install git 2.38 or later');
  const [tree, ...conflicts] = result.stdout.split('\0').filter((field) => field !== '');
  if (result.code > 1 || tree === undefined) throw gitError(args, result);
  return { tree, conflicts: result.code === 0 ? [] : conflicts.length > 0 ? conflicts : ['.'] };
}

/**
 * What a branch has taken in from `tip` since it began is not its own. `start` is a commit that `base` was built on: if `base`
 * is not among what `tip` has gained since, git need not walk all the work in between.
 */
export async function ownChanges(
  cwd: string,
  { base, commit }: Changes,
  tip: string,
  start?: string,
): Promise<Changes> {
  if (start) {
    // A target that is gone has gained nothing.
    const gained = await commitsBetween(cwd, start, tip).catch((error: unknown) => void explainError(error));
    if (!gained?.some((each) => each.commit === base)) return { base, commit };
  }
  const shared = (await tryGit(cwd, ['merge-base', tip, commit])).stdout;
  return { base: shared && (await isAncestor(cwd, base, shared)) ? shared : base, commit };
}

/** Copies each commit onto `onto`, with its author and message. Undefined if one of them conflicts. */
export async function copyCommits(
  cwd: string,
  { base, commit }: Changes,
  onto: string,
  sign = false,
): Promise<string | undefined> {
  const format = '--format=%H%x00%an%x00%ae%x00%ad%x00%B%x00';
  const range = ['--reverse', '--first-parent', '--no-commit-header', '--date=raw', format, `${base}..${commit}`];
  let [copy, previous] = [onto, base];
  for (const entry of (await git(cwd, ['rev-list', '--encoding=UTF-8', ...range])).split('\0\n').filter(Boolean)) {
    const [original = '', name, email, date, message = ''] = entry.split('\0');
    const { tree, conflicts } = await applyChanges(cwd, { base: previous, commit: original }, copy);
    if (conflicts.length > 0) return undefined;
    const author = { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_AUTHOR_DATE: date };
    copy = await commitTree(cwd, { tree, parents: [copy], message, author, sign });
    previous = original;
  }
  return copy;
}

/** `'a', 'b' and 3 more`, for a message. */
export function nameFiles(paths: readonly string[]): string {
  const shown = paths.slice(0, 5).map((path) => `'${path}'`);
  return shown.join(', ') + (paths.length > shown.length ? ` and ${paths.length - shown.length} more` : '');
}
