import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { neededIds } from '../cli/input.ts';
import { gravest, notice, report } from '../cli/output.ts';
import { spawnTasks } from '../reconcile/spawn.ts';
import { findProject } from '../task/project.ts';
import { printOutcomes, printStates, tellOfRoutes } from './shared/print-states.ts';

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: { foreground: { flag: '--foreground', help: "return only when the tasks have settled, as 'wait' does" } },
  async run(args) {
    const project = findProject();
    const { tasks, failures, damaged, paused } = await spawnTasks(project, neededIds(args.operands));
    report(damaged);
    const status = report(failures);
    const later = report(paused ? [paused] : []);
    tellOfRoutes(tasks);
    for (const { id, state } of tasks.filter(({ state }) => state === 'failed' || state === 'stopped'))
      notice(`'${id}' is ${state}; 'dispatch retry ${id}' runs it again`);
    if (!args.has('foreground')) {
      await printStates(args.json, tasks);
      return gravest(status, later);
    }
    const { waitForTasks } = await import('../reconcile/wait.ts');
    return gravest(
      status,
      await printOutcomes(args.json, await waitForTasks(project, { ids: tasks.map(({ id }) => id) })),
    );
  },
});
