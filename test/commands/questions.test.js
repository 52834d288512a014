import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, TestProject, until, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

const ASKER = `case $1 in
  *"<answer>"*) printf %s "$1" > prompt.txt; dispatch tick;;
  *) dispatch tick; dispatch ipc-ask "Tabs or spaces?" || echo "I was at line 7" > "$DISPATCH_TASK_DIR/context.md";;
esac`;

for (const watch of ['events', 'poll']) {
  test(`a question reaches sentinel and its answer the same worker (by ${watch})`, async () => {
    const project = new TestProject();
    project.env.DISPATCH_WATCH = watch;
    project.ok('spawn', project.brief('ask', [project.gate(), 'printf "Two\\nlines?" | dispatch ipc-ask - > answer']));
    const sentinel = project.start(['sentinel', '--follow', '--json', 'ask']);
    project.open();
    await until(() => sentinel.stdout.includes('question'));
    assert.equal([project.status('ask').state, project.status('ask').question], ['asking', 'Two\nlines?']);
    assert.is(project.ok('sentinel'), 'ask\tquestion\tTwo lines?', 'what is already so is reported at once');
    assert.is(project.run(['ipc-answer', 'ask', '-'], { input: '  007\nsecond\n' }).code, 0);
    const { code, stdout } = await sentinel.exit;
    assert.equal([code, ...jsonLines(stdout).map(({ event, run }) => `${event} ${run}`)], [0, 'question 1', 'done 1']);
    assert.is(project.read('.dispatch/worktrees/ask/answer'), '  007\nsecond\n');
    assert.ok(project.exists(project.task('ask', 'ipc/001.done')));
  });
}

test('sentinel with no ids sees a task that did not exist when it began', async () => {
  const project = new TestProject();
  const sentinel = project.start(['sentinel']);
  project.ok('spawn', project.brief('later', 'dispatch ipc-ask Hello'));
  assert.is((await sentinel.exit).stdout, 'later\tquestion\tHello\n');
});

test('after ask_timeout the task is blocked; an answer resumes it with plan, context and answer', () => {
  const project = withAgent(ASKER, { config: 'ask_timeout: 200ms\nretries: 0\n' });
  const blocked = project.settle(project.ok('brief', 'Style', '--step', 'Read', '--step', 'Write'));
  assert.equal([blocked.state, blocked.question], ['blocked', 'Tabs or spaces?']);
  assert.match(project.read(project.task('style', 'plan.md')), '- [?] Write\n  > Blocked: Tabs or spaces?');
  assert.is(project.ok('sentinel', 'style'), 'style\tblocked\tTabs or spaces?');
  assert.is(project.ok('reconcile'), '');
  project.ok('ipc-answer', 'style', 'Spaces');
  project.ok('wait', 'style');
  const prompt = project.git('show', 'dispatch/style:prompt.txt');
  for (const part of ['- [x] Read\n- [ ] Write', 'I was at line 7', '<answer>Spaces</answer>'])
    assert.match(prompt, part);
});

slow('an answer written with mv resumes a blocked shell task, which gets it without asking again', () => {
  const project = new TestProject({ config: 'ask_timeout: 200ms\n' });
  assert.is(project.finish('ask', 'dispatch ipc-ask Which > answer').state, 'blocked');
  project.sh('cd .dispatch/tasks/ask/ipc; echo this > tmp; mv tmp 001.answer');
  assert.match(project.ok('reconcile'), /^ask\t/);
  project.ok('wait', 'ask');
  assert.is(project.git('show', 'dispatch/ask:answer'), 'this');
  assert.is(project.json('show', 'ask')[0].questions.length, 1);
});

test('an answer that comes after the worker stopped waiting is not lost', async () => {
  const script =
    'case $1 in *"<answer>"*) exit;; esac; dispatch tick; dispatch ipc-ask Q --timeout 1ms; echo > "$TEST_SCRATCH/gave-up"';
  const project = withAgent(
    `${script.replace('echo >', 'echo yes >')}; until [ -e "$TEST_SCRATCH/gate" ]; do sleep 0.02; done`,
  );
  project.ok('spawn', project.ok('brief', 'Late'));
  await project.signal('gave-up');
  project.ok('ipc-answer', 'late', 'Here');
  project.open();
  assert.equal(
    project.json('wait', 'late').map(({ run }) => run),
    [2],
  );
});

slow('a worker that polls for ever is ended, and its task is blocked', () => {
  const project = withAgent('touch half; cd "$DISPATCH_TASK_DIR/ipc"; echo Hello > t; mv t 001.question; sleep 600', {
    config: 'ask_timeout: 100ms\n',
  });
  assert.is(project.settle(project.ok('brief', 'Stubborn')).state, 'blocked');
  assert.is(project.ok('diff', '--name-only', 'stubborn'), 'half');
});

test('of answers that race, one wins whole and the rest exit 1', async () => {
  const project = new TestProject();
  project.ok('spawn', project.brief('race', 'dispatch ipc-ask Which > answer'));
  project.ok('sentinel', 'race');
  const results = await Promise.all(
    [0, 1, 2, 3, 4].map((at) => project.start(['ipc-answer', 'race', `answer ${at}`]).exit),
  );
  assert.equal(results.map(({ code }) => code).sort(), [0, 1, 1, 1, 1]);
  project.ok('wait', 'race');
  assert.is(project.git('show', 'dispatch/race:answer'), `answer ${results.findIndex(({ code }) => code === 0)}`);
  project.fails(1, /has no open question; it is done/, 'ipc-answer', 'race', 'more');
  project.fails(2, /the answer is empty/, 'ipc-answer', 'race', '');
});

test('with no open question, the answer to a blocked task becomes a note and resumes it', () => {
  const project = withAgent(
    'case $1 in *"<note>In the vault</note>"*) dispatch tick;; *) dispatch tick --blocked "no key";; esac',
  );
  assert.is(project.settle(project.ok('brief', 'Key')).state, 'blocked');
  assert.is(project.json('ipc-answer', 'key', 'In the vault')[0].kind, 'note');
  project.ok('wait', 'key');
});

slow('a question asked in prose is shown, and can be answered', () => {
  const project = withAgent(
    'case $1 in *"<note>Blue</note>"*) dispatch tick;; *) echo "Which colour do you want?";; esac',
  );
  assert.is(project.settle(project.ok('brief', 'Paint')).reason, 'incomplete');
  assert.match(project.ok('show', 'paint'), 'Last message\n  Which colour do you want?');
  project.ok('ipc-answer', 'paint', 'Blue');
  project.ok('wait', 'paint');
});

test('asking the same open question again goes on waiting; numbers follow the highest', () => {
  const project = new TestProject();
  project.ok('brief', 'x');
  project.write(project.task('x', 'ipc/007.done'), '');
  for (const text of ['Same', 'Same', 'Other'])
    project.fails(
      124,
      /no answer to question.*\nhint: .*context.md/,
      'ipc-ask',
      text,
      '--task',
      'x',
      '--timeout',
      '1ms',
    );
  project.ok('ipc-answer', 'x', 'second', '--number', '9');
  project.ok('ipc-answer', 'x', 'first');
  project.fails(1, /question 9 of 'x' already has an answer/, 'ipc-answer', 'x', 'again', '--number', '9');
  assert.equal(project.json('ipc-ask', 'Same', '--task', 'x'), [
    { id: 'x', number: 8, question: 'Same', answer: 'first' },
  ]);
});

test.run();
