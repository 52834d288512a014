import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { isAlive, kill, TestProject, until, which, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

const HANG = 'echo half > work; echo $$ > "$TEST_SCRATCH/pid"; sleep 600';

for (const command of ['reconcile', 'wait', 'sentinel']) {
  test(`${command} notices a killed runner, ends its worker and saves the work`, async () => {
    const project = new TestProject({ config: 'retries: 0\n' });
    project.ok('spawn', project.brief('x', HANG));
    const worker = await project.signal('pid');
    project.write('.git/worktrees/x/index.lock', '');
    kill(project.runnerPid('x'));
    await project.reach('x', 'failed');
    assert.match(project.run([command, 'x']).stdout, /^x\tfailed/);
    assert.equal([project.readJson(project.task('x', 'result.json')).reason, isAlive(worker)], ['lost', false]);
    assert.is(project.git('show', 'dispatch/x:work'), 'half');
  });
}

test('after a reboot, a pid that another process now has is neither trusted nor ended', async () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.ok('spawn', project.brief('x', HANG));
  await project.signal('pid');
  const path = project.task('x', 'runs/001/runner-1.json');
  const runner = project.readJson(path);
  kill(runner.pid);
  const stranger = project.start([], { file: 'cat', first: [] });
  project.write(path, JSON.stringify({ ...runner, pid: stranger.child.pid, boot: runner.boot && 'an earlier boot' }));
  assert.is(project.ok('reconcile'), 'x\tfailed');
  assert.ok(isAlive(stranger.child.pid));
});

test('a runner killed during the checks is replaced, and the worker does not run again', async () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.ok(
    'spawn',
    project.brief(
      'x',
      'echo ran >> runs',
      '--verify',
      `touch artefact; echo yes > "$TEST_SCRATCH/checking"; ${project.gate()}`,
    ),
  );
  await project.signal('checking');
  kill(project.runnerPid('x'));
  project.open();
  project.ok('wait', 'x');
  assert.equal([project.git('show', 'dispatch/x:runs'), project.ok('diff', '--name-only', 'x')], ['ran', 'runs']);
});

slow('racing passes keep within the worker limit and start each task once', async () => {
  const project = new TestProject({ config: 'workers: 2\n' });
  const ids = ['a', 'b', 'c', 'd', 'e'];
  for (const id of ids) {
    project.write(project.task(id, 'plan.md'), `- [ ] $ ${project.gate()}; echo ran >> runs\n`);
    project.write(project.task(id, 'queued'), '');
  }
  const racers = [['reconcile'], ['spawn', ...ids], ['reconcile'], ['spawn', 'e'], ['reconcile']].map((args) =>
    project.start(args),
  );
  // The limit must hold even when the lock does not.
  const breaker = setInterval(() => project.sh('rm -rf .dispatch/state/start.lock'), 5);
  await Promise.all(racers.map(({ exit }) => exit));
  clearInterval(breaker);
  assert.is(project.json('status').filter(({ state }) => state === 'running').length, 2);
  project.open();
  project.ok('wait');
  for (const id of ids)
    assert.equal([project.git('show', `dispatch/${id}:runs`), readdirSync(project.task(id, 'runs'))], ['ran', ['001']]);
});

slow('stop ends every descendant, one in its own session that ignores TERM too, and retry goes on', async () => {
  const project = new TestProject();
  const stubborn = `${which('setsid') ? 'setsid' : ''} env -i ${which('sh')} -c 'trap "" TERM; echo $$ > "$0/pid"; exec ${which('sleep')} 600' "$TEST_SCRATCH"`;
  project.ok(
    'spawn',
    project.brief('x', ['echo one >> log', `[ $DISPATCH_RUN != 001 ] || { echo half > work; ${stubborn} & wait; }`]),
  );
  const pid = await project.signal('pid');
  assert.is(project.ok('stop', 'x'), 'x\tstopped');
  assert.equal([isAlive(pid), project.git('show', 'dispatch/x:work'), project.ok('reconcile')], [false, 'half', '']);
  assert.match(project.ok('sentinel', 'x'), /^x\tstopped/);
  project.ok('retry', 'x');
  project.ok('wait', 'x');
  assert.is(project.git('show', 'dispatch/x:log'), 'one');
  assert.is(project.ok('stop', 'x'), 'x\tdone');
});

slow('stop --all starts nothing in the freed place, and interrupts a check', async () => {
  const project = new TestProject({ config: 'workers: 1\n' });
  project.ok('spawn', project.brief('a', 'true', '--verify', HANG), project.brief('b', 'true'));
  await project.signal('pid');
  assert.is(project.ok('stop', '--all'), 'b\tstopped\na\tstopped');
  assert.not(project.exists(project.task('b', 'runs')));
  project.ok('retry', 'b');
  project.ok('wait', 'b');
});

test('a runner that cannot be seen is not taken for dead, until stop --force', async () => {
  const project = new TestProject();
  project.ok('spawn', project.brief('x', HANG));
  await project.signal('pid');
  const path = project.task('x', 'runs/001/runner-1.json');
  kill(project.runnerPid('x'));
  const asWorker = { DISPATCH_RUN: '001', DISPATCH_ROOT: project.dir };
  assert.match(
    project.sh('dispatch reconcile; dispatch status', { env: asWorker }).stdout,
    /^x\trunning/,
    'a worker judges no liveness',
  );
  project.write(path, JSON.stringify({ ...project.readJson(path), namespace: 'pid:[1]' }));
  assert.equal([project.ok('reconcile'), project.status('x').state], ['', 'running']);
  assert.is(project.ok('stop', '--force', 'x'), 'x\tstopped');
  assert.is(project.git('show', 'dispatch/x:work'), 'half');
});

slow('silence is reported as a stall and not killed; a change in the worktree is a sign of life', async () => {
  const project = new TestProject({ config: 'stall: 1s\n' });
  const busy = 'until [ -e "$TEST_SCRATCH/gate" ]; do date >> deep/file; sleep 0.05; done';
  project.ok('spawn', project.brief('busy', `mkdir deep; ${busy}`));
  project.ok('spawn', project.brief('quiet', project.gate()));
  assert.is(project.ok('sentinel'), 'quiet\tstalled\tno sign of life for 1s');
  project.fails(124, /timed out/, 'sentinel', 'busy', '--timeout', '1500ms');
  assert.is(project.status('quiet').state, 'running');
  project.open();
  assert.equal(
    project.json('wait').map(({ run }) => run),
    [1, 1],
  );
});

slow("the time for which the runner was asleep does not count against the worker's limit", async () => {
  const project = new TestProject({ config: 'retries: 0\ntimeout: 8s\n' });
  project.ok('spawn', project.brief('x', `echo yes > "$TEST_SCRATCH/began"; ${project.gate()}`));
  await project.signal('began');
  const [runner, asleepAt] = [project.runnerPid('x'), Date.now()];
  kill(runner, 'SIGSTOP');
  await until(() => Date.now() - asleepAt > 8500);
  kill(runner, 'SIGCONT');
  project.fails(124, /is running/, 'wait', 'x', '--timeout', '300ms');
  project.open();
  project.ok('wait', 'x');
});

test('a marker or verdict that a worker writes ends no run', async () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.finish('model', 'true');
  const forge =
    'cd "$DISPATCH_TASK_DIR"; cp ../model/result.json .; cp result.json runs/001; touch ipc/.done; echo yes > "$TEST_SCRATCH/forged"';
  project.ok('spawn', project.brief('x', `${forge}; ${project.gate()}; false`));
  await project.signal('forged');
  assert.equal([project.ok('reconcile'), project.status('x').state], ['', 'running']);
  project.open();
  assert.match(project.run(['wait', 'x']).stdout, /^x\tfailed/);
});

test('prose about being finished or rate-limited decides nothing', () => {
  const project = withAgent('echo "Error 429: rate limit exceeded. The task FAILED."; dispatch tick');
  assert.is(project.settle(project.ok('brief', 'x')).state, 'done');
});

test('starts of one agent CLI are staggered', () => {
  const project = new TestProject();
  project.tool('claude', 'dispatch tick');
  project.ok('spawn', '--foreground', project.ok('brief', 'a'), project.ok('brief', 'b'));
  const [a, b] = ['a', 'b'].map((id) => project.readJson(project.task(id, 'runs/001/run.json')).not_before);
  assert.ok(Date.parse(b) - Date.parse(a) >= 500);
  assert.ok(project.readJson(project.task('b', 'runs/001/exit.json')).ended >= b);
});

test.run();
