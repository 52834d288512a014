import { ANY_NUMBER, DRY_RUN, defineCommand } from '../cli/command.ts';
import { idsOrAll } from '../cli/input.ts';
import { report } from '../cli/output.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { reconcile } from '../reconcile/reconcile.ts';
import { sweepLocks } from '../reconcile/sweep-locks.ts';
import { existingTaskDir, findProject } from '../task/project.ts';
import { printStates } from './shared/print-states.ts';

export const command = defineCommand({
  operands: '[ID...|-]',
  count: ANY_NUMBER,
  options: {
    tracker: { flag: '--tracker', help: 'take in labelled issues, follow pull requests, and publish results' },
    dryRun: {
      flag: DRY_RUN,
      help: 'with --tracker: say what would be taken in, and change nothing',
      needs: ['tracker'],
    },
  },
  async run(args) {
    if (args.has('tracker') && args.operands.length > 0)
      throw new DispatchError('input', "'--tracker' does not go with an id");
    const project = findProject();
    if (args.operands.length === 0 && !args.has('dryRun')) await sweepLocks(project);
    if (args.has('tracker'))
      return (await import('./shared/poll-tracker.ts')).pollTracker(project, args.json, args.has('dryRun'));
    const ids = idsOrAll(args.operands);
    for (const id of ids ?? []) existingTaskDir(project, id);
    if (ids?.length === 0) return 0;
    const { changed, problems, damaged, failures } = await reconcile(project, ids);
    await printStates(args.json, changed);
    report([...problems, ...damaged]);
    return report(failures);
  },
});
