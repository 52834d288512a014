import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { claim, removeFile } from '../files/publish.ts';
import { type Checkout, checkoutAt } from '../git/checkout.ts';
import { git } from '../git/git.ts';
import { branchRef, moveRef, resolveCommit } from '../git/refs.ts';
import { addWorktree, fillWorktree, withWorktreeLock } from '../git/worktree.ts';
import type { Brief } from '../task/brief.ts';
import { type Project, taskDir, WORKTREE_OWNER, worktreeOwner } from '../task/project.ts';
import { currentTarget, readBase, readBaseFile, readQueue, writeBaseFile } from '../task/queue.ts';
import { chooseBase } from './base.ts';

/** The worktree at `path`, if it was made for this task. */
export function ownWorktree(dir: string, path: string | null | undefined): Checkout | undefined {
  const checkout = path ? checkoutAt(path) : undefined;
  return checkout && worktreeOwner(checkout) === dir ? checkout : undefined;
}

/** Whatever is in the way, be it a deleted task's or another project's, is left alone and the next name is taken. */
export function freeWorktreePath(parent: string, id: string): string {
  mkdirSync(parent, { recursive: true });
  for (let turn = 1; ; turn++) {
    const path = join(realpathSync(parent), turn === 1 ? id : `${id}_${turn}`);
    if (!lstatSync(path, { throwIfNoEntry: false })) return path;
  }
}

export interface WorktreeRequest {
  readonly id: string;
  readonly brief: Brief;
  readonly path: string;
  readonly branch: string;
  /** Where an earlier run left the work, should the branch have been deleted since. */
  readonly lastCommit: string | undefined;
}

/** Each step can be cut short and repeated. A branch that exists once `base.json` does is the task's own. */
export async function ensureWorktree(project: Project, repo: Checkout, request: WorktreeRequest): Promise<Checkout> {
  const { id, brief, path, branch } = request;
  const dir = taskDir(project, id);
  let checkout = ownWorktree(dir, path);
  if (!checkout) {
    let [base, tip] = [readBase(dir), await settleBranch(repo, dir, branch)];
    if (!base) {
      const chosen = await chooseBase(project, repo.top, brief, readQueue(dir) ?? (await currentTarget(project)));
      if (tip) await setAside(repo, branch, tip);
      tip = undefined;
      base = chosen.commit;
      writeBaseFile(dir, chosen);
    }
    if (!tip) await moveRef(repo.top, branchRef(branch), undefined, request.lastCommit ?? base, `start ${id}`);
    checkout = await addWorktree(repo, path, { branch, owner: dir });
  }
  if (!existsSync(join(checkout.gitDir, WORKTREE_OWNER))) {
    removeFile(join(checkout.gitDir, 'index.lock'));
    await fillWorktree(checkout);
    renameSync(join(checkout.gitDir, 'locked'), join(checkout.gitDir, WORKTREE_OWNER));
  }
  return checkout;
}

/** Makes the move onto a new base that `base.json` still owes, if any. Gives the branch's tip. */
export async function settleBranch(repo: Checkout, dir: string, branch: string): Promise<string | undefined> {
  const base = readBaseFile(dir);
  const tip = await resolveCommit(repo.top, branchRef(branch));
  if (!base?.move) return tip;
  const isOwed = tip === undefined || tip === base.move.from;
  if (isOwed) await moveRef(repo.top, branchRef(branch), tip, base.move.to, 'move to a new base');
  writeBaseFile(dir, { ...base, move: undefined });
  return isOwed ? base.move.to : tip;
}

/** Plans of the /dispatch skill name `.dispatch/tasks/<id>/output.md`. That path must work in the worktree too. */
export function linkTaskDir(project: Project, id: string, worktree: string): void {
  const dir = taskDir(project, id);
  const link = join(worktree, relative(project.root, dir));
  if (existsSync(link)) return;
  claim(join(dirname(link), '.gitignore'), '*\n');
  symlinkSync(dir, link);
}

/** A branch left by an earlier task of this name keeps its commits, under another name. */
export async function setAside(repo: Checkout, branch: string, tip: string): Promise<void> {
  const name = `${branch}_old-${tip.slice(0, 7)}-${Date.now().toString(36)}`;
  await withWorktreeLock(repo, () => git(repo.top, ['branch', '--move', branch, name]));
}
