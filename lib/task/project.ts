import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { SettingsSource } from '../config/settings.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { claim } from '../files/publish.ts';
import { listDir, readText } from '../files/read.ts';
import { type Checkout, checkoutAt, mainCheckout } from '../git/checkout.ts';
import { checkId, isId } from './id.ts';

export interface Project extends SettingsSource {
  /** The checkout that `root` is in; undefined without git. */
  readonly repo: Checkout | undefined;
  /** The user's checkout in which the command runs. Its branch is the target of what is queued. */
  readonly here: Checkout | undefined;
  /** The task in whose worktree the command runs. */
  readonly currentTask: string | undefined;
}

/** A marker in a run's directory: it was taken from a job whose processes may live on, and its worktree is not used again. */
export const ABANDONED = 'abandoned';

/** In a task worktree's git directory: the path of the task's directory. */
export const WORKTREE_OWNER = 'dispatch-task';

/**
 * All the checkouts of a repository share the tasks of its main one, as they share branches. A directory that already
 * has `.dispatch/tasks` keeps its own.
 */
export function findProject(from: string = process.cwd()): Project {
  const dirs = upwards(realpathSync(from));
  const here = firstCheckout(dirs);
  const owner = here && worktreeOwner(here);
  if (owner) return { ...projectAt(dirname(dirname(dirname(owner)))), currentTask: owner.split('/').at(-1) };

  const inside = here ? dirs.slice(0, dirs.indexOf(here.top) + 1) : dirs;
  // The home directory's .dispatch is the user's configuration, not the project of everything below it.
  const candidates = inside.filter((dir, at) => at === 0 || here || dir !== process.env.HOME);
  const root = candidates.find((dir) => existsSync(join(dir, '.dispatch', here ? 'tasks' : '')));
  if (root) return { root, repo: here, here, currentTask: undefined };
  if (!here) return projectAt(process.env.DISPATCH_ROOT || (dirs[0] ?? from));
  const repo = mainCheckout(here) ?? here;
  return { root: repo.top, repo, here, currentTask: undefined };
}

/** The checkout that the command was started in, be it a task's worktree, and the directory in it where checks run. */
export function workingPlace(
  { root, repo }: Project,
  from: string = process.cwd(),
): { checkout: Checkout | undefined; cwd: string } {
  const checkout = firstCheckout(upwards(realpathSync(from)));
  return { checkout, cwd: checkout && checkout.top !== repo?.top ? checkout.top : root };
}

/** The directory of the task that a checkout was made for. */
export function worktreeOwner(checkout: Checkout): string | undefined {
  // Git writes the reason for a lock before anything else, so a worktree is known as a task's from its first moment.
  const note = readText(join(checkout.gitDir, WORKTREE_OWNER)) ?? readText(join(checkout.gitDir, 'locked'));
  const owner = /^(\/.*\/\.dispatch\/tasks\/[^/\n]+)\n?$/s.exec(note ?? '')?.[1];
  return owner && existsSync(dirname(owner)) ? owner : undefined;
}

export function dispatchPath({ root }: SettingsSource, ...parts: readonly string[]): string {
  return join(root, '.dispatch', ...parts);
}

/** It is asked for thousands of times, and `join` is slow. */
export function taskDir({ root }: Project, id: string): string {
  return `${root === '/' ? '' : root}/.dispatch/tasks/${checkId(id)}`;
}

export function existingTaskDir(project: Project, id: string): string {
  const dir = taskDir(project, id);
  if (existsSync(dir)) return dir;
  const archived = dispatchPath(project, 'archive', id);
  const hint = existsSync(archived)
    ? `it was cleaned; to bring it back, move '${archived}' to '${dir}'`
    : "'dispatch status --all' lists the tasks";
  throw new DispatchError('input', `there is no task '${id}'`, hint);
}

export function listTaskIds(project: Project): string[] {
  return listDir(dispatchPath(project, 'tasks')).filter(isId).sort();
}

/** The same, and the directories that have a plan but cannot be tasks because of their names. */
export function listTasks(project: Project): { ids: string[]; misnamed: string[] } {
  const names = listDir(dispatchPath(project, 'tasks'));
  const ids = names.filter(isId).sort();
  const misnamed = (ids.length < names.length ? names : [])
    .filter((name) => !isId(name) && !name.startsWith('.'))
    .map((name) => dispatchPath(project, 'tasks', name))
    .filter((dir) => existsSync(join(dir, 'plan.md')));
  return { ids, misnamed };
}

const IGNORED_DIRS = ['tasks', 'worktrees', 'state', 'archive'] as const;
/** Never a part of anybody's work, whether git ignores them or not. */
export const HOST_FILES = new RegExp(`(^|/)\\.dispatch/(${IGNORED_DIRS.join('|')})(/|$)`);

/** The file ignores itself too, so that using dispatch leaves `git status` clean. */
export function ensureIgnoreFile(project: SettingsSource): void {
  const path = dispatchPath(project, '.gitignore');
  if (!existsSync(path)) claim(path, `${IGNORED_DIRS.map((dir) => `${dir}/\n`).join('')}/.gitignore\n/.*.tmp\n`);
}

/** A worker may be in a sandbox that hides other processes, so its commands judge no liveness and start nothing. */
export function calledByWorker(project: Project): boolean {
  return Boolean(process.env.DISPATCH_RUN) && process.env.DISPATCH_ROOT === project.root;
}

/** The directory of the task that a worker's command is about. */
export function ownTaskDir(id: string | undefined): string {
  const { DISPATCH_TASK_DIR: given, DISPATCH_ROLE: role = '', DISPATCH_RUN: run } = process.env;
  if (['planner', 'reviewer', 'judge'].includes(role))
    throw new DispatchError('refused', `a ${role} only reads`, 'put what you have to say in your reply');
  if (given && run && existsSync(join(given, 'runs', run, ABANDONED)))
    throw new DispatchError('refused', 'this run was given up when its job ended', 'stop now; its work has been saved');
  if (id === undefined && given) return given;
  const project = findProject();
  const own = id ?? project.currentTask ?? process.env.DISPATCH_TASK;
  if (own) return existingTaskDir(project, own);
  throw new DispatchError(
    'input',
    'not inside a task',
    "run this in a task's worktree, or name the task with --task ID",
  );
}

function projectAt(root: string): Project {
  const repo = firstCheckout(upwards(root));
  return { root, repo, here: repo, currentTask: undefined };
}

function upwards(dir: string): string[] {
  return dirname(dir) === dir ? [dir] : [dir, ...upwards(dirname(dir))];
}

function firstCheckout(dirs: readonly string[]): Checkout | undefined {
  for (const dir of dirs) {
    const checkout = checkoutAt(dir);
    if (checkout) return checkout;
  }
  return undefined;
}
