import manifest from '../../package.json' with { type: 'json' };
import { DispatchError, errorCode, explainError } from '../errors/dispatch-error.ts';
import { report, STDERR, STDOUT, write } from './output.ts';
import { COMMANDS } from './table.ts';

export async function main(argv: readonly string[]): Promise<void> {
  try {
    process.exitCode = await dispatch(argv);
  } catch (error) {
    process.exitCode = report([explainError(error)]);
  }
}

async function dispatch([name, ...rest]: readonly string[]): Promise<number> {
  if (name?.startsWith('-C')) {
    changeDirectory(name.slice(2) || rest.shift());
    return dispatch(rest);
  }
  if (name === '--version' || name === '-v') {
    write(STDOUT, `${manifest.version}\n`);
    return 0;
  }
  const command = name === '--help' || name === '-h' ? 'help' : name;
  if (command === undefined || (command === 'help' && rest.every((word) => word === '--json'))) {
    const { printOverview } = await import('./usage.ts');
    printOverview(command === undefined ? STDERR : STDOUT, COMMANDS, rest.length > 0);
    return command === undefined ? 2 : 0;
  }
  const entry = COMMANDS.get(command);
  if (!entry) return (await import('./external.ts')).runExternal(command, rest, [...COMMANDS.keys(), '--version']);
  const { invoke } = await import('./invoke.ts');
  return invoke(command, entry, rest, COMMANDS, changeDirectory);
}

function changeDirectory(dir: string | undefined): void {
  if (dir === undefined) throw new DispatchError('input', "'-C' needs a value");
  try {
    process.chdir(dir || '.');
  } catch (error) {
    throw new DispatchError(
      'input',
      `cannot change to '${dir}': ${errorCode(error) === 'EACCES' ? 'permission denied' : 'no such directory'}`,
    );
  }
}
