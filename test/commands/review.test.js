import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ACCEPT, isAlive, TestProject, withRoles } from '../support/project.js';
import { slow } from '../support/slow.js';

const worker =
  'printf "one\\n  eval(input)\\n" > a.js; echo "I tested it" > "$DISPATCH_TASK_DIR/output.md"; dispatch tick; true';
const say = (reply) => `cat <<'END'\nI read it.\n\`\`\`json\n${JSON.stringify(reply, null, 1)}\n\`\`\`\nEND`;
const REVISE = say({
  verdict: 'revise',
  summary: 'It is unsafe.',
  findings: [
    { file: 'a.js', line: 40, quote: 'eval(input)', message: 'Runs what the user typed' },
    { file: 'a.js', line: 1, quote: 'exec(input)', message: 'Made up' },
  ],
});

slow('the reviewer gets the evidence, and its anchored findings go back to the worker', () => {
  const project = withRoles({ worker, reviewer: `case $DISPATCH_RUN in 001) ${REVISE}\n;; *) ${ACCEPT};; esac` });
  const task = project.settle(
    project.ok('brief', 'Parse input', '--accept', 'It is safe', '--verify', 'printf "%s tests" 12'),
  );
  assert.equal([task.state, task.run], ['done', 2]);
  const [first, second] = project.prompts('reviewer');
  for (const part of [
    'Parse input',
    '+  eval(input)',
    'I tested it',
    '12 tests',
    'unverified: criterion: It is safe',
    'linter',
  ])
    assert.match(first, part);
  assert.match(second, /<earlier>[\s\S]*Runs what the user typed/);
  assert.match(project.prompts('worker')[1], /It is unsafe[\s\S]*a.js:2: error: Runs what the user typed/);
  assert.not.match(project.prompts('worker')[1], 'Made up');
  const { review } = project.json('show', task.id)[0].runs[0];
  assert.equal([review.findings.map(({ line, column }) => [line, column]), review.dropped], [[[2, 3]], 1]);
  assert.match(project.ok('logs', task.id, '--run', '1'), /reviewer-1 --\nI read it/);
  assert.is(project.git('worktree', 'list').split('\n').length, 2);
});

const USELESS = {
  'says nothing': ['true', /said nothing/],
  'accepts in prose': ['echo "LGTM, verdict: accept"', /gave no JSON object/],
  'accepts and crashes': [`${ACCEPT}; echo boom >&2; exit 3`, /exited with 3: boom/],
  'accepts too late': [`${ACCEPT}; sleep 600`, /did not finish within 1s/, 'review_timeout: 1s\n'],
  'accepts what it has edited': [`echo safe > a.js; ${ACCEPT}`, /changed 'a.js', though it may only read/],
  'ticks the plan': ['dispatch tick', /a reviewer only reads/],
};
for (const [name, [reviewer, detail, config]] of Object.entries(USELESS)) {
  test(`a reviewer that ${name} is asked once more, and the task fails`, () => {
    const project = withRoles({ worker, reviewer }, { config });
    const task = project.settle(project.ok('brief', 'Job'));
    assert.equal([task.state, task.reason, task.run, project.prompts('reviewer').length], ['failed', 'review', 1, 2]);
    assert.match(task.detail, detail);
    assert.match(project.read(task.worktree, 'a.js'), 'eval');
  });
}

slow('a blocked verdict waits for a person, whose answer reaches the worker and the next reviewer', () => {
  const reviewer = `case $1 in *"Use version 2"*) ${ACCEPT};; *) ${say({ verdict: 'blocked', summary: 'Which API?' })}\n;; esac`;
  const project = withRoles({ worker, reviewer });
  const task = project.settle(project.ok('brief', 'Job'));
  assert.equal([task.state, task.reason], ['blocked', 'review']);
  project.ok('ipc-answer', 'job', 'Use version 2');
  project.ok('wait', 'job');
  assert.match(project.prompts('worker')[1], /Which API\?[\s\S]*Use version 2/);
});

slow('a shell task, a failed check and --no-review get no reviewer; a named model reviews any task', () => {
  const project = withRoles({ worker }, { config: 'retries: 0\nmodels:\n  strict: { backend: mine }\n' });
  project.finish('steps', 'touch f');
  project.settle(project.ok('brief', 'Red', '--verify', 'false'));
  project.settle(project.ok('brief', 'Trusted', '--no-review'));
  assert.equal(project.prompts('reviewer'), []);
  project.finish('named', 'touch f', '--reviewer', 'strict');
  assert.is(project.json('show', 'named')[0].result.review.model, 'strict');
  project.fails(
    2,
    /which backend runs the model 'nobody'/,
    'spawn',
    project.brief('typo', 'true', '--reviewer', 'nobody'),
  );
});

test('stop ends the reviewer', async () => {
  const project = withRoles({ worker, reviewer: 'echo $$ > "$TEST_SCRATCH/pid"; sleep 600' });
  project.ok('spawn', project.ok('brief', 'Job'));
  const pid = await project.signal('pid');
  assert.is(project.ok('stop', 'job'), 'job\tstopped');
  assert.not(isAlive(pid));
});

slow('verify ID runs the gates and no worker; a refusal stands until the work changes or --review is given', () => {
  const reviewer = `if [ -e "$TEST_SCRATCH/content" ]; then ${ACCEPT}; else ${REVISE}\nfi`;
  const project = withRoles({ worker, reviewer }, { config: 'retries: 0\n' });
  project.settle(project.ok('brief', 'Job', '--verify', 'test ! -e "$TEST_SCRATCH/broken"'));
  project.open('content');
  assert.match(
    project.fails(1, /a.js:2: error/, 'verify', 'job').stdout,
    /^job\tfailed\tverdict\tthe reviewer, mine, asks for changes/,
  );
  assert.is(project.prompts('reviewer').length, 1);
  assert.equal(
    project.json('verify', 'job', '--review').map(({ state, review }) => [state, review.verdict]),
    [['done', 'accept']],
  );
  project.open('broken');
  assert.is(project.run(['verify', 'job']).code, 1);
  assert.equal([project.status('job').reason, project.prompts('worker').length], ['verify', 1]);
  project.fails(2, /'--scope' is for your own changes/, 'verify', 'job', '--scope', 'x');
});

slow('a refusal stands even for a task that needed no review', () => {
  const project = withRoles({ worker, reviewer: REVISE });
  project.settle(project.ok('brief', 'Job', '--no-review'));
  assert.equal([project.run(['verify', 'job', '--review']).code, project.run(['verify', 'job']).code], [1, 1]);
});

slow('verify ID takes in a mend made by hand, and turns no crash into a success', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.write(`${project.finish('x', 'touch a', '--verify', 'test -f b').worktree}/b`, '');
  project.ok('verify', 'x');
  assert.is(project.ok('diff', '--name-only', 'x'), 'a\nb');
  project.finish('crash', 'dispatch tick; exit 3');
  assert.match(project.run(['verify', 'crash']).stdout, /^crash\tfailed\tverdict\tthe worker exited with 3/);
});

slow("verify checks the user's own uncommitted changes, and leaves the index alone", () => {
  const project = withRoles({ reviewer: REVISE }, { files: { 'package.json': '{"scripts": {"test": "x"}}' } });
  assert.match(project.fails(0, /put 'verify: npm test'/, 'verify').stdout, /^-\tdone\tverdict\tnothing was checked/);
  project.fails(1, /nothing to review/, 'verify', '--review');
  project.write('README.md', 'staged\n');
  project.git('add', 'README.md');
  project.write('a.js', 'eval(input)\n');
  const before = project.git('status', '--porcelain');
  project.ok('verify', '--verify', 'test -f a.js');
  project.fails(1, /^no good$/m, 'verify', '--verify', 'echo no good; false');
  assert.match(project.run(['verify', '--scope', '*.md']).stdout, "outside the scope (*.md): 'a.js'");
  assert.equal(project.prompts('reviewer'), []);
  project.fails(1, /a.js:1: error: Runs what the user typed/, 'verify', '--review');
  assert.match(project.prompts('reviewer')[0], /\+staged[\s\S]*\+eval\(input\)/);
  assert.is(project.git('status', '--porcelain'), before);
});

test.run();
