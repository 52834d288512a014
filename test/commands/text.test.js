import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { jsonLines, TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const project = new TestProject({ git: false });
const piped = (input, ...args) => project.run(['text', ...args], { input }).stdout;

slow('each stage prints its text, its tag or label, and its offsets', () => {
  const input = 'Anna left.\r\nShe is in Spain.';
  assert.is(piped(input, 'sentences'), 'Anna left.\t0\t10\nShe is in Spain.\t12\t28\n');
  assert.match(piped(input, 'tokens', '-'), /^Anna\t0\t4\nleft\t5\t9\n/);
  assert.match(piped(input, 'tags'), '\nShe\tPRP\t12\t15\n');
  assert.equal(jsonLines(piped(input, 'entities', '--json')), [
    { text: 'Anna', start: 0, end: 4, label: 'PERSON', line: 1, column: 1 },
    { text: 'Spain', start: 22, end: 27, label: 'GPE', line: 2, column: 11 },
  ]);
  assert.is(piped('', 'tags'), '');
  assert.not(project.exists('.dispatch'));
});

test('a file gives the same words and lines however it was saved', () => {
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    project.write('a.txt', encode('Un café.\n“Go”\n'));
    const found = project.json('text', 'tokens', 'a.txt').map(({ text, line }) => `${text}${line}`);
    assert.equal(found, ['Un1', 'café1', '.1', '“2', 'Go2', '”2'], name);
  }
});

test('labels are taught in YAML or in JSON Lines', () => {
  project.write('a.yaml', 'PRODUCT: [Widget Pro]\n');
  const lines = [
    { text: 'Take some Zinc daily.', spans: [{ start: 10, end: 14, label: 'DRUG' }], answer: 'accept' },
    { text: 'Buy it', spans: [{ start: 0, end: 3, label: 'DRUG' }], answer: 'reject' },
  ];
  project.write('b.jsonl', lines.map((each) => JSON.stringify(each)).join('\n'));
  const found = piped(
    'Buy Widget Pro and take some Foozol.',
    'entities',
    '--examples',
    'a.yaml',
    '--examples',
    'b.jsonl',
  );
  assert.is(found, 'Widget Pro\tPRODUCT\t4\t14\nFoozol\tDRUG\t29\t35\n');
});

test('bad input names its cause', () => {
  project.write(
    'c.jsonl',
    '{"text": "a", "label": "A"}\n{"text": "ab", "spans": [{"start": 0, "end": 9, "label": "A"}]}',
  );
  project.write('d.bin', Buffer.from([1, 0, 0, 0, 0, 2, 3]));
  project.fails(2, /c.jsonl:2: the span from 0 to 9/, 'text', 'entities', '--examples', 'c.jsonl');
  project.fails(2, /does not take '--examples'/, 'text', 'tags', '--examples', 'c.jsonl');
  project.fails(2, /no action 'token'/, 'text', 'token');
  project.fails(2, /too few arguments\nhint: usage: .*tokens/, 'text');
  project.fails(2, /nope: there is no such file/, 'text', 'tags', 'nope');
  project.fails(2, /d.bin:1: not text/, 'text', 'tags', 'd.bin');
});

test.run();
