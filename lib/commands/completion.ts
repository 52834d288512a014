import { defineCommand, ONE_OR_MORE } from '../cli/command.ts';
import { printJson, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { packagePath } from '../files/package-path.ts';
import { readNamedFile } from '../files/read.ts';
import { complete } from './completion/complete.ts';

const SHELLS = ['bash', 'zsh', 'fish'];

export const command = defineCommand({
  operands: 'bash|zsh|fish|words [WORD]...',
  count: ONE_OR_MORE,
  options: {},
  async run({ operands: [shell = '', ...words], json }, commands) {
    if (shell === 'words') {
      const candidates = await complete(commands, words);
      await printRecords(json, candidates ?? [], ({ word, about }) => [word, about]);
      return candidates ? 0 : 1;
    }
    if (!SHELLS.includes(shell) || words.length > 0)
      throw new DispatchError(
        'input',
        `there is no completion for '${[shell, ...words].join(' ')}'`,
        `the shells are ${SHELLS.join(', ')}`,
      );
    const script = readNamedFile(packagePath('templates', 'completion', `dispatch.${shell}`));
    if (json) printJson([{ shell, script }]);
    else write(STDOUT, script);
    return 0;
  },
});
