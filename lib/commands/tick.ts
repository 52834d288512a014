import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Arguments, defineCommand } from '../cli/command.ts';
import { wholeNumber } from '../cli/input.ts';
import { notice } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';

import type { Marking } from '../task/mark.ts';
import { ownTaskDir } from '../task/project.ts';
import { tick } from '../task/tick.ts';

export const command = defineCommand({
  operands: '[N]',
  count: [0, 1],
  options: {
    note: { flag: '--note TEXT', help: 'write a remark under the item' },
    blocked: { flag: '--blocked WHY', help: 'mark it as waiting for a person', excludes: ['error'] },
    error: { flag: '--error WHY', help: 'mark it as impossible' },
    task: { flag: '--task ID', help: 'the task, when not called by its worker' },
  },
  async run(args) {
    const dir = ownTaskDir(args.value('task'));
    const { items, plan, answers, notes } = await tick(dir, wholeNumber(args.operands[0], 'the item'), markingOf(args));
    const progress = { done: plan.items.filter(({ state }) => state === 'done').length, total: plan.items.length };
    const messages = [
      ...answers.map(({ text, answer }) => `the user has answered "${text}": ${answer}`),
      ...notes.map(({ text }) => `a note from the user: ${text}`),
      ...(existsSync(join(dir, 'output-rules.json'))
        ? await (await import('../guard/task.ts')).correctFromLog(dir)
        : []),
    ];
    const records = items.map(({ number, state, text }) => ({
      id: basename(dir),
      state,
      number,
      text,
      plan: progress,
      messages,
    }));
    await printRecords(args.json, records, ({ id, state, text }) => [
      id,
      state,
      `${progress.done}/${progress.total}`,
      text,
    ]);
    for (const message of messages) notice(message);
    return 0;
  },
});

function markingOf(args: Arguments<'note' | 'blocked' | 'error'>): Marking {
  const [note, blocked, error] = [args.value('note'), args.value('blocked'), args.value('error')];

  return {
    state: blocked !== undefined ? 'blocked' : error !== undefined ? 'error' : 'done',
    why: blocked ?? error,
    note,
  };
}
