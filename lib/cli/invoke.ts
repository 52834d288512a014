import { DispatchError } from '../errors/dispatch-error.ts';
import { COMMON_OPTIONS, type Entry } from './command.ts';
import { notice, STDOUT, write } from './output.ts';
import { parseArguments } from './parse.ts';

/** Loads a command, checks its arguments against its table, and runs it. */
export async function invoke(
  name: string,
  entry: Entry,
  argv: readonly string[],
  commands: ReadonlyMap<string, Entry>,
  changeDirectory: (dir: string) => void,
): Promise<number> {
  const { command } = await entry.load();
  const options = { ...command.options, ...COMMON_OPTIONS };
  const args = parseArguments(argv, options, name);
  if (args.has('help')) {
    const { commandUsage } = await import('./usage.ts');
    write(STDOUT, commandUsage(name, entry.summary, command.operands, options));
    return 0;
  }
  const [least, most] = command.count;
  const usage = `usage: dispatch ${name} [OPTION]... ${command.operands}`.trimEnd();
  if (args.operands.length < least) throw new DispatchError('input', 'too few arguments', usage);
  if (args.operands.length > most) {
    throw new DispatchError(
      'input',
      `unexpected argument '${args.operands[most]}'`,
      most > 0 ? `put quotes around text with spaces; ${usage}` : usage,
    );
  }
  for (const dir of args.values('directory')) changeDirectory(dir);
  const status = await command.run(args, commands);
  if (args.has('dryRun')) notice('this was a dry run; nothing was changed');
  return status;
}
