import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { needing, TestProject, until, which } from '../support/project.js';
import { slow } from '../support/slow.js';

const project = new TestProject({ files: { 'some file.md': '' } });
for (const id of ['fix-login', 'tidy']) project.ok('brief', `$(touch ran) a: b`, '--id', id);
const after = (...typed) => project.run(['completion', 'words', '--', ...typed]).stdout.match(/^[^\t\n]+/gm) ?? [];

slow('the candidates come from the command table, the tasks and the configuration', () => {
  assert.equal(after('ipc'), ['ipc-answer', 'ipc-ask']);
  assert.equal(after('merge', '--no'), ['--no-squash']);
  assert.equal(after('merge', 'tidy', ''), ['fix-login']);
  assert.equal(
    [after('ipc-answer', 'tidy', ''), after('brief', '--after', 't'), after('brief', '--mode', 'inv')],
    [[], ['tidy'], ['investigate']],
  );
  assert.equal(
    [after('breaker', ''), after('config', 'mi'), after('help', 'track')],
    [['status', 'check', 'trip', 'reset'], ['migrate'], ['trackers']],
  );
  assert.equal(
    [after('retry', '--model', 'hai'), after('-C', project.home, 'show', ''), after('-C', 'nowhere', 'show', '')],
    [['haiku'], [], []],
  );
  assert.is(project.run(['completion', 'words', '--', 'brief', '--from', '']).code, 1);
  assert.equal(
    [after('schedule', 'install', '--with', 's'), after('config', 'set', 'budget.d')],
    [['systemd'], ['budget.day']],
  );
  project.fails(2, /no completion for 'csh'/, 'completion', 'csh');
});

const STARTS = {
  bash: ['--norc -i', 'eval "$(dispatch completion bash)"'],
  zsh: ['-f -i', 'autoload -U compinit; compinit -u -D; eval "$(dispatch completion zsh)"'],
};
for (const [shell, [flags, setUp]] of Object.entries(STARTS))
  needing(shell)(`Tab completes a command, an option, a task and a file in ${shell}`, async () => {
    const terminal = project.onTerminal(`${which(shell)} ${flags}`);
    const type = async (keys, sign) => {
      terminal.child.stdin.write(`${keys}\n`);
      await until(() => terminal.stdout.includes(sign), `${sign} in ${terminal.stdout}`);
    };
    await type(`${setUp}; echo "rea""dy"`, 'ready');
    await type('dispatch stat\tu\t--js\tfix\t', '"id":"fix-login"');
    await type('dispatch text tokens some\t; echo "status $?"', 'status 0');
    terminal.child.stdin.end('exit\n');
    await terminal.exit;
    assert.not.ok(project.exists('ran'));
  });

needing('fish')('fish completes tasks, with their states, and files', () => {
  const complete = (line) =>
    project.exec(which('fish'), ['-c', `dispatch completion fish | source; complete -C '${line}'`]).stdout;
  assert.is(complete('dispatch show fi'), 'fix-login\tnew: $(touch ran) a: b\n');
  assert.match(complete('dispatch brief --from som'), 'some file.md');
});

test.run();
