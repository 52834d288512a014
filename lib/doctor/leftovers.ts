/** What a crash, or a deleted directory, has left behind. */

import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Config } from '../config/config.ts';
import { counted } from '../files/printable.ts';
import { listDir, readText } from '../files/read.ts';
import { shellQuote } from '../process/quote.ts';
import { describeOpen, readBreaker } from '../task/breaker.ts';
import { TaskLoader } from '../task/load.ts';
import { dispatchPath, listTaskIds, type Project, WORKTREE_OWNER } from '../task/project.ts';
import { isLost } from '../task/state.ts';
import { fromError, ok, orElse, type Verdict, warning } from './verdict.ts';

/** Ours are touched each second. Git holds one for as long as a commit's editor is open. */
const [OWN_STALE_MS, GIT_STALE_MS] = [60_000, 600_000];

export async function checkTasks(project: Project): Promise<Verdict[]> {
  const [tasks, { open, problem }] = [
    await new TaskLoader(project).loadAll(listTaskIds(project)),
    readBreaker(project),
  ];
  const faults = [
    ...[...tasks, { problem }].flatMap((each) => (each.problem ? fromError('tasks', each.problem) : [])),
    ...tasks.filter(isLost).map(({ id }) => warning('tasks', `the runner of '${id}' has died`, 'dispatch reconcile')),
    ...(open ? [warning('tasks', describeOpen(open), 'dispatch breaker reset')] : []),
  ];
  return orElse(faults, ok('tasks', counted(tasks.length, 'task')));
}

export async function checkLocks(project: Project): Promise<Verdict[]> {
  const common = project.repo?.commonDir;
  const inside = (dir: string): string[] => listDir(dir).map((name) => join(dir, name));
  const below = (dir: string): string[] =>
    existsSync(dir) ? readdirSync(dir, { recursive: true, encoding: 'utf8' }).map((name) => join(dir, name)) : [];
  const paths = [
    ...[dispatchPath(project), dispatchPath(project, 'state'), ...inside(dispatchPath(project, 'tasks'))].flatMap(
      inside,
    ),
    ...(common
      ? [
          ...[common, ...inside(join(common, 'worktrees'))].flatMap(inside),
          ...['refs', 'reftable'].flatMap((name) => below(join(common, name))),
        ]
      : []),
  ];
  const faults = paths.flatMap((path) => {
    const stat = path.endsWith('.lock') ? statSync(path, { throwIfNoEntry: false }) : undefined;
    if (!stat || Date.now() - stat.mtimeMs < (stat.isDirectory() ? OWN_STALE_MS : GIT_STALE_MS)) return [];
    return stat.isDirectory()
      ? warning(
          'locks',
          `'${path}' is stale; the next command that needs it takes it over`,
          // The fix of another fault may be 'dispatch reconcile', which removes it first.
          `rm -df ${shellQuote(path)}`,
        )
      : warning('locks', `'${path}' is stale unless a git command is still at work`, `rm ${shellQuote(path)}`);
  });
  return orElse(faults, ok('locks', 'none is stale'));
}

export async function checkWorktrees(project: Project, { worktreeDir }: Config): Promise<Verdict[]> {
  if (!project.repo) return [];
  const admin = join(project.repo.commonDir, 'worktrees');
  const made = listDir(admin).flatMap((name) => {
    const [noted, locked, pointer = ''] = [WORKTREE_OWNER, 'locked', 'gitdir'].map((file) =>
      readText(join(admin, name, file))?.trimEnd(),
    );
    const owner = noted ?? locked ?? '';
    return /\/\.dispatch\/tasks\/[^/]+$/.test(owner)
      ? { owner, known: dirname(pointer), isLocked: locked !== undefined }
      : [];
  });
  const faults = made.flatMap(({ owner, known, isLocked }) => {
    if (existsSync(owner)) return [];
    const moved = join(worktreeDir, basename(known));
    const path = !existsSync(known) && existsSync(moved) ? moved : known;
    const hasMoved = dirname(owner) !== dispatchPath(project, 'tasks');
    // Without '--force', git refuses to remove one that has uncommitted work.
    const verbs = [hasMoved && existsSync(path) && 'repair', isLocked && 'unlock', 'remove'].filter(Boolean);
    const cause = hasMoved
      ? 'was made before the project moved'
      : `is that of '${basename(owner)}', which is no task any more`;
    return warning(
      'worktrees',
      `'${path}' ${cause}`,
      verbs.map((verb) => `git worktree ${verb} ${shellQuote(path)}`).join(' && '),
    );
  });
  return orElse(faults, ok('worktrees', `${made.length}, and none is orphaned`));
}
