import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

const FILES = {
  'src/a.sh': 'echo 1\n',
  'test/all.sh': 'bad=0; for t in test/*.test.sh; do sh $t || { echo FAIL $t; bad=1; }; done; exit $bad\n',
  'test/old.test.sh': 'true\n',
};
const [CODE, REAL, VACUOUS] = [
  'echo "echo 2" > src/a.sh',
  `echo 'test $(sh src/a.sh) = 2' > test/new.test.sh`,
  'echo true > test/new.test.sh',
];

for (const [name, [commands, files, state, detail]] of Object.entries({
  'a test that needs the change': [[REAL, CODE], {}, 'done', /1 test file failed without the change/],
  'no test': [[CODE], {}, 'failed', /no test was added/],
  'a test that passes anyway': [[VACUOUS, CODE], {}, 'failed', /pass without the change too/],
  'a test that hides behind an old failure': [
    [VACUOUS, CODE],
    { 'test/old.test.sh': 'test $(sh src/a.sh) = 2' },
    'failed',
    /on the base alone/,
  ],
  'a real test beside an old failure': [
    [REAL, CODE],
    { 'test/old.test.sh': 'test $(sh src/a.sh) = 2' },
    'done',
    /failed without/,
  ],
})) {
  test(`with ${name}, the task is ${state}`, () => {
    const project = new TestProject({ config: 'retries: 0\n', files: { ...FILES, ...files } });
    const ended = project.finish('t', commands, '--workflow', 'tdd', '--verify', 'sh test/all.sh');
    assert.equal([ended.state, ended.reason], [state, state === 'done' ? null : 'test-first']);
    assert.match(project.readJson(project.task('t', 'result.json')).detail, detail);
    assert.equal(
      [project.read('.dispatch/worktrees/t/src/a.sh'), project.git('worktree', 'list').split('\n').length],
      ['echo 2\n', 2],
    );
  });
}

slow('a runner that is missing on the base is no failing test, and a test must pass with the change', () => {
  const project = new TestProject({ config: 'retries: 0\n', files: { ...FILES, '.gitignore': 'tool\n' } });
  assert.match(
    project.finish('a', [REAL, CODE, 'echo true > tool; chmod +x tool'], '--workflow', 'tdd', '--verify', './tool')
      .detail,
    "set 'setup'",
  );
  project.write('.claude/tdd-dev.local.md', '---\ntestCommand: sh test/all.sh\n---\n');
  assert.match(project.finish('b', [REAL], '--workflow', 'tdd').detail, 'with the change');
  project.fails(2, /no workflow 'nope'/, 'brief', 'x', '--workflow', 'nope');
});

test('the templates set the workflow or the mode, and a worker is told its phases and cannot stop its guard', () => {
  const project = withAgent(
    'printf %s "$1" > "$TEST_SCRATCH/prompt"; dispatch guard stop; dispatch guard status > "$TEST_SCRATCH/status"; dispatch tick',
    { config: 'retries: 0\n' },
  );
  const briefs = ['feature', 'bug', 'refactor'].map((name) =>
    project.read(project.task(project.ok('brief', name, '--template', name), 'brief.md')),
  );
  assert.equal(
    briefs.map((text) => /^(workflow|mode): (\w+)/m.exec(text)[2]),
    ['tdd', 'tdd', 'refactor'],
  );
  project.ok('spawn', 'bug');
  assert.is(project.settle('bug').reason, 'test-first');
  assert.match(project.read(project.scratch, 'prompt'), /regression test[\s\S]*- red: /);
  assert.match(project.read(project.scratch, 'status'), /^tdd\tred/);
});

test.run();
