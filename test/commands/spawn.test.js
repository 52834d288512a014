import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { isAlive, kill, TestProject, until, which } from '../support/project.js';
import { slow } from '../support/slow.js';

test('the queue drains by itself, within the worker limit, each running task with its own port', async () => {
  const project = new TestProject({ config: 'workers: 2\n' });
  const ids = ['a', 'b', 'c', 'd', 'e'];
  const log = (what) => `echo ${what} $DISPATCH_PORT >> "$TEST_SCRATCH/log"`;
  for (const id of ids) project.brief(id, [log('+'), project.gate(), log('-')]);
  assert.equal(
    project.json('spawn', ...ids).map(({ state }) => state),
    ['running', 'running', 'queued', 'queued', 'queued'],
  );
  await until(
    () => project.exists(project.scratch, 'log') && project.read(project.scratch, 'log').split('\n').length === 3,
  );
  project.open();
  await until(() => ids.every((id) => project.exists(project.task(id, 'result.json'))));
  const ports = new Set();
  for (const [sign, port] of project
    .read(project.scratch, 'log')
    .trim()
    .split('\n')
    .map((line) => line.split(' '))) {
    assert.is(ports.has(port), sign === '-');
    ports[sign === '+' ? 'add' : 'delete'](port);
    assert.ok(ports.size <= 2);
  }
  assert.ok(project.json('status').every(({ state }) => state === 'done'));
  await project.quiet();
});

test('racing spawns start a task once', async () => {
  const project = new TestProject();
  project.brief('once', 'echo ran >> "$TEST_SCRATCH/runs"');
  const results = await Promise.all(Array.from({ length: 6 }, () => project.start(['spawn', 'once']).exit));
  assert.equal(
    results.map(({ code }) => code),
    [0, 0, 0, 0, 0, 0],
  );
  project.ok('wait', 'once');
  assert.equal([project.read(project.scratch, 'runs'), readdirSync(project.task('once', 'runs'))], ['ran\n', ['001']]);
});

test('the time limit ends every descendant and keeps the work', async () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  const apart = which('setsid') ? 'setsid' : '';
  const step = `echo half > work; (${apart} sleep 600 & echo $! > "$TEST_SCRATCH/pid"); sleep 600`;
  const { state, reason, detail } = project.finish('slow', step, '--timeout', '2s');
  assert.equal([state, reason, detail], ['failed', 'timeout', 'the worker did not finish within 2s']);
  assert.is(project.git('show', 'dispatch/slow:work'), 'half');
  assert.not(isAlive(await project.signal('pid')));
});

test('a process that keeps the output open holds nothing up, and is ended with the run', async () => {
  const project = new TestProject();
  assert.is(project.finish('daemon', 'sleep 600 & echo $! > "$TEST_SCRATCH/pid"').state, 'done');
  assert.not(isAlive(await project.signal('pid')));
});

slow('a killed runner is never shown as running, and wait recovers its task', async () => {
  const project = new TestProject();
  project.ok(
    'spawn',
    project.brief(
      'lost',
      `echo $DISPATCH_RUN >> runs; echo $$ > "$TEST_SCRATCH/pid"; [ $DISPATCH_RUN = 002 ] || sleep 600`,
    ),
  );
  const worker = await project.signal('pid');
  kill(project.runnerPid('lost'));
  await project.reach('lost', 'failed');
  assert.is(project.status('lost').reason, 'lost');
  project.ok('wait', 'lost');
  assert.not(isAlive(worker));
  assert.is(project.git('show', 'dispatch/lost:runs'), '001\n002');
});

test('a task directory that git tracks is started only when asked', () => {
  const project = new TestProject({
    files: { '.dispatch/tasks/pulled/plan.md': '- [ ] $ true\n', '.dispatch/tasks/pulled/queued': '' },
  });
  assert.is(project.ok('reconcile'), '');
  assert.equal([project.status('pulled').state, project.status('pulled').reason], ['new', 'tracked']);
  assert.is(project.settle('pulled').state, 'done');
});

test('a task queued by hand that cannot start fails with the reason', () => {
  const project = new TestProject();
  project.write(project.task('stuck', 'plan.md'), '- [ ] Think\n');
  project.write(project.task('stuck', 'queued'), '');
  assert.is(project.ok('reconcile'), 'stuck\tfailed');
  assert.match(project.status('stuck').detail, /no coding agent is installed/);
});

test('a branch with no commit is refused before anything is queued', () => {
  const project = new TestProject({ commit: false });
  project.fails(
    1,
    /'trunk' has no commit to start from\nhint: make a first commit/,
    'spawn',
    project.brief('early', 'true'),
  );
  project.commit('first');
  assert.is(project.settle('early').state, 'done');
});

test('wait and sentinel give up with 124', () => {
  const project = new TestProject();
  project.ok('spawn', project.brief('slow', project.gate()));
  project.fails(124, /timed out after 200ms: 'slow' is running/, 'wait', '--timeout', '200ms');
  project.fails(124, /timed out/, 'sentinel', 'slow', '--timeout', '0s');
});

test.run();
