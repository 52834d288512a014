import { defineCommand } from '../cli/command.ts';
import { textOperand } from '../cli/input.ts';
import { printRecords } from '../cli/records.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { noteTask } from '../reconcile/answer.ts';
import { findProject } from '../task/project.ts';
import { printAnswered } from './shared/print-answered.ts';

export const command = defineCommand({
  operands: '[ID] TEXT|-',
  count: [1, 2],
  options: { issue: { flag: '--issue N', help: 'in the place of ID: stage the note as a comment on this issue' } },
  async run(args) {
    const [issue, { operands }] = [args.value('issue'), args];
    if (operands.length !== (issue === undefined ? 2 : 1))
      throw new DispatchError(
        'input',
        issue === undefined ? 'too few arguments' : "'--issue' does not go with an id",
        'usage: dispatch note ID TEXT|-, or dispatch note --issue N TEXT|-',
      );
    const [project, text] = [findProject(), textOperand(operands.at(-1))];
    if (issue === undefined) {
      await printAnswered(args.json, await noteTask(project, operands[0] ?? '', text));
      return 0;
    }
    const [{ connect }, { stageComment }] = [
      await import('../trackers/connect.ts'),
      await import('../trackers/outbox.ts'),
    ];
    const staged = await stageComment(await connect(project), issue, text);
    await printRecords(args.json, [staged], ({ tasks }) => [staged.issue, 'staged', tasks.join(' ')]);
    return 0;
  },
});
