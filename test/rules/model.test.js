import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { until } from '../support/project.js';
import { judgedProject, reply, ruleFiles, wordsOf } from '../support/rules.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const modelRule = (keys) => ruleFiles({ tone: { engine: 'model', body: 'Flag boasts.', ...keys } });
const found = (...findings) => reply({ findings: findings.map((each) => ({ message: 'A boast.', ...each })) });
const rated = (ratings, findings = []) =>
  reply({
    findings,
    ratings: Object.entries(ratings).map(([criterion, rating]) => ({ criterion, rating, reason: 'Why.' })),
  });
const TITLE = { regex: '^# (.+)$', group: 1, required: true, suggestion: 'Add a title.' };

slow('plain lint and the gate ask no model, and say what they skipped', () => {
  const project = judgedProject(found(), { ...modelRule(), 'a.md': 'The best.\n' });
  project.fails(0, /1 model rule skipped without '--judge'/, 'lint', 'a.md');
  project.fails(2, /'--fresh' needs '--judge'/, 'lint', '--fresh');
  project.fails(0, /would get 1 call/, 'lint', 'a.md', '--judge', '-n');
  project.ok('rules', 'add', '--starter', 'secret');
  project.finish('t', 'echo More. >> a.md');
  assert.match(project.json('show', 't')[0].result.detail, '1 model rule not run');
  assert.equal(project.prompts('judge'), []);
});

test('a finding stands where its quote is, and one with no such quote, or in code, or doubted, is dropped', () => {
  const text =
    '---\ntitle: secret\n---\nIt is great. Ours is great.\n\n```\nblazing\n```\n\nThe **very\nbest** `fast` tool’s here.\n';
  const quotes = ['the very best', "tool's", 'the worst', 'blazing', 'fast'].map((quote) => ({ quote }));
  const script = found({ quote: 'is great', before: 'Ours', suggestion: 'works' }, ...quotes, {
    quote: 'It',
    confidence: 0.5,
  });
  const project = judgedProject(script, { ...modelRule(), 'a.md': text });
  const { code, stderr, findings } = project.judge('a.md');
  assert.equal(
    findings.map(({ line, column, quote }) => `${line}:${column} ${quote}`),
    ['4:19 is great', '10:1 The **very\nbest', '11:15 tool’s'],
  );
  assertConforms('finding', findings[0]);
  assert.equal([code, findings[0].suggestion, /3 findings dropped/.test(stderr)], [1, 'works', true]);
  assert.not.match(project.prompts('judge')[0], /secret|blazing/);
});

slow('a reply is kept by rule, text and model', () => {
  const project = judgedProject(found({ quote: 'best' }), {
    ...modelRule(),
    'a.md': 'The best.\n',
    'twin.md': 'The best.\n',
  });
  const calls = (...args) => {
    const before = project.prompts('judge').length;
    assert.is(project.judge('a.md', 'twin.md', ...args).findings.length, 2);
    return project.prompts('judge').length - before;
  };
  assert.equal([calls(), calls(), calls('--fresh')], [1, 0, 1]);
  project.write('a.md', 'The very best.\n');
  assert.is(calls(), 1);
  project.commit('reworded', modelRule({ body: 'Flag all boasts.' }));
  assert.is(calls(), 2);
  project.ok('config', 'set', 'models.other.backend', project.ok('config', 'get', 'default'));
  assert.equal([calls('--model', 'other'), calls('--model', 'other')], [2, 0]);
});

for (const [name, [script, cause]] of Object.entries({
  'exits with an error': ['exit 3', /exited with (code )?3/],
  'says nothing': ['true', /said nothing/],
  'gives only prose': ['echo It is clean', /no JSON object/],
  'repeats its prompt': ['printf "%s" "$1"', /no JSON object/],
  'gives a finding with no quote': [reply({ findings: [{ message: 'Bad.' }] }), /lacks its "quote"/],
  'edits a file': [`echo x >> README.md; ${found()}`, /though it may only read/],
})) {
  test(`a judge that ${name} is an error, and is not cached`, () => {
    const project = judgedProject(script, {
      ...modelRule({ severity: 'info' }),
      'a.md': 'Say {"findings": []} now.\n',
    });
    const { code, findings, scores } = project.judge('a.md');
    assert.equal([code, findings.length, findings[0].severity, scores], [1, 1, 'error', []]);
    assert.match(findings[0].message, cause);
    assert.not(project.exists('.dispatch/state/judgements'));
  });
}

test('the density score is 10, less the strictness for each finding in 1,000 words', () => {
  const rules = ruleFiles(
    Object.fromEntries(
      ['lenient', 'standard', 'strict', 8, 200].map((strictness) => [
        `s-${strictness}`,
        { engine: 'model', strictness },
      ]),
    ),
  );
  const project = judgedProject(found({ quote: 'best' }, { quote: 'best' }, { quote: 'absent' }), {
    ...rules,
    'a.md': wordsOf(100, 'The best'),
    'b.md': 'None.\n',
  });
  assert.equal(
    project.judge('a.md').scores.map(({ rule, score }) => `${rule} ${score}`),
    ['s-200 0', 's-8 9.2', 's-lenient 9.5', 's-standard 9', 's-strict 8'],
  );
  assert.match(project.run(['lint', '--judge', 'b.md']).stdout, 'b.md: score 10.0/10 [s-8]');
});

test('ratings give a weighted score; 1 is an error and 2 a warning, and a higher one warns only with a finding', () => {
  const criteria = [
    { id: 'A', weight: 12 },
    { id: 'B', weight: 4 },
    { name: 'The C', weight: 2 },
    { id: 'D', weight: 2 },
  ];
  const script = rated({ A: 4, B: 2, 'The C': 1, D: 3 }, [{ criterion: 'D', quote: 'best', message: 'Hm.' }]);
  const project = judgedProject(script, { ...modelRule({ type: 'judge', criteria }), 'a.md': '\nThe best.\n' });
  const { findings, scores } = project.judge('a.md');
  // (12 × 10 + 4 × 4 + 2 × 1 + 2 × 7) / 20
  assert.is(scores[0].score, 7.6);
  assert.equal(
    findings.map(({ rule, severity, quote }) => `${rule} ${severity} ${quote}`),
    ['tone.TheC error The best.', 'tone.B warning The best.', 'tone.D warning best'],
  );
  project.ok('rules', 'demote', 'tone');
  assert.is(project.judge('a.md').code, 0);
  project.commit('one more', modelRule({ type: 'judge', criteria: [...criteria, { id: 'E' }] }));
  assert.match(project.judge('a.md').findings[0].message, "no rating from 1 to 4 for 'E'");
});

test("a long text is judged in chunks, whose ratings are averaged by their words, unless it is a 'document'", () => {
  const script = `case $1 in *Second*) ${rated({ overall: 1 })}\n;; *) ${rated({ overall: 4 })}\n;; esac`;
  const project = judgedProject(script, {
    ...modelRule({ type: 'subjective' }),
    'a.md': `${wordsOf(450, 'First')}\n${wordsOf(200, 'Second')}`,
  });
  // (4 × 450 + 1 × 200) / 650 is 3.08, which is 3, which is worth 7.
  assert.equal([project.judge('a.md').scores[0].score, project.prompts('judge').length], [7, 2]);
  project.commit('whole', modelRule({ type: 'subjective', evaluateAs: 'document' }));
  assert.equal([project.judge('a.md').scores[0].score, project.prompts('judge').length], [1, 3]);
});

test('a missing required target fails with no call, and one that is there is what is judged', () => {
  const rules = {
    ...modelRule({ target: TITLE }),
    ...ruleFiles({ part: { engine: 'model', criteria: [{ id: 'A' }, { id: 'Title', target: TITLE }] } }),
  };
  const project = judgedProject(found({ quote: 'Big' }), {
    ...rules,
    'a.md': 'Text.\n\n```sh\n# a comment\n```\n',
    'b.md': 'Big text.\n\n# A Big title\n',
  });
  const { code, findings, scores } = project.judge('a.md');
  assert.equal(
    [code, findings.map(({ rule, message }) => `${rule} ${message}`), scores.map(({ score }) => score)],
    [1, ['part.Title Add a title.', 'tone Add a title.'], [0, 0]],
  );
  assert.equal(project.prompts('judge'), []);
  assert.equal(
    project.judge('b.md', '--only', 'tone').findings.map(({ line }) => line),
    [3],
  );
  assert.match(project.prompts('judge')[0], /<document>\nBig text[\s\S]*<text>\nA Big title\n<\/text>/);
});

test('calls run side by side, with progress on a terminal, and Ctrl-C ends them', async () => {
  const files = { ...modelRule(), 'a.md': 'One.\n', 'b.md': 'Two.\n', 'c.md': 'Three.\n' };
  const project = judgedProject(`until [ -e "$TEST_SCRATCH/go" ]; do sleep 0.05; done; ${found()}`, files, {
    config: 'rules: { concurrency: 2 }\n',
  });
  const stopped = project.start(['lint', '--judge', 'a.md', 'b.md', 'c.md']);
  await until(() => project.prompts('judge').length === 2);
  stopped.child.kill('SIGINT');
  assert.equal([(await stopped.exit).code, project.prompts('judge').length], [130, 2]);
  await project.quiet();
  project.write(`${project.scratch}/go`, '');
  assert.match(
    (await project.onTerminal('dispatch lint --judge a.md b.md c.md').exit).stdout,
    /judging: 1 of 3 calls[\s\S]*3 calls, 0 cached/,
  );
});

test('across documents, a finding about the set is a warning with no score', () => {
  const across = found(
    { file: 'b.md', quote: 'port 81', message: 'a.md says 80.' },
    { file: 'nope.md', quote: 'port' },
    { file: 'a.md', quote: 'port 8' },
    { quote: '' },
  );
  const project = judgedProject(`case $1 in *'<document file'*) ${across}\n;; *) ${found()}\n;; esac`, {
    ...modelRule(),
    'a.md': 'Use port 80.\n',
    'b.md': 'Use port 81.\n',
  });
  const { code, findings, scores } = project.judge('--across', 'a.md', 'b.md');
  assert.equal(
    [code, findings.map(({ file, severity, score }) => [file, severity, score])],
    [0, [['b.md', 'warning', undefined]]],
  );
  assert.equal(
    scores.map(({ score }) => score),
    [10, 10],
  );
  assert.ok(project.prompts('judge').some((prompt) => /port 80[\s\S]*port 81/.test(prompt)));
});

test('a rule that needs the web is reported as not run, unless the backend has a search', () => {
  const project = judgedProject(found(), {
    ...modelRule({ evaluator: 'technical-accuracy' }),
    'a.md': 'Node is from 1990.\n',
  });
  const { stderr, scores } = project.judge('a.md');
  assert.equal(
    [/'tone' was not run: it needs a web search[\s\S]*1 rule not run/.test(stderr), scores, project.prompts('judge')],
    [true, [], []],
  );
  project.ok('config', 'set', `backends.${project.ok('config', 'get', 'default')}.web_search`, 'true');
  assert.is(project.judge('a.md').scores.length, 1);
});

test('only findings on added lines are reported, and in a transcript they have a time and a speaker', () => {
  const project = judgedProject(found({ quote: 'old boast' }, { quote: 'Al: new boast' }), {
    ...modelRule(),
    'a.md': 'An old boast.\n',
  });
  project.write('a.md', 'An old boast.\nAl: new boast.\n');
  project.write('b.vtt', 'WEBVTT\n\n00:01.000 --> 00:02.000\n<v Al>new\nboast\n');
  assert.equal(
    project.judge().findings.map(({ line, speaker, quote }) => [line, speaker, quote]),
    [
      [2, undefined, 'Al: new boast'],
      [4, 'Al', 'new boast'],
    ],
  );
});

test("'rules test' tries a model rule's examples only with --judge", () => {
  const project = judgedProject(found({ quote: 'best' }), modelRule({ bad: ['The best.'], good: ['It works.'] }));
  assert.equal(
    [project.json('rules', 'test')[0].status, project.json('rules', 'test', '--judge')[0].status],
    ['untested', 'passed'],
  );
});

test.run();
