import { notice, report } from '../../cli/output.ts';
import { DispatchError, explainError } from '../../errors/dispatch-error.ts';
import { counted } from '../../files/printable.ts';
import type { Spawned } from '../../reconcile/spawn.ts';
import { abortPull, continuePull } from '../../sync/conclude.ts';
import { openProject } from '../../sync/project.ts';
import { pull } from '../../sync/pull.ts';
import type { Access } from '../../sync/template.ts';
import type { SyncArguments } from './options.ts';
import { askerFor, commandFor, enter, printOutcomes } from './shared.ts';

export async function runPull(args: SyncArguments, [named]: readonly string[]): Promise<number> {
  const way = (['abort', 'resolve', 'ours', 'theirs'] as const).find(args.has);
  const prefer = way === 'ours' || way === 'theirs' ? way : undefined;

  const access = await enter(args, named);
  const project = await openProject(access);
  const isWaiting = project.lock.merge !== undefined;
  if (way === 'abort' || args.has('continue') || (prefer && isWaiting)) {
    await printOutcomes(
      args,
      way === 'abort' ? await abortPull(project, askerFor(args, access)) : await continuePull(project, prefer),
    );
    if (way === 'abort' && !access.dryRun)
      notice(`the pull is given up; '${commandFor('undo', named)}' brings back what you had resolved`);
    return 0;
  }
  const outcomes = way === 'resolve' && isWaiting ? [] : await pull(project, askerFor(args, access), prefer);
  await printOutcomes(args, outcomes);
  const count = (action: string): number => outcomes.filter((outcome) => outcome.action === action).length;
  const hasConflicts = isWaiting || count('conflict') > 0;
  if (count('blocked') > 0)
    notice(`${counted(count('blocked'), 'file')} could not be written; move what is in the way, or untrack it`);
  if (hasConflicts && way === 'resolve' && !access.dryRun) await handOver(args, access, named);
  else if (hasConflicts && !access.dryRun) {
    const hint = `resolve them and run '${commandFor('pull --continue', named)}'; or use --ours, --theirs, --resolve or --abort`;
    report([new DispatchError('refused', `the pull has stopped at ${counted(count('conflict'), 'conflict')}`, hint)]);
  } else if (outcomes.length === 0 && !isWaiting) notice('up to date');
  return hasConflicts || count('blocked') > 0 ? 1 : 0;
}

async function handOver(args: SyncArguments, access: Access, named: string | undefined): Promise<void> {
  const [{ briefResolver }, { spawnTasks }, { findProject }] = await Promise.all([
    import('../../sync/resolve-task.ts'),
    import('../../reconcile/spawn.ts'),
    import('../../task/project.ts'),
  ]);
  const { id, caution } = await briefResolver(await openProject(access));
  const unstarted = (cause: DispatchError): Omit<Spawned, 'damaged'> => ({
    tasks: [],
    failures: [cause],
    paused: undefined,
  });
  const { tasks, failures, paused } = caution
    ? unstarted(new DispatchError('refused', `the task is not started: ${caution}`, 'read the changes first'))
    : await spawnTasks(findProject(access.dir), [id]).catch((error: unknown) => unstarted(explainError(error)));
  await printOutcomes(args, [{ path: id, action: 'task', detail: tasks[0]?.state ?? 'new' }]);
  report([...failures, ...(paused ? [paused] : [])]);
  notice(
    `next: dispatch ${failures.length > 0 ? 'spawn --foreground' : 'wait'} ${id} && ${commandFor('pull --continue', named)}`,
  );
}
