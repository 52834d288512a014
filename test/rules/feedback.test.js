import { parse } from 'csv-parse/sync';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { TestProject, withRoles } from '../support/project.js';
import { Linted, reply } from '../support/rules.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const LOG = '.dispatch/feedback.csv';
const HEADER = 'date,file,line,rule_source,category,severity,issue,verdict,rationale\n';
const rowsOf = (project) => parse(project.read(LOG), { columns: true });
const standings = (project, ...args) =>
  Object.fromEntries(project.json('rules', 'report', ...args).map((each) => [each.rule ?? each.theme, each]));

test('a verdict is recorded in the nine columns, and its cells stay text', () => {
  const project = new Linted(
    { bad: { pattern: 'BAD', tags: ['style'], body: '@SUM(A1)' } },
    { files: { '=a.txt': 'BAD\n' } },
  );
  project.ok('rules', 'feedback', '=a.txt:1:1', 'reject', '+1, "meant";=2\nso there');
  assert.ok(project.read(LOG).startsWith(HEADER));
  const [{ date, ...row }] = rowsOf(project);
  assert.match(date, /^\d{4}-\d\d-\d\d$/);
  assert.equal(Object.values(row), [
    "'=a.txt",
    '1',
    'lint:bad',
    'style',
    'critical',
    "'@SUM(A1)",
    'REJECT',
    `'+1, "meant";=2 so there`,
  ]);
  assert.equal(standings(project).other.reasons, ['+1, "meant";=2 so there']);
});

test('a verdict must name one finding, and a rejection its reason', () => {
  const project = new Linted({ a: { pattern: 'x', body: 'A.' }, b: { pattern: 'x' } }, { files: { f: 'x\n' } });
  const refuses = (pattern, ...args) => project.fails(2, pattern, 'rules', 'feedback', ...args);
  refuses(/several findings at f:1:\n {2}a: A/, 'f:1', 'accept');
  refuses(/no finding at f:2/, 'f:2', 'accept');
  refuses(/needs a reason/, 'f:1', 'reject', '--rule', 'a');
  refuses(/'maybe' is no verdict/, 'f:1', 'maybe');
  refuses(/not FILE:LINE/, 'f', 'accept');
  assert.not.ok(project.exists(LOG));
  assert.is(project.ok('rules', 'feedback', 'f:2', 'accept', '--rule', 'b'), 'lint:b\tACCEPT\tf:2\tDo not.');
});

slow('verdicts given at once are all kept', async () => {
  const project = new Linted();
  const runs = [1, 2, 3, 4, 5, 6].map((line) =>
    project.start(['rules', 'feedback', `f:${line}`, 'accept', '--rule', 'bad']),
  );
  await Promise.all(runs.map(({ exit }) => exit));
  assert.is(
    rowsOf(project)
      .map(({ line }) => line)
      .sort()
      .join(''),
    '123456',
  );
});

slow('a log that a spreadsheet has saved is added to as it is, and a torn one is left alone', () => {
  const text = `${HEADER}d,é,1,lint:bad,c,minor,i,ACCEPT,r\n`.replaceAll(',', ';');
  const project = new Linted();
  const add = ['rules', 'feedback', 'f:1', 'reject', 'café; thé', '--rule', 'bad'];
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    project.write(LOG, encode(text));
    project.ok(...add);
    const { bad, other } = standings(project);
    assert.equal([bad.rate, other.reasons], [0.5, ['café; thé']], name);
  }
  project.write(LOG, `${HEADER}d,"open\n`);
  project.fails(2, /feedback.csv:2: not valid CSV/, ...add);
  assert.is(project.read(LOG), `${HEADER}d,"open\n`);
});

test('report reads the three layouts by their headers', () => {
  const project = new TestProject({
    files: {
      'a.csv': `${HEADER}d,f,3-9,py:long,style,minor,"Long,\nline",REJECT,ruff passes it\nd,f,1,py:long,c,minor,i,DEFER,later\n`,
      'b.csv':
        'date,source,file,line,issue,severity,verdict,action\nd,bot,f,1,i,low,Rejected,Intentional\nd,bot,f,,i,low,N/A,\nTotal,,,2,,,,\n',
      'c.csv': 'date,file,line,issue,verdict,action\nd,f,1,i,Rejected,the linter allows it\n',
      'd.csv': 'file,verdict\nf,perhaps\n',
    },
  });
  const found = standings(project, 'a.csv', 'b.csv', 'c.csv');
  assert.equal(
    Object.entries(found).map(([name, { rate, count }]) => [name, rate ?? count]),
    [
      ['(no rule)', 1],
      ['py:long', 0.5],
      ['bot', 0.5],
      ['left to a linter', 2],
      ['intended', 1],
    ],
  );
  assert.match(found['py:long'].proposal, "leave out what the project's linter decides");
  project.fails(2, /d.csv:2: 'perhaps' is no verdict/, 'rules', 'report', 'd.csv');
  project.fails(2, /no header with a column 'verdict'/, 'rules', 'report', 'README.md');
});

test('over 30% is noisy and under 10% sound, and --fix lowers only the noisy', () => {
  const rejected = { noisy: 7, edge: 6, low: 2, sound: 1 };
  const rows = Object.entries(rejected).flatMap(([id, count]) =>
    Array.from(
      { length: 20 },
      (_, at) => `d,f,${at},lint:${id},c,minor,i,${at < count ? 'REJECT' : 'ACCEPT'},a fixture\n`,
    ),
  );
  const rules = Object.fromEntries(Object.keys(rejected).map((id) => [id, { pattern: id }]));
  const project = new Linted(rules, { files: { [LOG]: HEADER + rows.join('') } });
  const found = standings(project, '--fix', '-n');
  assert.equal(
    Object.keys(rejected).map((id) => found[id].flags),
    [['rejected'], [], [], ['sound']],
  );
  assert.is(project.git('status', '--short'), '');
  project.fails(0, /1 rule lowered/, 'rules', 'report', '--fix');
  assert.equal(
    project.json('rules').flatMap(({ id, severity }) => (severity === 'warning' ? id : [])),
    ['noisy'],
  );
});

slow('report names the rules that are suppressed, hit comments, or never fire', () => {
  const project = new Linted(
    Object.fromEntries(['hushed', 'chatty', 'idle', 'fine'].map((id) => [id, { pattern: `${id}\\d`, body: id }])),
  );
  const lines = [1, 2, 3, 4, 5].flatMap((n) => [
    `hushed${n} // dispatch-ignore hushed: meant`,
    `// chatty${n}`,
    `fine${n}`,
  ]);
  project.write('a.js', lines.join('\n'));
  const flags = () => Object.values(standings(project)).map(({ rule, flags, hits }) => `${rule} ${flags} ${hits}`);
  project.findings();
  assert.equal(flags(), ['chatty quoted 5', 'hushed suppressed 5']);
  for (let run = 1; run < 10; run++) project.findings();
  assert.equal(flags(), ['chatty quoted 5', 'hushed suppressed 5', 'idle idle 0']);
  assertConforms('rule-metrics', project.readJson('.dispatch/state/rule-metrics.json'));
});

slow("a rejected finding of the reviewer's reaches its next prompt, until it is accepted", () => {
  const findings = [{ file: 'a.js', line: 1, quote: 'f()', message: 'Rename f.' }];
  const project = withRoles(
    { worker: 'echo "f()" > a.js; dispatch tick', reviewer: reply({ verdict: 'revise', summary: 'No.', findings }) },
    { config: 'retries: 0\n' },
  );
  const review = (id) => project.settle(project.ok('brief', id)) && project.prompts('reviewer').at(-1);
  assert.not.match(review('one'), 'Rename f.');
  assert.match(project.ok('rules', 'feedback', 'a.js:1', 'reject', 'house style'), /^review:mine\tREJECT/);
  assert.match(review('two'), '- a.js: Rename f. (rejected: house style)');
  project.ok('rules', 'feedback', 'a.js:1', 'accept', '--task', 'two');
  assert.not.match(review('three'), 'Rename f.');
});

test.run();
