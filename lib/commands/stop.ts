import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { idsUnlessAll } from '../cli/input.ts';
import { busyIds, stopTask } from '../reconcile/stop.ts';
import { findProject } from '../task/project.ts';
import { forEachTask } from './shared/each-task.ts';
import { printStates } from './shared/print-states.ts';

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: {
    all: { flag: '-a, --all', help: 'every task that is queued or running' },
    force: { flag: '--force', help: 'take over from a runner that hangs or cannot be seen' },
  },
  async run(args) {
    const project = findProject();
    const stop = async (id: string): Promise<void> =>
      printStates(args.json, [await stopTask(project, id, args.has('force'))]);
    return forEachTask(idsUnlessAll(args) ?? (await busyIds(project)), stop);
  },
});
