import { StringDecoder } from 'node:string_decoder';
import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { neededIds } from '../cli/input.ts';
import { isOutputClosed, isTerminal, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';

import { loadTask } from '../task/load.ts';
import { findProject } from '../task/project.ts';
import { changedFiles, taskDiff } from '../worker/diff.ts';
import { forEachTask } from './shared/each-task.ts';
import { paintPatchLine } from './shared/paint-patch.ts';

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: {
    stat: { flag: '--stat', help: 'how much each file changed', excludes: ['patch', 'names'] },
    patch: { flag: '--patch', help: "one commit with its message, for 'git am'", excludes: ['names', 'json'] },
    names: { flag: '--name-only', help: 'only the names of the changed files' },
  },
  async run(args) {
    const project = findProject();
    return forEachTask(neededIds(args.operands), async (id) => {
      const task = await loadTask(project, id);
      if (args.has('patch')) return printDiff((await import('../merge/patch.ts')).taskPatch(project, task));
      if (!args.json && !args.has('names')) {
        const flags = args.has('stat') ? ['--stat'] : ['--patch', ...(isTerminal(STDOUT) ? [] : ['--binary'])];
        return printDiff(taskDiff(project, task, flags));
      }
      const files = await changedFiles(project, task);
      return printRecords(
        args.json,
        files.map((file) => ({ id, ...file })),
        ({ path }) => [path],
      );
    });
  },
});

/** A pipe gets git's bytes, fit for `git apply`. A terminal gets colour, and none of the files' own escape codes. */
async function printDiff(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const decoder = new StringDecoder();
  const format = (line: string): string => `${paintPatchLine(line)}\n`;
  let partial = '';
  for await (const chunk of chunks) {
    if (isTerminal(STDOUT)) {
      const lines = (partial + decoder.write(Buffer.from(chunk))).split(/\r?\n/);
      partial = lines.pop() ?? '';
      write(STDOUT, lines.map(format).join(''));
    } else write(STDOUT, chunk);
    if (isOutputClosed()) return;
  }
}
