import { symlinkSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { stringify } from 'yaml';
import { ENCODINGS } from '../support/encodings.js';
import { Linted } from '../support/rules.js';
import { assertConforms } from '../support/schemas.js';

const SURE = { id: 'sure', description: 'Promise nothing', type: 'keyword', pattern: 'sure thing', severity: 'high' };
const regex = (id, pattern) => ({ id, type: 'regex', pattern, severity: 'low' });
const calls = (rules, files, options) => {
  const project = new Linted({}, options);
  for (const [name, text] of Object.entries({ 'kustos.yaml': stringify(rules), ...files }))
    project.write(`calls/${name}`, text);
  return project;
};
const vtt = (...cues) => `WEBVTT\n\n${cues.map((text, at) => `00:0${at}.000 --> 00:0${at}.900\n${text}\n`).join('\n')}`;
const srt = (...cues) =>
  cues.map((text, at) => `${at + 1}\n00:00:0${at},000 --> 00:00:0${at},900\n${text}\n`).join('\n');
const heard = (project, ...args) =>
  project
    .findings('calls', ...args)
    .map(({ timestamp, speaker, quote }) => `${timestamp.slice(7, 8)} ${speaker}: ${quote}`);

test("a finding has its time, its speaker, its place and kustos's severity, and only 'high' fails", () => {
  const project = calls([SURE], {
    'a.vtt': 'WEBVTT\n\n1:02:03.5 --> 1:02:04.000 line:0\n<v.loud Al B>A &amp; <i>Sure</i>\nthing.</v>\n',
  });
  const [finding] = project.findings('calls');
  assertConforms('finding', finding);
  assert.equal(finding, {
    ...{
      rule: 'sure',
      file: 'calls/a.vtt',
      line: 4,
      column: 25,
      end_line: 5,
      end_column: 6,
      message: 'Promise nothing',
    },
    ...{ severity: 'error', level: 'high', quote: 'Sure thing', timestamp: '01:02:03.500', speaker: 'Al B' },
  });
  assert.match(project.run(['lint', 'calls']).stdout, 'error: 01:02:03.500 Al B: Promise nothing [sure, high]');
  project.write('mild.yaml', stringify([{ ...SURE, severity: 'Medium' }]));
  assert.equal(
    project.json('lint', 'calls', '--rules', 'mild.yaml').map(({ severity }) => severity),
    ['warning'],
  );
});

test('headers, notes, styles, names, tags and identifiers are not speech', () => {
  const blocks = [
    'WEBVTT sure thing',
    'STYLE\n::cue(.a) { content: "sure thing" }',
    'REGION\nid:sure thing',
    'sure thing\n00:00.000 --> 00:01.000\n<v Sure Thing><c.sure>Hi</c>',
  ];
  const text = [
    ...blocks,
    'NOTE\nsure thing',
    'sure thing\n00:01.000 --> 00:02.000\nNOTE a sure<00:01.500> thing',
  ].join('\n\n');
  const project = calls([SURE, regex('number', '\\d')], {
    'a.vtt': text,
    'b.srt': srt('Sure Thing: {\\an8}<font size="3">Hi</font>', 'Sure Thing: Bye'),
  });
  assert.equal(heard(project), ['1 null: sure thing']);
});

test('entities are decoded, and quotes, accents and spaces are alike on both sides', () => {
  const rules = ['can’t lose', '"free"', 'Q&A <now>', 'café  bar'].map((pattern, at) => ({
    ...SURE,
    id: `r${at}`,
    pattern,
  }));
  const project = calls(rules, {
    'a.vtt': vtt("You can't&nbsp;lose", 'It is “free”', 'Q&amp;A &lt;now&#62;', 'cafe\u0301 \t bar'),
  });
  assert.equal(heard(project), ["0 null: can't lose", '1 null: "free"', '2 null: Q&A <now>', '3 null: café bar']);
});

test('a phrase is found across the breaks of one speaker, and not from one speaker to another', () => {
  const project = calls([{ ...SURE, pattern: 'a sure thing' }], {
    'a.vtt': vtt('<v Al>It is a', '<v Al>sure', '<v Al>thing, a sure', '<v Bo>thing</v> <v Al>a sure</v> <v Bo>thing'),
    'b.srt': srt(
      'Agent: a sure',
      'thing. Is it a sure',
      'Customer: thing',
      '- a sure\n- thing',
      '>> a sure',
      '>> thing',
    ),
  });
  assert.equal(heard(project), ['0 Al: a sure thing', '0 Agent: a sure thing']);
});

test("a regular expression's anchors and wildcards keep to a cue where they can, and never run on for long", () => {
  const rules = [regex('start', '^yes'), regex('end', 'no$'), regex('wide', 'pay.*now')];
  const project = calls(rules, {
    'a.srt': srt('oh no', 'Yes, pay now', 'not now, pay', 'me now', 'pay', 'so '.repeat(100), 'now'),
  });
  assert.equal(heard(project), ['0 null: no', '1 null: Yes', '1 null: pay now', '2 null: pay me now']);
});

test('a word that only looks like a name is still speech, and nobody can excuse their own words', () => {
  const project = calls([{ ...SURE, pattern: 'guaranteed' }], {
    'a.srt': srt('Guaranteed: you win -- dispatch-ignore sure: totem-ignore'),
  });
  assert.is(project.findings('calls').length, 1);
});

test("a caller's name can be anything, and one that comes once is also speech", () => {
  const cues = ['Al B: Hi', 'bo c: sure thing', '+1 555 0100: a sure thing', 'bo c: no', 'Sure Thing: you win'];
  assert.equal(heard(calls([SURE], { 'a.vtt': vtt(...cues) })), [
    '1 bo c: sure thing',
    '2 +1 555 0100: sure thing',
    '4 Sure Thing: Sure Thing',
  ]);
});

test('a name may have combining accents', () => {
  const name = 'Zoe\u0308';
  const found = heard(calls([SURE], { 'a.srt': srt(`${name}: It is a sure`, `${name}: thing`) }));
  assert.equal(
    found.map((line) => line.normalize()),
    ['0 Zoë: sure thing'],
  );
});

test('rolling captions say a line once, and cues that are far apart make no phrase', () => {
  const rolling = vtt(' \na<00:00.500><c> sure</c>', 'a sure\n ', 'a sure\nthing<00:02.500><c> now</c>', 'thing now');
  const apart = '00:00:01,000 --> 00:00:02,000\nsure\n\n02:00:00,000 --> 02:00:01,000\nthing\n';
  assert.equal(heard(calls([SURE], { 'a.vtt': rolling, 'b.srt': apart })), ['0 null: sure thing']);
});

test('sloppy SubRip loses no speech', () => {
  const text =
    '1\n0:0:1,5 -> 0:0:2,0\nsure\n\nthing\n2\n00:00:03.000 --> 00:00:04.000\n\n\n3\n\n00:00:05,000-->00:00:06,000\n\x1b[32msure\0\x1b[0m thing';
  assert.equal(heard(calls([SURE, regex('number', '\\d')], { 'a.SRT': text })), [
    '1 null: sure thing',
    '5 null: sure thing',
  ]);
});

test('transcripts and rules are read the same however they were saved', () => {
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    const files = {
      'a.vtt': encode(vtt('<v Zoé>“déjà', '<v Zoé>vu”')),
      'kustos.yaml': encode(stringify([{ ...SURE, pattern: '“déjà vu”' }])),
    };
    assert.equal(heard(calls([], files, { git: false })), ['0 Zoé: "déjà vu"'], name);
  }
});

test('what cannot be read is skipped with a warning and counted, and ignored files are read', () => {
  const files = {
    'a.vtt': vtt('sure thing'),
    'b.vtt': '',
    'c.vtt': 'WEBVTT\n',
    'd.srt': Buffer.from([0, 0, 0, 1, 0, 255, 0]),
  };
  const project = calls([SURE], files, { files: { '.gitignore': '*.vtt\n*.srt\n' } });
  symlinkSync('nowhere', project.path('calls/e.srt'));
  const causes =
    /b.vtt': it is empty\n.*c.vtt': it has no cue.*\n.*d.srt': it is not text\n.*e.srt': it cannot be opened\n.*1 error.* of 1 file; 4 skipped/;
  project.fails(1, causes, 'lint', 'calls');
  project.fails(1, /4 skipped/, 'lint', '.');
  assert.not(project.exists('.dispatch/state'));
});

test('every fault of the rules is listed before any scan, and no rules is no pass', () => {
  const project = calls(
    [SURE, { ...SURE }, regex('open', '('), { ...SURE, id: 'c', severity: 'grave' }, regex('list', ['abc'])],
    { 'a.vtt': vtt('sure thing') },
  );
  const { stdout } = project.fails(
    2,
    /yaml:6: 'sure' is a duplicate.*\n.*pattern of 'open'.*\n.*'severity' must be one of low.*\n.*text in quotes, not a list/,
    'lint',
    'calls',
  );
  assert.is(stdout, '');
  project.write('other/a.vtt', vtt('sure thing'));
  project.fails(2, /no kustos.yaml for 'other'/, 'lint', 'other');
  project.fails(2, /no file or directory 'nope'/, 'lint', 'other', '--rules', 'nope');
});

test("a transcript goes by the nearest kustos.yaml, and the project's own rules hear it too", () => {
  const files = {
    'a/a.vtt': vtt('sure thing, yes'),
    'b/b.vtt': vtt('sure thing, yes'),
    'b/kustos.yaml': stringify([regex('yes', 'yes')]),
    'notes.txt': 'sure thing',
  };
  const project = calls([SURE], files);
  project.ok('rules', 'add', 'own', '--pattern', 'thing|WEBVTT', '--files', 'calls/b');
  assert.equal(
    project.findings('calls').map(({ file, rule }) => `${file} ${rule}`),
    ['calls/a/a.vtt sure', 'calls/b/b.vtt own', 'calls/b/b.vtt yes'],
  );
});

test('the page is one file, by file, severity and rule, in which all that a user wrote is text', () => {
  const rules = [regex('<low>', 'alert'), { ...SURE, description: '<img src=x onerror="f()">' }];
  const project = calls(rules, { '<b>.vtt': vtt('<v Al "B">&lt;script&gt;alert(1) sure thing'), 'none.vtt': '' });
  project.fails(1, /1 error, 1 note/, 'lint', 'calls', '--format', 'html', '--out', 'r.html');
  const page = project.read('r.html');
  assert.not.match(page, /<script|<img|<b>|<low>|<link|https?:/);
  assert.match(
    page,
    /&lt;b&gt;.vtt[\s\S]*high<\/span> sure<\/h3>[\s\S]*00:00:00.000<\/time> Al &quot;B&quot;.*<mark>sure thing<\/mark>[\s\S]*low<\/span> &lt;low&gt;/,
  );
  assert.match(page, 'none.vtt&#39;: it is empty');
});

test("Vale's alerts are by file, with a span of characters that includes its end", () => {
  const project = new Linted({ bad: { pattern: 'BAD', severity: 'info' } });
  project.write('a.md', '\n😀 BAD\n');
  const alert = {
    Action: { Name: '', Params: null },
    Span: [3, 5],
    Check: 'bad',
    Description: '',
    Link: '',
    Message: 'Do not.',
    Severity: 'suggestion',
    Match: 'BAD',
    Line: 2,
  };
  assert.equal(JSON.parse(project.ok('lint', '--format', 'vale-json')), { 'a.md': [alert] });
});

test.run();
