// TOTEM=DIR also tries a real .totem directory.
import { createHash } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/project.js';
import { Linted, totemFile } from '../support/rules.js';

const withTotem = (...rules) => new Linted({}, { files: totemFile(...rules) });

test('only an error of a hard rule blocks', () => {
  const tree = (name) => ({ engine: 'ast-grep', astGrepPattern: `${name}()` });
  const project = withTotem(
    { lessonHash: 'a', pattern: 'a\\(', severity: 'error' },
    { lessonHash: 'b', pattern: 'b\\(', ruleClass: 'hard' },
    { lessonHash: 'c', ...tree('c') },
    { lessonHash: 'd', ...tree('d'), ruleClass: 'advisory' },
    { lessonHash: 'e', engine: 'ast-grep', astGrepYamlRule: { rule: { pattern: 'e()' } }, severity: 'warning' },
    ...['archived', 'untested-against-codebase', 'pending-verification'].map((status) => ({
      lessonHash: status,
      pattern: '(',
      status,
    })),
    { lessonHash: 'query', engine: 'ast', astQuery: '(call_expression) @violation' },
  );
  project.write('a.ts', 'a()\nb()\nc()\nd()\ne()\n');
  assert.equal(
    project.findings().map(({ rule, severity }) => `${rule} ${severity}`),
    ['a warning', 'b error', 'c error', 'd warning', 'e warning'],
  );
  project.fails(1, /tree-sitter queries: 'query'/, 'lint');
  assert.is(project.git('status', '--short', '.totem'), '');
});

test('globs, comments, strings and requirements are as Totem has them', () => {
  const project = withTotem(
    { lessonHash: 'a', pattern: 'BAD', fileGlobs: ['*.ts', 'Makefile', '!**/*.test.ts'], excludeGlobs: ['old/**'] },
    { lessonHash: 'b', pattern: 'fetch', requires: { pattern: 'signal', scope: 'line' } },
    { lessonHash: 'c', pattern: 'open', requires: { pattern: '^close', scope: 'file' } },
  );
  for (const name of ['a.test.ts', 'old/a.ts', 'a.js', 'sub/Makefile']) project.write(name, 'BAD\n');
  project.write('.hidden/a.ts', '// BAD\nf(\n  "BAD",\n  g("BAD"));\nfetch(a)\nfetch(a, signal)\nopen()\nclose()\n');
  assert.equal(project.places(), ['.hidden/a.ts:4:6', '.hidden/a.ts:5:1', 'sub/Makefile:1:1']);
});

test("Totem's comments suppress any rule", () => {
  const project = new Linted();
  const lines = [
    'BAD // totem-ignore',
    'BAD',
    '// totem-ignore-next-line',
    'BAD',
    '# totem-context: meant',
    'BAD',
    'BAD',
    'BAD // shield-context: old',
  ];
  project.write('a.js', lines.join('\n'));
  assert.equal(project.hits(), ['bad:2', 'bad:7']);
});

test('broken entries are listed with their lines, and lessons with no rules file are an error', () => {
  const project = withTotem({ lessonHash: 'a', pattern: '(' }, { lessonHash: 'b', engine: 'ast-grep' });
  project.fails(2, /2 rules cannot run:\n.*compiled-rules.json:\d+: .*Unterminated.*\n.*no pattern/, 'lint');
  project.write('.totem/compiled-rules.json', '{"version": 2, "rules": []}');
  project.fails(2, /version 2/, 'lint');
  new Linted({}, { files: { '.totem/lessons.md': '## Lesson — A\n\nText.\n' } }).fails(2, /rules compile/, 'lint');
});

test('a lesson that Totem has compiled is not compiled again, and a new one is', () => {
  const lessonHash = createHash('sha256').update('Old\nNever wait.').digest('hex').slice(0, 16);
  const project = withTotem({ lessonHash, pattern: 'wait' });
  const added =
    '## Lesson - New\n\n**Pattern:** `sleep\\(`\n**Scope:** *.js, *.ts\n**Severity:** error\n\nNever sleep.\n';
  project.write('.totem/lessons/both.md', `## Lesson — Old\n\n**Tags:** a, b\n\nNever wait.\n\n${added}`);
  assert.equal(
    project.json('rules', 'compile').map(({ id, outcome }) => [id, outcome]),
    [['new', 'accepted']],
  );
  project.write('a.js', 'wait(); sleep(1)\n');
  assert.equal(
    project.findings().map(({ rule, severity }) => [rule, severity]),
    [
      [lessonHash, 'warning'],
      ['new', 'warning'],
    ],
  );
});

test("Totem's rule tests are run, and promoting its rule leaves its file alone", () => {
  const project = withTotem({ lessonHash: '0123456789abcdef', pattern: 'BAD', badExample: 'BAD' });
  project.write(
    '.totem/tests/t.md',
    '---\nrule: 0123456789abcdef\n---\n## Should fail\n```\nBAD\nmissed\n```\n## Should pass\n```\nok\n```\n',
  );
  assert.match(project.run(['rules', 'test']).stdout, /failed\tmisses the bad example "missed"\n$/);
  project.ok('rules', 'promote', '012345');
  assert.equal([project.json('rules')[0].severity, project.git('diff', '.totem')], ['error', '']);
});

(process.env.TOTEM ? test : test.skip)(
  'every active rule of a real project loads, runs and passes its examples',
  () => {
    const project = new Linted({});
    cpSync(process.env.TOTEM, project.path('.totem'), { recursive: true });
    const active = project
      .readJson('.totem/compiled-rules.json')
      .rules.filter(({ status = 'active' }) => status === 'active');
    assert.equal(
      project.json('rules', 'test').map(({ id }) => id),
      active.map(({ lessonHash }) => lessonHash),
    );
    for (const name of ['cli', 'core', 'mcp'])
      cpSync(join(ROOT, 'lib/sync'), project.path('packages', name, 'src'), { recursive: true });
    const findings = project.findings();
    assert.equal(
      [findings.length > 0, findings.filter(({ message }) => message.includes('is not checked'))],
      [true, []],
    );
    console.log(
      `${active.length} rules, ${project.json('rules').filter(({ severity }) => severity === 'error').length} of which can block`,
    );
  },
);

test.run();
