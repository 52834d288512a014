import { defineCommand } from '../cli/command.ts';
import { report } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { gatherStats, type ModelStats } from '../history/stats.ts';
import { formatElapsed, formatTotal } from '../task/figures.ts';
import { findProject } from '../task/project.ts';

export const command = defineCommand({
  operands: '',
  count: [0, 0],
  options: {},
  async run(args) {
    const { models, problems } = gatherStats(findProject());
    const heading = ['MODEL', 'TASKS', 'DONE', 'FAILED', 'OTHER', 'RUNS', 'TIME', 'TOKENS IN', 'OUT', 'COST'];
    await printRecords(args.json, models, rowOf, heading);
    report(problems);
    return 0;
  },
});

function rowOf(stats: ModelStats): string[] {
  const { model, tasks, outcomes, runs, time_ms, input_tokens, output_tokens } = stats;
  const done = outcomes.done + outcomes.merged;
  const counts = [tasks, done, outcomes.failed, tasks - done - outcomes.failed, runs];

  return [model, ...counts, formatElapsed(time_ms), input_tokens ?? '-', output_tokens ?? '-', formatTotal(stats)].map(
    String,
  );
}
