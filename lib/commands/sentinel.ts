import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { isOutputClosed, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { watchAttention } from '../reconcile/wait.ts';
import { findProject } from '../task/project.ts';
import { chooseFormat } from './shared/choose-format.ts';
import { formatOption, LINE_FORMATS } from './shared/format-line.ts';
import { TIMEOUT_OPTION, waitingFor } from './shared/waiting.ts';

export const command = defineCommand({
  operands: '[ID...|-]',
  count: ANY_NUMBER,
  options: {
    follow: { flag: '-f, --follow', help: 'go on, and print each event once' },
    timeout: TIMEOUT_OPTION,
    format: formatOption('STATUS'),
  },
  async run(args) {
    const [format, follows] = [chooseFormat(args, LINE_FORMATS), args.has('follow')];
    const lines = format === 'line' ? await import('./shared/status-lines.ts') : undefined;
    const progress = lines && follows ? new lines.StatusLines() : undefined;
    for await (const { tasks, events } of watchAttention(findProject(), waitingFor(args))) {
      if (progress) write(STDOUT, progress.next(tasks));
      else if (lines)
        write(
          STDOUT,
          events
            .flatMap((event) =>
              tasks.filter(({ id }) => id === event.id).map((task) => lines.attentionLine(task, event)),
            )
            .join(''),
        );
      else await printRecords(format === 'json', events, ({ id, event, detail }) => [id, event, detail]);
      if ((events.length > 0 && !follows) || isOutputClosed()) break;
    }
    return 0;
  },
});
