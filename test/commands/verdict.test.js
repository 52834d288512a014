import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

const WORKERS = {
  'exits 0 with open items': [
    'dispatch tick',
    'failed',
    'incomplete',
    /1 of 2 items not ticked, the first being 'Two'/,
  ],
  'ticks all but exits 3': [
    'touch ok; dispatch tick; dispatch tick; echo oh no >&2; exit 3',
    'failed',
    'exit',
    /exited with 3: oh no/,
  ],
  'is killed': ['kill -9 0', 'failed', 'exit', /ended by SIGKILL/],
  'ticks all but fails the check': ['dispatch tick; dispatch tick', 'failed', 'verify', /'test -f ok' exited with 1/],
  'reports an error': ['dispatch tick --error "no API"; dispatch tick', 'failed', 'error', /^no API$/],
  'blocks an item': ['dispatch tick --blocked "need a key"', 'blocked', 'blocked', /^need a key$/],
  'only says that it is done': [
    'echo All done; touch "$DISPATCH_TASK_DIR/ipc/.done"',
    'failed',
    'incomplete',
    /2 of 2/,
  ],
  'empties its plan': [
    'touch ok; : > "$DISPATCH_TASK_DIR/plan.md"',
    'failed',
    'incomplete',
    /2 of 2 items not ticked.*edits to 'plan.md' during the run were undone/,
  ],
  'removes its check from the brief': [
    'rm "$DISPATCH_TASK_DIR/brief.md"; dispatch tick; dispatch tick',
    'failed',
    'verify',
    /test -f ok/,
  ],
  'does the work': ['touch ok; dispatch tick; dispatch tick', 'done', null, /1 check passed/],
};

for (const [name, [script, state, reason, detail]] of Object.entries(WORKERS)) {
  test(`a worker that ${name} is ${state}`, () => {
    const project = withAgent(script, { config: 'retries: 0\n' });
    project.ok('spawn', project.ok('brief', 'Job', '--step', 'One', '--step', 'Two', '--verify', 'test -f ok'));
    assert.is(project.run(['wait', 'job']).code, state === 'done' ? 0 : 1);
    const task = project.status('job');
    assert.equal([task.state, task.reason], [state, reason], task.detail);
    assert.match(task.detail, detail);
    assert.is(project.exists(project.task('job', 'ipc/.done')), state !== 'blocked');
  });
}

test("the task's checks and the project's both run, on the committed work, while the task shows as checking", async () => {
  const project = new TestProject({ config: 'retries: 0\nverify:\n  - echo project says no; false\n' });
  project.ok('spawn', project.brief('both', 'touch made', '--verify', `${project.gate()}; git cat-file -e HEAD:made`));
  await project.reach('both', 'checking');
  project.open();
  assert.is(project.run(['wait', 'both']).code, 1);
  assert.equal(
    project.json('show', 'both')[0].result.gates.map(({ name, passed }) => `${name} ${passed}`),
    ['plan true', 'mode true', 'scope true', 'verify true', 'verify false'],
  );
  assert.match(project.ok('show', 'both'), /FAILED .*exited with 1\n +project says no/);
  project.fails(1, /it is failed, not done/, 'merge', 'both');
});

slow('a check that never ends fails at the time limit', () => {
  const project = new TestProject({ config: 'retries: 0\ntimeout: 2s\n' });
  assert.match(project.finish('hang', 'true', '--verify', 'sleep 600').detail, /did not end within 2s/);
});

test('a failed run is tried again, and told why', () => {
  const project = withAgent('dispatch tick; case $1 in *"needs a semicolon"*) touch ok;; esac; true');
  project.ok('brief', 'Job', '--verify', 'test -f ok || { printf "needs a %s" semicolon; false; }');
  assert.equal([project.settle('job').state, project.status('job').run], ['done', 2]);
});

test('retries are counted, and a failing shell step stops the plan and is marked', () => {
  const project = new TestProject({ config: 'retries: 2\n' });
  const { state, run, detail } = project.finish('steps', ['echo once >> log', 'echo bad; exit 4', 'touch never']);
  assert.equal([state, run], ['failed', 3]);
  assert.match(detail, /^step 2 exited with 4/);
  assert.equal(
    project.json('show', 'steps')[0].items.map(({ state }) => state),
    ['done', 'error', 'open'],
  );
  assert.is(project.git('show', 'dispatch/steps:log'), 'once');
});

test('what a check changes in tracked files is committed and checked again', () => {
  const project = new TestProject({ files: { f: '' } });
  const fix = 'sed s/bad/good/ f > out; cat out > f';
  assert.match(
    project.finish('tidy', 'echo bad > f', '--verify', fix, '--verify', 'grep good f').detail,
    /changes to 'f' are committed/,
  );
  project.ok('merge', 'tidy');
  assert.equal([project.read('f'), project.exists('out')], ['good\n', false]);
});

test('an edit to a file that the set-up provided is said to be left out', () => {
  const project = new TestProject({ config: 'setup: echo 1 > made\n' });
  assert.match(
    project.finish('x', 'echo 22 > made').detail,
    /edits to 'made', which the set-up provided, are left out/,
  );
  assert.match(project.ok('merge', 'x'), 'it has no change that git keeps');
});

test.run();
