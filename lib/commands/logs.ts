import { defineCommand } from '../cli/command.ts';
import { neededIds, wholeNumber } from '../cli/input.ts';
import { isOutputClosed, notice, printExactly, printJson, STDERR, STDOUT } from '../cli/output.ts';

import { existingTaskDir, findProject } from '../task/project.ts';
import { listRuns } from '../task/runs.ts';
import { type LogSource, readLogs } from '../worker/logs.ts';
import { forEachTask } from './shared/each-task.ts';
import { logPrinter } from './shared/print-log.ts';

export const command = defineCommand({
  operands: '[ID]',
  count: [0, 1],
  options: {
    follow: { flag: '-f, --follow', help: 'go on printing until the task has settled' },
    raw: { flag: '--raw', help: "the worker's own output, as it was written", excludes: ['json'] },
    run: { flag: '--run N', help: 'this run, not the latest' },
  },
  async run(args) {
    const project = findProject();
    const request = { run: wholeNumber(args.value('run'), "'--run'"), follow: args.has('follow') };
    return forEachTask(neededIds(args.operands), async (id) => {
      if (listRuns(existingTaskDir(project, id)).length === 0) notice(`'${id}' has not run yet`);
      const print = args.has('raw')
        ? printRaw
        : args.json
          ? (source: LogSource) => printEvents(id, source)
          : logPrinter();
      for await (const source of readLogs(project, id, request)) {
        print(source);
        if (isOutputClosed()) break;
      }
    });
  },
});

function printRaw(source: LogSource): void {
  if (source.name !== 'stdout' && source.name !== 'stderr') return;
  for (const chunk of source.chunks()) {
    printExactly(source.name === 'stdout' ? STDOUT : STDERR, chunk);
    if (isOutputClosed()) return;
  }
}

function printEvents(id: string, source: LogSource): void {
  for (const event of source.events()) {
    printJson([{ id, run: source.run, log: source.name, ...event }]);
    if (isOutputClosed()) return;
  }
}
