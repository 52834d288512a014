/** Moves the target branch, and the checkout that has it, without touching anything of the user's. */
import { DispatchError } from '../errors/dispatch-error.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { type Checkout, checkoutAt, isBeingRebased } from '../git/checkout.ts';
import { git, gitList } from '../git/git.ts';
import { unfinishedOperation } from '../git/head.ts';
import { branchRef, checkoutOf, moveRef } from '../git/refs.ts';
import { withWorktreeLock } from '../git/worktree.ts';

export interface Move {
  readonly id: string;
  readonly target: string;
  readonly from: string;
  readonly commit: string;
  /** The files that differ between the two. */
  readonly paths: readonly string[];
}

/** Refuses what would disturb the user. Gives the directory in which the target is checked out, if it is. */
export async function checkWayIsClear(repo: Checkout, { id, target, paths }: Move): Promise<string | undefined> {
  const refuse = (cause: string, remedy: string): DispatchError =>
    new DispatchError('refused', `cannot merge '${id}': ${cause}`, `${remedy}, then run 'dispatch merge ${id}' again`);
  const dir = await withWorktreeLock(repo, () => checkoutOf(repo.top, target));
  const checkout = dir === undefined ? undefined : checkoutAt(dir);
  // It reads every worktree. Git does not let one rebase a branch that another has checked out.
  if (!checkout && isBeingRebased(repo, target)) throw refuse(`'${target}' is being rebased`, 'finish the rebase');
  if (!checkout) return undefined;
  const operation = await unfinishedOperation(checkout);
  if (operation) throw refuse(`a ${operation} is in progress in '${dir}'`, 'finish it');

  const flags = ['--porcelain=v1', '-z', '--no-renames', '--untracked-files=all', '--ignore-submodules=all'];
  const edited = new Set((await gitList(checkout.top, ['status', ...flags])).map((entry) => entry.slice(3)));
  const collisions = paths.filter((path) => edited.has(path));
  if (collisions.length === 0) return checkout.top;
  throw refuse(
    `${nameFiles(collisions)} ${collisions.length === 1 ? 'has' : 'have'} uncommitted changes`,
    'commit them',
  );
}

/** Either way fails, and changes nothing, if the target has gained a commit meanwhile. */
export async function moveTarget(
  repo: Checkout,
  dir: string | undefined,
  { id, target, from, commit }: Move,
): Promise<void> {
  if (dir === undefined) return moveRef(repo.top, branchRef(target), from, commit, `merge ${id}`);
  // A fast-forward keeps staged and unstaged edits to other files, and git refuses it where it would overwrite any file.
  const flags = [
    '--quiet',
    '--ff-only',
    '--no-squash',
    '--no-autostash',
    '--no-overwrite-ignore',
    '--no-verify-signatures',
  ];
  const env = { GIT_REFLOG_ACTION: `dispatch: merge ${id}` };
  await git(dir, ['-c', `branch.${target}.mergeOptions=`, 'merge', ...flags, commit], { hooks: true, env });
}
