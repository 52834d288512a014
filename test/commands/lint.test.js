import { renameSync, rmSync, symlinkSync, truncateSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { jsonLines, TestProject } from '../support/project.js';
import { generator, seeds } from '../support/random.js';
import { Linted } from '../support/rules.js';

const filler = Array.from({ length: 20 }, (_, at) => `line number ${at}\n`).join('');

test('it reads the added lines of the working tree, the index or a branch, or whole files', () => {
  const project = new Linted(undefined, { files: { 'a.txt': 'BAD old\n', '.gitignore': 'ignored\n' } });
  project.git('switch', '-qc', 'topic');
  project.commit('second', { 'a.txt': 'BAD old\nBAD committed\n' });
  project.write('a.txt', 'BAD old\nBAD committed\nBAD staged\n');
  project.git('add', 'a.txt');
  project.write('a.txt', 'top\nBAD old\nBAD committed\nmended\n BAD working\n');
  project.write('sub/new.txt', 'x BAD\n');
  project.write('ignored', 'BAD\n');
  const index = project.git('ls-files', '--stage');
  assert.equal(project.places(), ['a.txt:5:2', 'sub/new.txt:1:3']);
  assert.equal(project.places('--staged'), ['a.txt:3:1']);
  assert.equal(project.places('--base', 'trunk'), ['a.txt:3:1', 'a.txt:5:2', 'sub/new.txt:1:3']);
  assert.equal(project.places('--base', 'trunk', '--staged'), ['a.txt:2:1', 'a.txt:3:1']);
  assert.equal(project.places('--base', 'trunk', 'sub'), ['sub/new.txt:1:3']);
  assert.equal(project.places('a.txt', 'ignored'), ['a.txt:2:1', 'a.txt:3:1', 'a.txt:5:2', 'ignored:1:1']);
  assert.equal(project.places('--all'), ['a.txt:2:1', 'a.txt:3:1', 'a.txt:5:2', 'sub/new.txt:1:3']);
  assert.equal(project.places('-C', 'sub', '.'), ['sub/new.txt:1:3']);
  assert.is(project.git('ls-files', '--stage'), index);
});

test('--base leaves out what the other branch has done since', () => {
  const project = new Linted(undefined, { files: { 'a.txt': 'BAD\nkept\n' } });
  project.git('branch', 'topic');
  project.commit('mend', { 'a.txt': 'kept\n' });
  project.git('switch', '-q', 'topic');
  assert.equal(project.places('--base', 'trunk'), []);
});

test('a first commit is linted, with and without the index, and so is a directory with no git', () => {
  const project = new Linted(undefined, { commit: false, files: { 'a.txt': 'ok\nBAD\n' } });
  assert.equal([project.places(), project.places('--staged')], [['a.txt:2:1'], []]);
  project.git('add', '-A');
  assert.equal([project.places(), project.places('--staged')], [['a.txt:2:1'], ['a.txt:2:1']]);
  const plain = new Linted(undefined, { git: false, files: { 'a.txt': 'BAD\n', 'node_modules/b.txt': 'BAD\n' } });
  assert.equal(plain.places('--all'), ['a.txt:1:1']);
  plain.fails(2, /without git[\s\S]*--all/, 'lint');
});

test('odd names keep their lines, whatever git is set to print', () => {
  const names = [
    'a b.txt',
    'quo"te',
    'tab\there',
    'new\nline',
    'ünï 日本.txt',
    'back\\slash',
    '-dash',
    'b/x',
    ':(glob)*',
  ];
  const project = new Linted(undefined, { files: Object.fromEntries(names.map((name) => [name, 'BAD old\n'])) });
  const settings = { 'diff.noprefix': 'true', 'color.ui': 'always', 'diff.external': 'false', 'diff.context': '9' };
  for (const setting of Object.entries({ ...settings, 'diff.interHunkContext': '9' }))
    project.git('config', ...setting);
  for (const name of names) project.write(name, '++ b/README.md\nBAD old\n@@ -1 +2,9 @@\n  BAD\n');
  const expected = names.toSorted().map((name) => `${name}:4:3`);
  assert.equal(project.places(), expected);
  project.git('add', '-A');
  assert.equal(project.places('--staged'), expected);
  assert.match(project.run(['lint']).stdout, /^new line:4:3: error/m);
});

test('a renamed file draws findings for its new lines alone, even if git was not told', () => {
  const project = new Linted(undefined, { files: { 'old.txt': `BAD\n${filler}` } });
  renameSync(project.path('old.txt'), project.path('new.txt'));
  project.write('new.txt', `BAD\n${filler}BAD again\n`);
  assert.equal(project.places(), ['new.txt:22:1']);
  project.git('add', '-A');
  assert.equal([project.places(), project.places('--staged')], [['new.txt:22:1'], ['new.txt:22:1']]);
});

for (const [name, encode] of Object.entries(ENCODINGS)) {
  test(`a file in ${name} has the right lines and columns`, () => {
    const project = new Linted({ end: { pattern: 'BAD$' } }, { files: { 'a.txt': encode('BAD\ncafé\n') } });
    project.write('a.txt', encode('BAD\ncafé\né BAD\nlast\n'));
    assert.equal([project.places(), project.places('a.txt')], [['a.txt:3:3'], ['a.txt:1:1', 'a.txt:3:3']]);
    project.git('add', '-A');
    assert.equal(project.places('--staged'), ['a.txt:3:3']);
  });
}

test('a change of line ends adds no line, and a stray carriage return begins none', () => {
  const project = new Linted(undefined, { files: { 'a.txt': 'BAD\nb\n' } });
  project.write('a.txt', 'BAD\r\nb\r\nc\rd\r\nBAD\r\n');
  assert.equal(project.places(), ['a.txt:4:1']);
});

test('a NUL hides no source code, and what cannot be read is named', () => {
  const project = new Linted(undefined, { files: { 'a.js': 'BAD\n' } });
  project.write('a.js', 'BAD\nconst s = "\0";\nf(BAD)\n');
  project.write('b.bin', '\0\0\0\x01BAD');
  assert.equal(project.places(), ['a.js:3:3']);
  assert.match(project.run(['lint', 'b.bin']).stderr, /skipped 'b.bin': it is not text\n.*1 skipped/);
  project.sh('echo BAD > "$(printf \'caf\\351\')"');
  assert.match(project.run(['lint']).stderr, 'its name is not UTF-8');
  project.fails(2, /would overwrite 'a.js'/, 'lint', '--out', 'a.js');
});

test('binaries, links and deleted files are passed over, and a huge file is named', () => {
  const project = new Linted(undefined, {
    files: { gone: 'BAD, and gone for good\n', 'old.bin': '\0\x01\x02', target: 'BAD\n' },
  });
  for (const name of ['old.bin', 'new.bin'])
    project.write(name, Buffer.from('\x89PNG\0\0\0\x01\nBAD\n\0\0\xff', 'latin1'));
  rmSync(project.path('gone'));
  symlinkSync('target', project.path('link'));
  project.write('z.txt', 'BAD\n');
  assert.equal(project.places(), ['z.txt:1:1']);
  project.git('add', '-A');
  assert.equal(project.places('--staged'), ['z.txt:1:1']);
  project.write('huge.txt', 'BAD\n');
  truncateSync(project.path('huge.txt'), 17 << 20);
  project.fails(1, /skipped 'huge.txt': it is over 16 MB/, 'lint', 'huge.txt', 'z.txt');
});

test('a text file that git is told not to diff is linted all the same', () => {
  const project = new Linted(undefined, { files: { '.gitattributes': '*.txt -diff\n', 'a.txt': 'BAD old\n' } });
  project.write('a.txt', 'BAD old\nBAD new\n');
  assert.equal(project.places(), ['a.txt:2:1']);
});

test('random edits give exactly the lines that were put in', () => {
  for (const seed of seeds(4)) {
    const below = generator(seed);
    const old = Array.from({ length: 60 }, (_, at) => `BAD old ${at}`);
    const project = new Linted(undefined, { files: { 'a.txt': `${old.join('\n')}\n` } });
    const lines = old.flatMap((line, at) => [
      ...(below(5) === 0 ? [`BAD new ${at}`] : []),
      ...(below(5) > 0 ? [line] : []),
    ]);
    project.write('a.txt', `${lines.join('\n')}\n`);
    assert.equal(
      project.hits(),
      lines.flatMap((line, at) => (line.includes('new') ? `bad:${at + 1}` : [])),
      `seed ${seed}`,
    );
  }
});

test('as a pre-commit hook it sees what is being committed, and not what a merge brings in', () => {
  const project = new Linted(undefined, { files: { 'a.txt': 'a\n', 'b.txt': 'b\n' } });
  project.git('switch', '-qc', 'other');
  project.commit('theirs', { 'b.txt': 'BAD theirs\n' });
  project.git('switch', '-q', 'trunk');
  project.write('.git/hooks/pre-commit', '#!/bin/sh\nexec dispatch lint --staged\n', 0o755);
  project.write('a.txt', 'a\nBAD\n');
  for (const command of ['git commit -qam x', 'git commit -qm x a.txt']) {
    const { code, stderr } = project.sh(command);
    assert.equal([code, /a.txt:2:1: error/.test(stderr)], [1, true], stderr);
  }
  project.commit('mine', { 'a.txt': 'a\nfine\n' });
  project.git('merge', '-q', '--no-commit', 'other');
  assert.equal(project.places('--staged'), []);
  project.write('b.txt', 'BAD theirs\nBAD mine\n');
  assert.match(project.sh('git commit -qam merge').stderr, /b.txt:2:1[\s\S]*1 error /);
});

test('globs, the ignore list and --only choose what is run', () => {
  const rules = { any: { pattern: 'x', body: 'Any.' }, ts: { pattern: 'x', files: ['lib/**/*.{ts,tsx}', '!*.d.ts'] } };
  const files = Object.fromEntries(['lib/a/b.tsx', 'lib/c.d.ts', 'vendor/d.ts'].map((name) => [name, 'x\n']));
  const project = new Linted(rules, { files, config: 'rules: { ignore: [vendor] }\n' });
  const found = (...args) => project.findings(...args).map(({ rule, file }) => `${rule} ${file}`);
  assert.equal(found('--all'), ['any lib/a/b.tsx', 'ts lib/a/b.tsx', 'any lib/c.d.ts']);
  assert.equal(found('--all', '--only', 'ts'), ['ts lib/a/b.tsx']);
  assert.equal(found('vendor/d.ts'), ['any vendor/d.ts']);
});

test('warnings and notes exit 0, and a rule can be switched off or set in the configuration', () => {
  const rule = (severity, on = 'files') => ({ pattern: 'x', severity, on, body: `${severity} ${on}` });
  const project = new Linted({ w: rule('warning'), i: rule('info'), o: rule('off'), said: rule('error', 'output') });
  project.write('a', 'x\n');
  assert.equal(project.hits(), ['w:1', 'i:1']);
  project.fails(0, /1 warning, 1 note \(2 rules; 1 line of 1 file\)/, 'lint');
  project.ok('config', 'set', 'rules.severity.i', 'error');
  project.fails(1, /1 error, 1 warning/, 'lint');
});

test('bad usage is named', () => {
  const project = new Linted();
  project.fails(2, /no file or directory 'nope'/, 'lint', 'nope');
  project.fails(2, /no commit 'nope'/, 'lint', '--base', 'nope');
  project.fails(2, /'--all' does not go with '--staged'/, 'lint', '--all', '--staged');
  project.fails(2, /must be one of text, json/, 'lint', '--format', 'xml');
  project.fails(2, /no rule 'bat'[\s\S]*'bad'/, 'lint', '--only', 'bat');
  const { code, stdout, stderr } = new TestProject().run(['lint', '--json']);
  assert.equal([code, jsonLines(stdout), /there are no rules/.test(stderr)], [0, [], true]);
});

test.run();
