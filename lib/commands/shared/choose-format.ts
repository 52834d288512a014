import type { Arguments } from '../../cli/command.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';

/** `--json` is `--format json`, and `text` is the default. */
export function chooseFormat<Format extends string>(args: Arguments<'format'>, formats: readonly Format[]): Format {
  const given = args.value('format') ?? (args.json ? 'json' : 'text');
  const format = formats.find((each) => each === given);
  if (!format) throw new DispatchError('input', `'--format' must be one of ${formats.join(', ')}, not '${given}'`);
  if (args.json && format !== 'json')
    throw new DispatchError('input', `'--format ${format}' does not go with '--json'`);
  return format;
}
