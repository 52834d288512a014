import { ANY_NUMBER, DRY_RUN, defineCommand } from '../cli/command.ts';
import { idsOrAll } from '../cli/input.ts';
import { printRecords } from '../cli/records.ts';
import { cleanableIds, cleanTask } from '../history/clean.ts';
import { sweepLocks } from '../reconcile/sweep-locks.ts';
import { findProject } from '../task/project.ts';
import { forEachTask } from './shared/each-task.ts';

export const command = defineCommand({
  operands: '[ID...|-]',
  count: ANY_NUMBER,
  options: {
    dryRun: { flag: DRY_RUN, help: 'say what would be cleaned' },
    force: { flag: '--force', help: 'go on when the teardown fails' },
  },
  async run(args) {
    const project = findProject();
    const options = { dryRun: args.has('dryRun'), force: args.has('force') };
    if (args.operands.length === 0 && !options.dryRun) await sweepLocks(project);
    return forEachTask(idsOrAll(args.operands) ?? (await cleanableIds(project)), async (id) =>
      printRecords(args.json, [await cleanTask(project, id, options)], ({ state, archive }) => [id, state, archive]),
    );
  },
});
