import type { AgentEvent } from '../../backends/backend.ts';
import { isOutputClosed, paint, STDOUT, write } from '../../cli/output.ts';
import { printable, withoutTerminalCodes } from '../../files/printable.ts';
import { formatDollars } from '../../task/figures.ts';
import type { LogSource } from '../../worker/logs.ts';

const OUTPUT_LINES = 12;
const BATCH = 1 << 16;

/** Prints logs for a person, with a heading wherever the run or the file changes. */
export function logPrinter(): (source: LogSource) => void {
  let heading: string | undefined;
  let isMidLine = false;
  return (source) => {
    const own = `run ${source.run}${source.name === 'stdout' ? '' : `, ${source.name}`}`;
    let pending = '';
    for (const event of source.events()) {
      const text = formatEvent(event);
      if (text === '') continue;
      const isPartial = event.type === 'text' && event.partial === true;
      if (isMidLine && (!isPartial || heading !== own)) pending += '\n';
      if (heading !== own) pending += `${paint('dim', `-- ${own} --`)}\n`;
      pending += text;
      heading = own;
      isMidLine = !text.endsWith('\n');
      if (pending.length < BATCH) continue;
      write(STDOUT, pending);
      pending = '';
      if (isOutputClosed()) return;
    }
    write(STDOUT, pending);
  };
}

function formatEvent(event: AgentEvent): string {
  switch (event.type) {
    case 'text':
      return clean(event.text) + (event.partial ? '' : '\n');
    case 'tool':
      return `${paint('cyan', `> ${clean(event.name)}:`)} ${clean(event.input)}\n`;
    case 'output':
      return formatOutput(event.text, event.failed);
    case 'usage': {
      const cost = event.cost_usd ? `, ${formatDollars(event.cost_usd)}` : '';
      return event.input_tokens
        ? `${paint('dim', `(${event.input_tokens} tokens in, ${event.output_tokens ?? 0} out${cost})`)}\n`
        : '';
    }
    case 'error':
      if (event.message === '' && !event.fatal) return '';
      return `${event.fatal ? paint('red', 'error:') : paint('yellow', 'warning:')} ${clean(event.message)}\n`;
    case 'end':
      return `${paint('dim', event.ok ? '(ended)' : '(ended with an error)')}\n`;
    case 'start':
      return '';
  }
}

function formatOutput(text: string, failed: boolean): string {
  const lines = text.trim() === '' ? [] : clean(text.trimEnd()).split('\n');
  const more = lines.length > OUTPUT_LINES ? [`(${lines.length - OUTPUT_LINES} more lines)`] : [];
  const shown = [...lines.slice(0, OUTPUT_LINES), ...more].map((line) => `  ${paint('dim', line)}\n`);
  return shown.join('') + (failed ? `  ${paint('red', '(failed)')}\n` : '');
}

function clean(text: string): string {
  return printable(withoutTerminalCodes(text));
}
