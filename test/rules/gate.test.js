import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withRoles } from '../support/project.js';
import { Linted, reply, ruleFiles } from '../support/rules.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const RULES = { bad: { pattern: 'BAD', body: 'Write GOOD.\n\nBAD loses the last record.' } };
const resultOf = (project, id) => project.readJson(project.task(id, 'result.json'));
const gateOf = (project, id) => resultOf(project, id).gates.find(({ name }) => name === 'lint');

slow("a task's added lines are linted, and its findings go back to the worker", () => {
  const worker =
    '[ $DISPATCH_RUN = 001 ] && word=BAD || word=GOOD; printf "BAD old\\n$word\\n" > a.txt; dispatch tick || :';
  const project = withRoles({ worker }, { files: { ...ruleFiles(RULES), 'a.txt': 'BAD old\n' } });
  const { state, detail } = project.settle(project.ok('brief', 'Extend'));
  assert.is(state, 'done', detail);
  const [first, second] = project.prompts('worker');
  assert.match(first, 'dispatch lint');
  assert.match(second, /BAD loses the last record[\s\S]*a\.txt:2.*Write GOOD/);
  assert.not.match(second, 'a.txt:1');
  assert.is(project.prompts('reviewer').length, 1);
  const failed = project.readJson(project.task('extend', 'runs/001/result.json'));
  assertConforms('result', failed);
  assert.is(failed.gates.find(({ name }) => name === 'lint').findings[0].line, 2);
});

slow('the rules are those from before the run, whatever the worker does to them', () => {
  const project = new Linted(RULES, { config: 'retries: 0\n' });
  const ways = {
    deletes: 'git rm -q .dispatch/rules/bad.md',
    configures: 'echo "rules: { ignore: [a.txt] }" >> .dispatch/config.yaml',
    hides: 'echo "a.txt binary" > .gitattributes',
    reaches: 'rm "$DISPATCH_ROOT/.dispatch/rules/bad.md"',
  };
  for (const [id, way] of Object.entries(ways)) {
    const { state, detail } = project.finish(id, [way, 'echo BAD > a.txt'], '--scope', '*', '--scope', '.dispatch/**');
    assert.equal([id, state, /a\.txt:1 \(bad\)/.test(detail)], [id, 'failed', true], detail);
  }
});

test('a warning fails no task, and a suppression is named in the verdict', () => {
  const project = new Linted({ ...RULES, odd: { pattern: 'ODD', severity: 'warning' } });
  assert.is(project.finish('t', 'printf "ODD\\nBAD # dispatch-ignore bad: a sample\\n" > a.txt').state, 'done');
  assert.match(
    gateOf(project, 't').detail,
    /with 1 warning; 1 error suppressed by a comment: bad at a\.txt:2 \(a sample\)/,
  );
  assert.match(project.ok('show', 't'), 'a sample');
});

test('a broken rule fails the task before any worker is paid for', () => {
  const project = withRoles({ worker: 'dispatch tick' }, { files: ruleFiles({ bad: { pattern: '(' } }) });
  const { state, detail } = project.settle(project.ok('brief', 'Work'));
  assert.equal([state, /bad\.md:2/.test(detail), project.prompts('worker')], ['failed', true, []], detail);
});

test('a rule that runs away fails the gate', () => {
  const config = 'retries: 0\nrules: { timeout: 300ms }\n';
  const project = new Linted({ slow: { pattern: '^(a+)+$', severity: 'warning' } }, { config });
  assert.is(project.finish('t', `echo ${'a'.repeat(80)}! > a.txt`).state, 'failed');
  assert.match(gateOf(project, 't').findings[0].message, 'ran out of time');
});

slow('a review finding becomes a lesson, then a rule, which fails the next task that repeats the mistake', () => {
  const finding = {
    file: 'first.js',
    line: 1,
    quote: 'JSON.parse(readFileSync(path))',
    message: 'Settings are parsed with no validation; use loadSettings.',
  };
  const project = withRoles(
    {
      worker: `echo 'JSON.parse(readFileSync(path))' > $DISPATCH_TASK.js; dispatch tick`,
      reviewer: `if [ $DISPATCH_TASK = first ]; then ${reply({ verdict: 'revise', summary: 'No.', findings: [finding] })}
else ${reply({ verdict: 'accept', summary: 'I missed it.', findings: [] })}
fi`,
      judge: reply({
        outcome: 'rule',
        engine: 'ast-grep',
        pattern: 'JSON.parse(readFileSync($$$))',
        message: 'Use loadSettings.',
        bad: ['JSON.parse(readFileSync(a, "utf8"))'],
        good: ['loadSettings(path)'],
      }),
    },
    { config: 'retries: 0\n' },
  );
  const run = (id) => project.settle(project.ok('brief', 'Read the settings', '--id', id));
  assert.is(run('first').state, 'failed');
  assert.is(run('unaware').state, 'done');

  const [lesson] = project.json('rules', 'extract', 'first');
  assert.match(project.read(lesson.path), finding.message);
  const [{ id: rule, outcome }] = project.json('rules', 'compile');
  assert.is(outcome, 'accepted');
  assert.match(project.prompts('judge')[0], finding.quote);

  assert.is(run('warned').state, 'done');
  assert.match(project.prompts('worker').at(-1), finding.message);
  assert.is(gateOf(project, 'warned').findings[0].severity, 'warning');

  project.ok('rules', 'promote', rule);
  const reviews = project.prompts('reviewer').length;
  const { state, detail } = run('repeats');
  assert.equal([state, detail.includes(`repeats.js:1 (${rule})`)], ['failed', true], detail);
  assert.is(project.prompts('reviewer').length, reviews);
});

test.run();
