import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Linted } from '../support/rules.js';
import { slow } from '../support/slow.js';

const quotes = (project, ...args) =>
  project.findings(...args).map(({ rule, line, column, quote }) => `${rule} ${line}:${column} ${quote}`);

slow('the passive voice is found with no model, through markup and wrapping, and not in code or front matter', () => {
  const project = new Linted({});
  project.ok('rules', 'add', '--starter', 'passive-voice');
  const lines = [
    '---',
    'title: It was written',
    '---',
    'It was **quietly** deleted, and they were',
    'told. We deleted it.',
    '',
  ];
  project.write(
    'a.md',
    [
      ...lines,
      '```',
      'It was deleted',
      '```',
      '',
      'Run `it was deleted`. It is `x` used.',
      '',
      '| it was | taken |',
      '|---|---|',
    ].join('\n'),
  );
  project.write('a.js', '// It was deleted\n');
  assert.equal(quotes(project), ['passive-voice 4:4 was **quietly** deleted', 'passive-voice 4:38 were\ntold']);
});

test('a sequence has words, tags, choices, wildcards, counts and negation, and keeps to one sentence', () => {
  const patterns = {
    both: 'book/NN',
    prefix: 'the JJ+ NN*',
    gap: 'not _{1,2} but',
    not: 'very !JJ',
    short: "don't VB",
    far: 'night . then',
    stem: 'utili* DT',
  };
  const project = new Linted(
    Object.fromEntries(Object.entries(patterns).map(([id, pattern]) => [id, { engine: 'sequence', pattern }])),
  );
  const lines = [
    'We will book a book.',
    'See the big red dogs.',
    'It is not only fast but very good.',
    'It ran very quickly.',
    'Don’t go at night.',
    'Then utilize the rest.',
  ];
  project.write('a.txt', lines.join('\n'));
  assert.equal(quotes(project), [
    'both 1:16 book',
    'prefix 2:5 the big red dogs',
    'gap 3:7 not only fast but',
    'not 4:8 very quickly',
    'short 5:1 Don’t go',
    'stem 6:6 utilize the',
  ]);
});

slow('a pattern can be for sentences, for headings or for all prose', () => {
  const project = new Linted({
    but: { pattern: '^But\\b', scope: 'sentences' },
    stop: { pattern: '\\.$', scope: 'heading' },
    rock: { engine: 'keyword', pattern: "rock & roll's", scope: 'prose' },
    verb: { engine: 'sequence', pattern: 'VBG', scope: 'headings' },
  });
  project.write(
    'a.md',
    '# But this.\n\nGoing on\n---\n\n> Ask Mr. But. But rock &amp;\n> _roll’s_ going.\n\n    But code.\n',
  );
  assert.equal(quotes(project), ['stop 1:11 .', 'verb 3:1 Going', 'but 6:16 But', 'rock 6:20 rock &amp;\n> _roll’s']);
});

test('MDX has prose in its components, and none in its comments', () => {
  const project = new Linted({ x: { pattern: 'simply', scope: 'prose' } });
  project.write(
    'a.mdx',
    '{/* simply */}\n\n<Steps>\n  <Step title={"simply"}>\n    Just simply run it.\n  </Step>\n</Steps>\n',
  );
  assert.equal(quotes(project), ['x 5:10 simply']);
});

test('a report never takes the place of a document', () => {
  const project = new Linted(undefined, { files: { 'keep.md': 'BAD\n' } });
  project.fails(2, /would overwrite 'keep.md'/, 'lint', '.', '--out', 'keep.md');
  for (const _ of [1, 2]) project.fails(1, /1 error/, 'lint', '.', '--out', 'report.txt');
});

test('only added lines count, and a comment suppresses', () => {
  const project = new Linted(
    { was: { engine: 'sequence', pattern: 'was VBN' } },
    { files: { 'a.md': 'It was taken.\n' } },
  );
  project.write(
    'a.md',
    'It was taken.\nIt was given, and it was broken.\n\n<!-- dispatch-ignore was: a quotation -->\nIt was hidden.\n',
  );
  assert.equal(quotes(project), ['was 2:4 was given', 'was 2:22 was broken']);
});

test('a slip in a prose rule is named', () => {
  const rules = {
    a: { engine: 'sequence', pattern: 'was VBX' },
    b: { engine: 'sequence', pattern: ['was', 'VBN'] },
    c: { engine: 'sequence', pattern: 'RB?' },
    d: { engine: 'ast-grep', pattern: 'f()', scope: 'prose' },
  };
  new Linted(rules).fails(2, /no tag 'VBX'[\s\S]*in a row[\s\S]*optional[\s\S]*cannot have the scope/, 'lint');
});

test('Markdown that cannot be parsed in time is an error, and no pass', () => {
  const project = new Linted({ x: { pattern: 'x', scope: 'prose' } }, { config: 'rules: { timeout: 100ms }\n' });
  project.write('a.md', `${'- '.repeat(20_000)}x`);
  assert.match(project.findings()[0].message, 'ran out of time');
});

test.run();
