// What dispatch(1) promises of every command's flags, JSON and exit status.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { spellingsOf } from '../../lib/cli/command.ts';
import { COMMANDS } from '../../lib/cli/table.ts';
import { jsonLines, TestProject } from '../support/project.js';

const SHORT = { '--dry-run': '-n', '--all': '-a', '--message': '-m', '--yes': '-y', '--follow': '-f', '--watch': '-w' };

test('a flag has the same short form in every command, and a short form one meaning', async () => {
  for (const [name, { load }] of COMMANDS) {
    for (const [key, option] of Object.entries((await load()).command.options)) {
      const spellings = spellingsOf(option);
      const long = spellings.find((word) => word.startsWith('--'));
      assert.is(key === 'dryRun', long === '--dry-run', `the notice of a dry run goes by the key, in ${name}`);
      if (name !== 'sync') assert.equal(spellings, [SHORT[long] ?? [], long].flat(), `${name} ${long}`);
    }
  }
});

test('a flag that would have no effect is refused, in the same words', () => {
  const project = new TestProject();
  for (const [line, cause] of [
    ['stop --all x', "'--all' does not go with an id"],
    ['diff --stat --patch x', "'--stat' does not go with '--patch'"],
    ['diff --patch --json x', "'--patch' does not go with '--json'"],
    ['route --json --format line x', "'--format line' does not go with '--json'"],
    ['route --format csv x', "'--format' must be one of text, json, line, not 'csv'"],
    ['lint -n', "'--dry-run' needs '--judge' or '--across'"],
    ['config list --weight 3', "'config list' does not take '--weight'"],
    ['breaker reset --for 1m', "'breaker reset' does not take '--for'"],
  ]) {
    const { code, stdout, stderr } = project.run(line.split(' '));
    assert.equal([code, stdout, stderr.split('\n')[0]], [2, '', `dispatch: ${cause}`]);
  }
  assert.match(project.ok('lint', '-n', '-h'), 'usage:');
});

const project = new TestProject({ config: 'retries: 0\n' });

test('every record has its id first, keys in snake case, and times in UTC', () => {
  const check = (value, line) => {
    if (value === null || typeof value !== 'object') return;
    for (const [key, inner] of Object.entries(value)) {
      assert.match(key, /^[a-z0-9]+(_[a-z]+)*$/, `${line}: ${key}`);
      if (inner !== null && /^(started|finished|since|until)$/.test(key))
        assert.is(inner, new Date(inner).toISOString(), line);
      check(inner, line);
    }
  };
  for (const line of [
    "brief A --step '$ echo a > a' --verify true",
    ...['route a', 'spawn --foreground a', 'sentinel a', 'show a', 'logs a', 'diff a', 'note a Fine', 'merge a'],
    ...['why a:1', 'stats', 'breaker trip', 'guard start tdd', 'config set retries 1', 'sync setup ../base'],
    ...['rules add --starter', 'rules list', 'rules search secret'],
  ]) {
    const records = jsonLines(project.sh(`dispatch ${line} --json`).stdout);
    assert.ok(records.length > 0, `${line} prints nothing`);
    for (const record of records) {
      assert.ok(Object.keys(record).indexOf('id') <= 0, line);
      check(record, line);
    }
  }
});

test('a dry run says that it was one', () => {
  const { stdout, stderr } = project.run(['clean', '-n']);
  assert.equal(
    [stdout.split('\t')[0], stderr, project.exists(project.task('a'))],
    ['a', 'dispatch: this was a dry run; nothing was changed\n', true],
  );
});

test('of several faults, one that needs a person sets the exit status', () => {
  project.ok('stop', project.brief('b', 'true'));
  const { stderr } = project.fails(2, /there is no task 'nope'/, 'retry', 'b', 'nope');
  assert.match(stderr, /'b' has not started: .*breaker/);
});

test('a record of no task is passed over in a pipe', () => {
  const input = '-\theld\t7\n{"id":null,"event":"held"}\n{"id":"b","event":"taken"}\n';
  assert.match(project.run(['status', '-'], { input }).stdout, /^b\t[^\n]*\n$/);
});

test('an interrupted command exits 130', async () => {
  const running = project.start(['brief', '--fix-tests', '--verify', `echo on > ../began; ${project.gate()}`]);
  await project.signal('began');
  running.child.kill('SIGINT');
  assert.is((await running.exit).code, 130);
});

test.run();
