import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { neededIds } from '../cli/input.ts';
import { gravest } from '../cli/output.ts';
import { mergeOrder } from '../merge/mergeable.ts';
import { rebaseTask } from '../reconcile/retry.ts';
import { waitForTasks } from '../reconcile/wait.ts';
import { findProject } from '../task/project.ts';
import { forEachTask } from './shared/each-task.ts';
import { printOutcomes } from './shared/print-states.ts';

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: {
    resolve: { flag: '--resolve', help: "hand conflicts to the task's agent" },
    model: { flag: '--model MODEL', help: 'use this model from now on' },
  },
  async run(args) {
    const project = findProject();
    let verdict = 0;
    const refusal = await forEachTask(await mergeOrder(project, neededIds(args.operands)), async (id) => {
      await rebaseTask(project, id, args.has('resolve'), args.value('model'));
      verdict = gravest(verdict, await printOutcomes(args.json, await waitForTasks(project, { ids: [id] })));
    });
    return gravest(refusal, verdict);
  },
});
