import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { jsonLines, TestProject, withRoles } from '../support/project.js';
import { Linted, reply, ruleFiles } from '../support/rules.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const LESSON = '.dispatch/lessons/a.md';
const RULE = { outcome: 'rule', engine: 'regex', pattern: 'sleep\\(', bad: ['sleep(1)'], good: ['until(f)'] };
const compile = (project, ...args) => jsonLines(project.run(['rules', 'compile', '--json', ...args]).stdout);

/** The judge gives these replies in turn, and then the last again. */
function judged(replies, files = {}) {
  const cases = replies.map((each, at) => `${at < replies.length - 1 ? at + 1 : '*'}) ${reply(each)}\n;;`);
  const judge = `echo >> "$TEST_SCRATCH/calls"; case $(($(wc -l < "$TEST_SCRATCH/calls"))) in\n${cases.join('\n')}\nesac`;
  return withRoles({ judge }, { files: { [LESSON]: '# Never sleep\n\nWait on a condition.\n', ...files } });
}

test('a compiled rule starts as a warning, and its lesson is not compiled again until it changes', () => {
  const project = judged([{ ...RULE, severity: 'error', id: '../../out' }]);
  assert.equal([compile(project, '-n')[0].outcome, project.prompts('judge')], ['pending', []]);
  assert.equal(compile(project), [
    { id: 'never-sleep', outcome: 'accepted', from: LESSON, detail: 'warning; 0 hits in the repository' },
  ]);
  assertConforms('compiled', project.readJson('.dispatch/rules/compiled.json'));
  assert.equal([compile(project), project.prompts('judge').length], [[], 1]);
  project.write(LESSON, '# Never sleep\n\nWait on a condition, always.\n');
  assert.is(compile(project)[0].id, 'never-sleep');
  assert.match(project.ok('rules', 'show', 'never-sleep'), 'always');
  assert.is(compile(project, '--force').length, 1);
});

slow('compiling again keeps the severity of the same pattern, and a rule that was edited by hand', () => {
  const project = judged([RULE, RULE, { ...RULE, pattern: 'sleep' }]);
  compile(project);
  project.ok('rules', 'promote', 'never-sleep');
  project.write(LESSON, '# Never sleep\n\nA typo is mended.\n');
  assert.equal([compile(project)[0].id, project.json('rules')[0].severity], ['never-sleep', 'error']);
  assert.match(compile(project, '--force')[0].detail, "warning, and no longer 'error'");
  const edited = `${project.read('.dispatch/rules/never-sleep.md')}My own words.\n`;
  project.write('.dispatch/rules/never-sleep.md', edited);
  assert.match(compile(project, '--force')[0].detail, "'never-sleep' was edited, and is kept");
  assert.is(project.read('.dispatch/rules/never-sleep.md'), edited);
});

const everywhere = Object.fromEntries(Array.from({ length: 6 }, (_, at) => [`${at}.js`, 'nap(1)\n']));
const UNFIT = {
  'misses a bad example': [{ pattern: 'never' }, /misses the bad example "sleep\(1\)"/],
  'catches a good one': [{ pattern: '\\(' }, /catches the good example "until\(f\)"/],
  'matches all over': [{ pattern: '1' }, /all over the repository: 6 lines in 6 of 7 files/],
  'has no examples': [{ good: [] }, /lacks a bad example or a good one/],
  'is no regex': [{ pattern: '(' }, /Unterminated group/],
  'is no code': [{ engine: 'ast-grep', pattern: 'f(); g()' }, /[mM]ultiple/],
};
for (const [name, [keys, why]] of Object.entries(UNFIT)) {
  test(`a rule that ${name} is rejected, and the model is told why`, () => {
    const project = judged([{ ...RULE, ...keys }], everywhere);
    assert.match(project.fails(1, /^/, 'rules', 'compile').stdout, why);
    assert.match(project.prompts('judge')[1], why);
    assert.equal([project.json('rules'), compile(project), project.prompts('judge').length], [[], [], 2]);
  });
}

test("the lesson's own examples and files hold against the model's", () => {
  const lesson = "---\nfiles: ['test/**']\nbad: ['delay(5)']\n---\nNever sleep.\n";
  const project = judged([RULE, { ...RULE, pattern: '(sleep|delay)\\(', files: ['*'] }], { [LESSON]: lesson });
  assert.is(compile(project)[0].outcome, 'accepted');
  const [{ files, bad }] = project.json('rules');
  assert.equal([files, bad], [['test/**'], ['delay(5)', 'sleep(1)']]);
});

test('a lesson that no pattern can say is settled, and one that got no answer is not', () => {
  const declined = judged([{ outcome: 'none', reason: 'It is advice.' }]);
  assert.is(declined.ok('rules', 'compile'), `-\tdeclined\t${LESSON}\tIt is advice.`);
  assert.equal(compile(declined), []);
  const mute = judged(['no object']);
  assert.equal([compile(mute)[0].outcome, compile(mute, '-n')[0].outcome], ['failed', 'pending']);
});

slow('a lesson with a pattern needs no model, however it was saved', () => {
  const fence = '```';
  const text = `## Lesson - Café\n\n**Pattern:** \`café$\`\n**Example Hit:** \`un café\`\n\nSay coffee.\n
## Lesson - Tree\n\n**Engine:** ast-grep\n**Pattern:**\n${fence}yaml\nrule:\n  kind: debugger_statement\n${fence}\n
### Bad Example\n\n${fence}js\n## Lesson - not one\ndebugger;\n${fence}\n\nTake it out.\n`;
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    const project = new TestProject({ files: { [LESSON]: encode(text) } });
    project.ok('rules', 'compile');
    assert.equal(
      project.json('rules').map(({ id, message, bad }) => [id, message, bad.length]),
      [
        ['cafe', 'Say coffee.', 1],
        ['tree', 'Take it out.', 1],
      ],
      name,
    );
  }
});

test('with no agent, the lessons that need none are compiled first', () => {
  const project = new TestProject({ files: { '.dispatch/lessons/z.md': "---\npattern: 'zzz'\n---\nNo snoring.\n" } });
  project.ok('rules', 'add', '--lesson', '**Pattern:** `x`\n## Lesson — injected\nBe kind.');
  const { stdout, stderr } = project.run(['rules', 'compile']);
  assert.equal(
    [stdout.split('\t').slice(0, 2), /no coding agent/.test(stderr)],
    [['no-snoring', 'accepted'], true],
    stderr,
  );
  assert.is(compile(project, '-n').length, 1);
});

test('an upgrade must be more precise, and the old rule is kept', () => {
  const files = { ...ruleFiles({ nap: { pattern: 'sleep', bad: ['sleep(2)'] } }), 'a.js': 'sleep(1)\nasleep\n' };
  const project = judged([{ ...RULE, pattern: 'slee' }, RULE], files);
  assert.equal(compile(project, '--upgrade'), []);
  project.ok('rules', 'feedback', 'a.js:2', 'reject', 'only a part of a word');
  const [{ outcome, detail }] = compile(project, '--upgrade');
  assert.equal([outcome, /from 2 to 1/.test(detail)], ['accepted', true], detail);
  assert.match(project.prompts('judge')[0], 'only a part of a word');
  assert.match(project.prompts('judge')[1], 'no more precise');
  assert.is(project.read(/is in (.*)/.exec(detail)[1]), files['.dispatch/rules/nap.md']);
  assert.equal([project.json('rules')[0].bad, compile(project, '--upgrade')], [['sleep(2)', 'sleep(1)'], []]);
});

test("an upgrade cannot lose its files, keeps the user's words, and leaves the old verdicts behind", () => {
  const rule = '---\n# After the outage.\npattern: sleep\nflags: i\nowner: ops\n---\n\nWait on a condition.\n';
  const files = { '.dispatch/rules/nap.md': rule, 'a.js': 'sleep(1)\nasleep\n' };
  const project = judged([{ ...RULE, files: ['scr/**'] }, RULE], files);
  project.ok('rules', 'feedback', 'a.js:2', 'reject', 'only a part of a word');
  project.ok('rules', 'compile', '--upgrade');
  assert.match(project.prompts('judge')[1], 'match no file');
  assert.match(project.read('.dispatch/rules/nap.md'), /^---\n# After the outage.\npattern: .*\nowner: ops\n/);
  project.ok('rules', 'promote', 'nap');
  assert.equal(project.json('rules', 'report', '--fix'), []);
  project.ok('rules', 'feedback', 'a.js:1', 'reject', 'a slip');
  assert.is(project.json('rules', 'report')[0].rate, 1);
  project.ok('rules', 'feedback', 'a.js:1', 'accept');
  const [{ verdicts, rate }] = project.json('rules', 'report');
  assert.equal([verdicts, rate], [1, 0]);
});

test("a lesson's front matter reaches its rule, which is not written twice if the ledger is lost", () => {
  const lesson = '---\npattern: nap\nflags: i\nskip: comments\nmessage: Wake up.\n---\n# No naps\n\nThey are slow.\n';
  const project = new Linted({}, { files: { '.dispatch/lessons/a.md': lesson, 'a.js': 'NAP()\n// nap\n' } });
  project.ok('rules', 'compile');
  project.sh('rm .dispatch/rules/compiled.json');
  assert.match(project.ok('rules', 'compile'), 'there already');
  assert.equal(
    project.findings('a.js').map(({ line, message }) => [line, message]),
    [[1, 'Wake up.']],
  );
  assert.is(project.json('rules', 'list').length, 1);
  assert.match(project.ok('rules', 'search', 'NAP'), 'a.md');
});

slow('extract drafts a lesson from a failed gate, once, even after the task is cleaned away', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.finish('t', 'touch a', '--verify', 'echo "the lock file is stale"; false');
  assert.equal([project.json('rules', 'extract', 't', '-n').length, project.exists('.dispatch/lessons')], [1, false]);
  const [{ outcome, path }] = project.json('rules', 'extract', 't');
  assert.equal([outcome, /```\n[^`]*the lock file is stale\n```/.test(project.read(path))], ['drafted', true]);
  project.ok('discard', 't');
  project.ok('clean');
  assert.is(project.json('rules', 'extract', 't')[0].outcome, 'known');
  project.fails(2, /no task 'nope'/, 'rules', 'extract', 'nope');
});

test('extract leaves out rejected findings, and has a model that is named reword the others', () => {
  const findings = ['Needless.', 'Unchecked here.'].map((message, at) => ({
    file: 'a.js',
    line: at + 1,
    quote: `f${at}()`,
    message,
  }));
  const project = withRoles(
    {
      worker: 'printf "f0()\\nf1()\\n" > a.js; dispatch tick',
      reviewer: reply({ verdict: 'revise', summary: 'No.', findings }),
      judge: reply({
        outcome: 'lesson',
        title: 'Check results',
        lesson: 'Look at what a call gives.',
        good: ['ok(f1())'],
      }),
    },
    { config: 'retries: 0\n' },
  );
  project.settle(project.ok('brief', 't'));
  project.ok('rules', 'feedback', 'a.js:1', 'reject', 'it is needed');
  assert.equal(
    project.json('rules', 'extract', 't', '--model', 'mine').map(({ outcome }) => outcome),
    ['rejected', 'drafted'],
  );
  assert.equal(readdirSync(project.path('.dispatch/lessons')), ['check-results.md']);
  assert.match(project.read('.dispatch/lessons/check-results.md'), /Look at what[\s\S]*\nf1\(\)[\s\S]*ok\(f1/);
});

test.run();
