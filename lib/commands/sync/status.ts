import { gravest, notice, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { explainError } from '../../errors/dispatch-error.ts';
import { compare } from '../../sync/compare.ts';
import { openProject } from '../../sync/project.ts';
import { describeSource } from '../../sync/source.ts';
import { listPending, nextCommand, type Pending } from '../../sync/status.ts';
import type { SyncArguments } from './options.ts';
import { commandFor, enter } from './shared.ts';

interface Look {
  readonly pending: readonly Pending[];
  readonly next: string | null;
  readonly template: string;
}

export async function status(args: SyncArguments, operands: readonly string[]): Promise<number> {
  if (operands.length > 1) return summarise(args, operands);
  const { pending, next, template } = await look(args, operands[0]);
  await printRecords(
    args.json,
    pending.map((each) => ({ ...each, next })),
    ({ path, direction, detail }) => [path, direction, detail],
  );
  notice(next ? `next: ${next}` : `in sync with ${template}`);
  return args.has('check') && next ? 1 : 0;
}

/** A project that cannot be looked at gets its line too. */
async function summarise(args: SyncArguments, projects: readonly string[]): Promise<number> {
  let exit = 0;
  const lines = [];
  for (const project of projects) {
    const seen = await look(args, project).catch(explainError);
    const { pending = [], next = null, template = null } = seen instanceof Error ? {} : seen;
    const count = (...directions: string[]): number =>
      pending.filter(({ direction }) => directions.includes(direction)).length;
    const counts = {
      pull: count('pull', 'both', 'blocked'),
      push: count('push', 'both'),
      conflicts: count('conflict'),
    };
    const state = seen instanceof Error ? 'error' : counts.conflicts > 0 ? 'conflict' : next ? 'drift' : 'synced';
    lines.push({ project, state, ...counts, next, template, error: seen instanceof Error ? seen.message : null });
    exit = gravest(exit, seen instanceof Error ? report([seen]) : Number(args.has('check') && next !== null));
  }
  await printRecords(args.json, lines, ({ project, state, pull, push, next, error }) => [
    project,
    state,
    `${pull} to pull`,
    `${push} to push`,
    next ?? error,
  ]);
  return exit;
}

async function look(args: SyncArguments, named: string | undefined): Promise<Look> {
  const project = await openProject(await enter(args, named));
  const pending = listPending(project, await compare(project, { onlyLooks: true }));
  const next = nextCommand(pending, project.lock.merge !== undefined);
  return { pending, next: next ? commandFor(next, named) : null, template: describeSource(project.lock.source) };
}
