import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { provide } from '../gates/provide.ts';
import { runChecks } from '../gates/verify.ts';
import { addWorktree, fillWorktree } from '../git/worktree.ts';
import { startDeadline } from '../process/deadline.ts';
import { freePort } from '../process/free-port.ts';
import { runEnvironment } from '../task/environment.ts';
import { taskDir } from '../task/project.ts';
import { withScratch } from '../task/scratch.ts';
import { tearDown } from '../worker/retire.ts';
import { type Merging, neighboursChecks } from './checks.ts';
import type { Move } from './land.ts';

export interface Trial extends Merging {
  readonly config: Config;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
  readonly onProgress: (message: string) => void;
}

interface Failure {
  readonly detail: string;
  readonly log: string;
  readonly command: string | undefined;
}

/**
 * Runs the checks on the tree that the target would have, and refuses the merge if one fails. The checks of the tasks
 * that were merged since this one began run too, as long as the target alone still passes them.
 */
export async function checkMergedTree(trial: Trial, { id, target, from, commit }: Move): Promise<void> {
  let commands = [...new Set([...trial.commands, ...(await neighboursChecks(trial, id, from))])];
  if (commands.length > 0) trial.onProgress(`checking '${id}' as merged with '${target}'`);
  while (commands.length > 0) {
    const failure = await tryCommit(trial, id, commit, 'merged', commands);
    if (!failure) return;
    const { command } = failure;
    const alone = trial.signal.aborted
      ? undefined
      : await tryCommit(trial, id, from, 'target', command === undefined ? [] : [command]);
    if (trial.signal.aborted)
      throw new DispatchError('refused', `the merge of '${id}' was interrupted; nothing was changed`);
    if (!alone || command === undefined || trial.commands.includes(command)) {
      const already = alone ? `; '${target}' already fails it without this task` : '';
      const hint = `nothing was changed; the output is in '${failure.log}', and 'dispatch rebase ${id}' brings the task up to date`;
      throw new DispatchError(
        'refused',
        `cannot merge '${id}': merged with '${target}', ${failure.detail}${already}`,
        hint,
      );
    }
    commands = commands.filter((other) => other !== command);
  }
}

/** In a worktree of its own, set up afresh: the merged tree may need other dependencies than the task's had. */
function tryCommit(
  trial: Trial,
  id: string,
  commit: string,
  name: string,
  commands: readonly string[],
): Promise<Failure | undefined> {
  const { project, repo, config, result, timeoutMs, signal } = trial;
  const logDir = join(taskDir(project, id), 'merge', name);
  rmSync(logDir, { recursive: true, force: true });
  mkdirSync(logDir, { recursive: true });
  return withScratch(project, config.worktreeDir, null, async (cwd, mark) => {
    const run = { number: result.run, role: 'verify', model: result.model, port: await freePort(new Set()), mark };
    const around = { cwd, env: await runEnvironment(project, id, run, cwd), mark, stdout: join(logDir, 'setup.log') };
    const checkout = await addWorktree(repo, cwd, { commit });
    await fillWorktree(checkout);
    const deadline = startDeadline(timeoutMs);
    try {
      const unready = await provide(repo, checkout, config.setup, {
        ...around,
        signal: AbortSignal.any([signal, deadline.signal]),
      });
      if (unready) return { detail: unready, log: around.stdout, command: undefined };
      const broken = (await runChecks(commands, { ...around, logDir, timeoutMs, signal })).find(
        ({ passed }) => !passed,
      );
      return broken && { detail: broken.detail ?? '', log: join(logDir, broken.log ?? ''), command: broken.command };
    } finally {
      deadline.cancel();
      await tearDown(config, around);
    }
  });
}
