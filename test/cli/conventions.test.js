import { mkdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

test('--version prints the version of the package', () => {
  const project = new TestProject({ git: false });
  assert.is(project.ok('--version'), project.readJson(import.meta.dirname, '../../package.json').version);
});

test('bad usage exits 2, names the cause and prints no data', () => {
  const project = new TestProject();
  const cases = [
    [/usage: dispatch/],
    [/unknown command 'stauts'\nhint: did you mean 'status'/, 'stauts'],
    [/did you mean '--version'/, 'version'],
    [/no page on 'gate'\nhint: did you mean 'gates'/, 'help', 'gate'],
    [/unknown option '--frob'/, 'status', '--frob'],
    [/'--id' needs a value/, 'brief', 'x', '--id'],
    [/'--id' is given twice/, 'brief', 'x', '--id', 'a', '--id', 'b'],
    [/'--json' takes no value/, 'status', '--json=no'],
    [/too few arguments/, 'ipc-answer', 'x'],
    [/unexpected argument 'two'/, 'brief', 'one', 'two'],
    [/'--timeout' must be a duration/, 'wait', '--timeout', 'soon'],
    [/there is no task 'nope'/, 'show', 'nope'],
    [/'..\/..\/etc' is not a task id/, 'logs', '../../etc'],
    [/cannot change to 'nowhere'/, '-C', 'nowhere', 'status'],
  ];
  for (const [pattern, ...args] of cases) assert.is(project.fails(2, pattern, ...args).stdout, '');
  assert.not(project.exists('.dispatch'));
});

test('every value arrives exactly as typed', () => {
  const project = new TestProject();
  const steps = ['0x10', '1e3', '-', '--json', '- a dash', 'true', 'a=b'];
  const [{ id }] = project.json(
    'brief',
    '--no-worktree',
    '010',
    '--id',
    '007',
    ...steps.flatMap((step) => ['--step', step]),
    '--verify=true',
    '--scope',
    '1.50',
  );
  const [shown] = project.json('show', id);
  assert.equal(
    [shown.id, shown.title, shown.verify, shown.items.map(({ text }) => text)],
    ['007', '010', ['true'], steps],
  );
  assert.is(project.status(project.ok('brief', '--', '--help')).title, '--help');
  assert.is(project.status(project.ok('brief', '-1 is odd')).title, '-1 is odd');
});

test('-C and a subdirectory reach the same project', () => {
  const project = new TestProject();
  mkdirSync(project.path('deep/er'), { recursive: true });
  assert.is(project.run(['brief', 'From below'], { cwd: project.path('deep/er') }).code, 0);
  assert.ok(project.exists(project.task('from-below', 'plan.md')));
  for (const args of [
    ['-C', 'my repo', '-C', 'deep', 'status'],
    ['status', '-C', 'my repo'],
  ]) {
    assert.match(project.run(args, { cwd: project.scratch }).stdout, /^from-below\tnew\t0\/1\t-\tFrom below/);
  }
});

slow('ids come from the first field of each line of input; for "all tasks", only with -', () => {
  const project = new TestProject();
  for (const id of ['a', 'b']) project.brief(id, 'true');
  assert.is(project.run(['route'], { input: 'b\tjunk\r\n\r\na\n' }).stdout, 'b\tshell\tshell\na\tshell\tshell\n');
  assert.is(project.sh('dispatch status --json b | dispatch route | cut -f1').stdout, 'b\n');
  assert.is(project.run(['status'], { input: 'a\n' }).stdout.split('\n').length, 3);
  assert.match(project.run(['status', '-'], { input: 'a\n' }).stdout, /^a\t[^\n]*\n$/);
  for (const command of ['status', 'wait', 'sentinel', 'reconcile']) assert.is(project.ok(command, '-'), '');
  for (const command of ['route', 'spawn', 'merge']) assert.is(project.ok(command), '');
});

test('a command that needs ids does not wait for them at a terminal', async () => {
  const { code, stdout } = await new TestProject().onTerminal('dispatch spawn').exit;
  assert.is(code, 2);
  assert.match(stdout, 'no task given');
});

test('an unknown command runs dispatch-NAME from PATH', () => {
  const project = new TestProject();
  project.tool('dispatch-hello', 'printf "%s|" "$@" "$(basename "$(pwd -P)")"; exit 7');
  assert.equal(project.run(['-C', '..', '-C', 'home', 'hello', '007', 'a b']), {
    code: 7,
    stdout: '007|a b|home|',
    stderr: '',
  });
});

test('a closed pipe ends a command quietly', () => {
  const project = new TestProject();
  project.finish('loud', 'seq 200000');
  for (const command of ['logs loud', 'logs --raw loud', 'logs --json loud']) {
    const { stdout, stderr } = project.sh(`{ dispatch ${command}; echo "exit $?" >&2; } | head -1`);
    assert.equal([stdout.split('\n').length, stderr], [2, 'exit 0\n']);
  }
});

slow('on a terminal a table is aligned and coloured, and hides merged tasks; NO_COLOR is respected', async () => {
  const project = new TestProject();
  project.finish('old', 'touch f');
  project.ok('merge', 'old');
  project.finish('a-long-name', 'true');
  project.brief('b', 'true');
  const coloured = (await project.onTerminal('dispatch status').exit).stdout;
  assert.ok(coloured.includes('\x1b[32mdone\x1b[0m'));
  assert.not.match(coloured, 'old');
  const plain = (await project.onTerminal('dispatch status --all', { NO_COLOR: '1' }).exit).stdout;
  assert.equal(plain.trim().split('\r\n'), [
    'TASK         STATE   PLAN  MODEL  ABOUT',
    'a-long-name  done    1/1   shell  Task a-long-name',
    'b            new     0/1   -      Task b',
    'old          merged  1/1   shell  Task old',
  ]);
  assert.match(project.ok('status'), 'old\tmerged');
  const oneByOne = (await project.onTerminal('dispatch discard b a-long-name', { NO_COLOR: '1' }).exit).stdout;
  assert.is(oneByOne, 'b            discarded\r\na-long-name  discarded\r\n');
});

test.run();
