import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { TestProject } from '../support/project.js';
import { Linted, ruleText } from '../support/rules.js';
import { slow } from '../support/slow.js';

test('add writes a rule that list, show and lint then have', () => {
  const project = new TestProject();
  const pattern = String.raw`\beval\(['"]: #`;
  const keys = [
    '--pattern',
    pattern,
    '--files',
    '*.js',
    '--skip',
    'comments',
    '-m',
    'Parse it.\n\n---\nIt runs input.',
  ];
  const add = ['rules', 'add', 'no-eval', ...keys, '--bad', 'eval(": #")', '--good', '007'];
  project.ok(...add, '-n');
  assert.not.ok(project.exists('.dispatch/rules'));
  assert.is(project.ok(...add), 'no-eval\tadded\t.dispatch/rules/no-eval.md');
  assert.is(project.ok('rules'), 'no-eval\terror\tregex\tParse it.');
  const [shown] = project.json('rules', 'show', 'no-eval');
  assert.equal([shown.pattern, shown.files, shown.good], [pattern, ['*.js'], ['007']]);
  assert.match(project.ok('rules', 'show', 'no-eval'), 'It runs input.');
  project.write('a.js', 'eval(": #")\n');
  project.fails(1, /1 error/, 'lint');
  project.fails(1, /there is a rule 'no-eval' already/, ...add);
});

test('add refuses what could not run, and writes nothing', () => {
  const project = new TestProject();
  const refuses = (code, pattern, ...args) => project.fails(code, pattern, 'rules', 'add', ...args);
  refuses(2, /Unterminated group/, 'a', '--pattern', '(');
  refuses(2, /cannot be a rule's id/, '../a', '--pattern', 'x');
  refuses(2, /cannot be a rule's id/, 'a/../../b', '--pattern', 'x');
  refuses(2, /must be one of/, 'a', '--pattern', 'x', '--severity', 'grave');
  refuses(2, /needs '--pattern', '--lesson' or '--starter'/, 'a');
  refuses(2, /'--engine' needs '--pattern'/, '--lesson', 'Words.', '--engine', 'regex');
  refuses(1, /misses the bad example "y"/, 'a', '--pattern', 'x', '--bad', 'y');
  refuses(2, /cannot run/, 'a', '--engine', 'ast-grep', '--pattern', 'f(); g()');
  assert.is(project.git('status', '--short'), '');
});

slow('the starter rules pass their examples, and adding them again keeps an edit', () => {
  const project = new TestProject();
  const offered = project.json('rules', 'list', '--starter');
  assert.ok(offered.length > 4 && offered.every(({ bad, good }) => bad.length > 0 && good.length > 0));
  project.ok('rules', 'add', '--starter', 'debugger');
  project.ok('rules', 'demote', 'debugger');
  const kept = project.json('rules', 'add', '--starter').filter(({ outcome }) => outcome === 'kept');
  assert.equal(
    [kept.map(({ id }) => id), project.json('rules', 'show', 'debugger')[0].severity],
    [['debugger'], 'warning'],
  );
  assert.is(project.json('rules', 'add', '--starter', 'passive-voice')[0].outcome, 'added');
  assert.equal(
    project.json('rules', 'test').map(({ status }) => status),
    offered.map(() => 'passed'),
  );
  project.fails(0, /no findings/, 'lint', '--all');
});

test('test names each example that a rule gets wrong', () => {
  const project = new Linted({
    bare: { pattern: 'x' },
    right: { engine: 'ast-grep', pattern: 'f($A)', files: ['src/*.ts'], bad: ['f(a as T)'], good: ['f()'] },
    wrong: { pattern: 'x', bad: ['x', 'y'], good: ['xx'] },
  });
  assert.equal(project.fails(1, /1 passed, 1 failed, 1 with no example/, 'rules', 'test').stdout.split('\n'), [
    'bare\tuntested\t0 examples',
    'right\tpassed\t2 examples',
    'wrong\tfailed\tmisses the bad example "y"; catches the good example "xx"',
    '',
  ]);
  project.ok('rules', 'test', 'right');
});

slow('promote changes the severity and no other byte', () => {
  const text = (severity) => `---\n# Why é.\npattern: 'x'   # spaced\nseverity: ${severity}\n---\nseverity: warning\n`;
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    const project = new TestProject({ git: false, files: { '.dispatch/rules/r.md': encode(text('warning')) } });
    project.ok('rules', 'promote', 'r');
    assert.is(project.read('.dispatch/rules/r.md'), encode(text('error')).toString(), name);
  }
});

test("in a person's own worktree, the rules are those of its branch", () => {
  const project = new Linted();
  project.git('worktree', 'add', '-q', '../side');
  project.write('../side/.dispatch/rules/own.md', ruleText({ pattern: 'OWN' }));
  project.write('../side/a.txt', 'OWN\nBAD\n');
  assert.equal(project.hits('-C', '../side'), ['own:1', 'bad:2']);
  project.ok('-C', '../side', 'rules', 'demote', 'bad');
  assert.is(project.git('status', '--short'), '');
});

test('bad usage is named', () => {
  const project = new Linted();
  project.fails(2, /no rule 'bat'[\s\S]*'bad'/, 'rules', 'show', 'bat');
  project.fails(2, /compile/, 'rules', 'compil');
  project.fails(2, /--fix/, 'rules', 'list', '--fix');
  project.fails(2, /usage: dispatch rules search QUERY/, 'rules', 'search');
});

test.run();
