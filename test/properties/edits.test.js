// An edit changes only its own bytes, and what is written reads back. SEED=N picks a seed, and ROUNDS=N tries N times as many.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatFrontMatter, splitFrontMatter } from '../../lib/brief/front-matter.ts';
import { labelOf, tickBox } from '../../lib/brief/import/boxes.ts';
import { formatDuration, toMilliseconds } from '../../lib/config/duration.ts';
import { leavesOf, valueAt } from '../../lib/config/key.ts';
import { parseChecklist } from '../../lib/files/checklist.ts';
import { decodeExactly, decodeText, editLines, replaceText } from '../../lib/files/encoding.ts';
import { readYaml } from '../../lib/files/yaml.ts';
import { removeKey, setKey } from '../../lib/files/yaml-edit.ts';
import { readAdditions } from '../../lib/git/added-lines.ts';
import { appendFeedback, readFeedback } from '../../lib/rules/feedback/log.ts';
import { patternsOf, readConfig, withPatterns } from '../../lib/sync/patterns.ts';
import { markedLines } from '../../lib/task/mark.ts';
import { formatPlan, parsePlan, shellCommandOf } from '../../lib/task/plan.ts';
import { restorePlan } from '../../lib/task/restore-plan.ts';
import { localIssues } from '../../lib/trackers/local/issues.ts';
import { damaged, PIECES, pick } from '../support/damage.js';
import { ENCODINGS } from '../support/encodings.js';
import { TestProject } from '../support/project.js';
import { forSeeds } from '../support/random.js';

/** Every encoding has these. */
const COMMON = PIECES.filter((piece) => /^[\t -~\xa0é]+$/.test(piece));
const some = (random, most, make) => Array.from({ length: random(most + 1) }, (_, at) => make(at));
const words = (random, pieces = COMMON) => some(random, 4, () => pick(random, pieces)).join('');
const anyEncoding = (random) => pick(random, Object.values(ENCODINGS));
const asFile = (lines) => `${lines.join('\n')}\n`;
const project = new TestProject();

/** Lines of a list, and where its boxes are. */
function checklist(random) {
  const lines = ['# The café list'];
  const boxes = Array.from({ length: 1 + random(5) }, (_, at) => {
    lines.push(...pick(random, [[], [''], ['```', '- [ ] code', '```'], ['<!--', '- [ ] gone', '-->'], ['## Next']]));
    const [bullet, mark] = [pick(random, ['- ', '  * ', '10.  ', '\t+\t', '\x1b[1m- ']), pick(random, [...' ?!'])];
    const write = (own) => `${bullet}[${own}] t00${at} é ${rest}`;
    const rest = words(random);
    const line = lines.push(write(mark)) - 1;
    lines.push(...some(random, 2, () => `   more ${words(random)}`));
    return { line, write };
  });
  return { lines, boxes };
}

test('an edit of one line leaves every other byte, in a file of mixed encodings and line endings', () =>
  forSeeds(100, (random) => {
    const ending = () => pick(random, ['\n', '\r\n', '\r']);
    const rows = Array.from({ length: 1 + random(6) }, () => ({
      bytes: Buffer.from(`.${words(random)}`, pick(random, ['utf8', 'latin1'])),
      end: Buffer.from(ending()),
    }));
    const join = (all) => Buffer.concat(all.flatMap(({ bytes, end }) => [bytes, end]));
    const line = random(rows.length);
    const edited = editLines(join(rows), 'f', [{ line, change: (text) => [`${text}+`] }]);
    const bytes = Buffer.concat([rows[line].bytes, Buffer.from('+')]);
    assert.equal(edited, join(rows.with(line, { ...rows[line], bytes })));
  }));

test('a new text reads back whatever the line endings were, and the same text changes no byte', () =>
  forSeeds(100, (random) => {
    const line = () => pick(random, ['', '', 'a', 'é', words(random)]);
    const old = `start\n${some(random, 8, () => line() + pick(random, ['\n', '\r\n', '\r'])).join('')}`;
    const bytes = pick(random, [Buffer.from(old), Buffer.from(old, 'latin1'), Buffer.from(`\ufeff${old}`, 'utf16le')]);
    const text = some(random, 8, line).join('\n');
    assert.is(decodeText(replaceText(bytes, 'f', text), 'f'), text);
    assert.equal(replaceText(bytes, 'f', decodeText(bytes, 'f')), bytes);
  }));

test('a tick changes its own mark, and a remark adds its own line and no box', () =>
  forSeeds(100, (random) => {
    const [{ lines, boxes }, encode] = [checklist(random), anyEncoding(random)];
    const [at, bytes] = [random(boxes.length), encode(asFile(lines))];
    const { items } = parseChecklist(decodeText(bytes, 'f'), 'f');
    const { line, write } = boxes[at];
    const ticked = lines.with(line, write('x'));
    assert.equal(tickBox(bytes, 'f', { label: labelOf(items[at]), nth: 0 }), encode(asFile(ticked)));

    const note = `n${words(random)}\n- [ ] ${words(random)}`;
    const noted = editLines(bytes, 'f', [{ line, change: (text) => markedLines(text, { state: 'done', note }) }]);
    const remark = decodeText(noted, 'f').split('\n')[line + 1];
    assert.equal(noted, encode(asFile(ticked.toSpliced(line + 1, 0, remark))));
    assert.is(parseChecklist(decodeText(noted, 'f'), 'f').items.length, items.length);
  }));

test('whatever a worker does to its plan, every item is there afterwards', () =>
  forSeeds(100, (random) => {
    const text = asFile(checklist(random).lines);
    const [given, now] = [anyEncoding(random)(text), Buffer.from(damaged(random, text))];
    const { items } = parseChecklist(decodeText(restorePlan(given, now, 'f') ?? now, 'f'), 'f');
    for (const item of parseChecklist(text, 'f').items)
      assert.ok(items.some((each) => each.text.startsWith(item.text)));
  }));

test('the local tracker comments on, labels and closes an issue in its own lines', () =>
  forSeeds(12, async (random) => {
    const [{ lines, boxes }, encode] = [checklist(random), anyEncoding(random)];
    const at = random(boxes.length);
    project.write('TODO.md', encode(asFile(lines)));
    project.write('.dispatch/state/made', '');
    const tracker = localIssues({ root: project.dir }, project.path('TODO.md'));
    const [issue, body] = [await tracker.get(`t00${at}`), `Said ${words(random)}.`];
    await tracker.comment(issue, body);
    await tracker.relabel(issue, ['new'], []);
    await tracker.close(issue);
    assert.equal((await tracker.comments(issue)).at(-1).body, body);
    const bytes = readFileSync(project.path('TODO.md'));
    const now = decodeText(bytes, 'f').split('\n');
    const said = now.findIndex((line) => line.endsWith(`> ${body}`));
    const closed = lines.with(boxes[at].line, `${boxes[at].write('x').trimEnd()} #new`);
    assert.equal(bytes, encode(asFile(closed.toSpliced(said, 0, now[said]))));
  }));

test('steps and front matter read back as they were given', () =>
  forSeeds(100, (random) => {
    const pieces = PIECES.filter((piece) => !/[\0\ud800-\udfff]/u.test(piece));
    const commands = some(random, 3, () => `a${words(random, pieces)}z`);
    const { items } = parsePlan(formatPlan('Title', [...commands.map((each) => `$ ${each}`), 'Last']), 'f');
    assert.equal(items.map(shellCommandOf), [...commands, undefined]);
    const keys = { verify: [words(random, pieces), ...commands], other: words(random, pieces) };
    assert.equal(splitFrontMatter(`${formatFrontMatter(keys)}Body\n`, 'f').data, keys);
  }));

/** Each top-level key is a block of its own, with comments and one of YAML's layouts. */
function yamlBlock(random, key, indent = '') {
  const remark = () => pick(random, ['', '', ' # beside']);
  const inner = indent + pick(random, ['  ', '    ']);
  const value = pick(random, [
    () => ` ${pick(random, ['plain', '"é # no"', "'it''s'", '[a, b]', '{ a: b, b: c }', '{a: b,}'])}${remark()}\n`,
    () => `${remark()}\n${inner}- a${remark()}\n${inner}# between\n${inner}- b\n`,
    () => `\n${indent}- a\n${indent}- b${remark()}\n`,
    () => ` ${pick(random, ['|', '>-'])}${remark()}\n${inner}one\n\n${inner}# two\n`,
    () => ` folded\n${inner}words${remark()}\n`,
    () => ` {\n${inner}a: b,${remark()}\n${inner}b: c\n${inner}}\n`,
    () => (indent ? ' x\n' : `${remark()}\n${yamlBlock(random, 'a', inner)}${yamlBlock(random, 'b', inner)}`),
  ])();
  return `${pick(random, ['', '\n', `${indent}# above\n`])}${indent}${key}:${value}`;
}

test('setting or removing a YAML key leaves the text of the other keys, and the values beside it', () =>
  forSeeds(60, (random) => {
    const blocks = ['a', 'b', 'c'].map((key) => yamlBlock(random, key));
    const [text, at] = [blocks.join(''), random(4)];
    const keys = ['abcd'[at], ...some(random, 2, () => pick(random, [...'abc']))];
    const scalar = () => words(random, [...COMMON, '\n']);
    const value = pick(random, [scalar(), ['b', scalar()], { a: scalar() }, undefined]);
    const edited = value === undefined ? removeKey(text, keys) : setKey(text, keys, value);
    const [before, after] = [text, edited].map((each) => readYaml(each, 'f').data);
    const isApart = ([path]) => keys.some((key, depth) => depth < path.length && path[depth] !== key);
    const shown = JSON.stringify({ text, keys, value, edited });
    assert.ok(edited.startsWith(blocks.slice(0, at).join('')) && edited.endsWith(blocks.slice(at + 1).join('')), shown);
    assert.equal(valueAt(after, keys), value, shown);
    assert.equal(leavesOf(after).filter(isApart), leavesOf(before).filter(isApart), shown);
  }));

test('new patterns leave the comments, the other keys and the line endings of ziku.jsonc, which becomes UTF-8', () =>
  forSeeds(40, async (random) => {
    const list = () => [...new Set(some(random, 4, () => pick(random, ['a/**', 'b', '*.c', 'é', 'd//e', '"f"'])))];
    const write = (patterns) =>
      pick(random, [JSON.stringify(patterns), JSON.stringify(patterns, null, 4).replace(/\n]/, ',\n  ]')]);
    const [head, foot] = ['// Café\n{\n  "other": [1,2], /* kept */\n', '\n// The end\n'];
    const exclude = pick(random, ['', `,\n  "exclude": ${write(list())}`]);
    const encode = anyEncoding(random);
    const wanted = { include: list(), exclude: list() };
    const before = encode(`${head}  "include": ${write(list())}${exclude}\n}${foot}`);
    const bytes = await withPatterns(before, 'f', wanted);
    const [{ include, exclude: excluded }, text] = [patternsOf(await readConfig(bytes, 'f')), decodeText(bytes, 'f')];
    assert.equal([include.sort(), excluded.sort()], [wanted.include.sort(), wanted.exclude.sort()]);
    assert.ok(text.startsWith(head) && text.endsWith(foot), text);
    const staysAsItIs = bytes === before || (isUtf8(before) && !before.includes(0));
    assert.equal(bytes, staysAsItIs ? encode(text) : Buffer.from(decodeExactly(encode(text), 'f')));
  }));

test('a row of feedback is added after the bytes that were there, and reads back', () =>
  forSeeds(20, async (random) => {
    const header = 'date file line rule_source category severity issue verdict rationale'.split(' ');
    const old = asFile([header, [...'abcdéfg', 'ACCEPT', '']].map((cells) => cells.join()));
    const bytes = anyEncoding(random)(old.replaceAll(',', pick(random, [...',;\t'])));
    project.write('.dispatch/feedback.csv', bytes);
    const cell = () =>
      words(
        random,
        COMMON.filter((piece) => piece !== '\t'),
      ).trim();
    const row = { ...Object.fromEntries(header.map((name) => [name, cell()])), verdict: 'REJECT' };
    await appendFeedback(project.dir, row);
    assert.equal(readFileSync(project.path('.dispatch/feedback.csv')).subarray(0, bytes.length), bytes);
    assert.equal(readFeedback(project.dir).slice(1), [row]);
  }));

test('a duration that was printed reads back, less what its two units leave out', () =>
  forSeeds(100, (random) => {
    const ms = random(10 ** (1 + random(10)));
    const read = toMilliseconds(formatDuration(ms));
    assert.ok(read <= ms && read > ms / 2 - 1, `${ms} became ${read}`);
    assert.is(formatDuration(read), formatDuration(ms));
  }));

test("the added lines of git's diff are found, whatever the files are named and whatever their lines look like", async () => {
  const files = [];
  await forSeeds(60, (random) => {
    const name = `diffs/${files.length}${words(random, [...' \t\n"\\é😀', 'b/']).replace(/\/$/, '')}.x`;
    const line = (at) =>
      `${pick(random, ['', '++ b/a', '@@ -1 +9,9 @@', 'index a', 'Binary files ', '\r', '\\ '])}${at}`;
    const lines = [...some(random, 12, line), 'end'].map((text) => ({ text, side: random(3) }));
    const [before, after] = [1, 2].map((other) => lines.filter(({ side }) => side !== other));
    const added = after.flatMap(({ side }, at) => (side === 1 ? at + 2 : []));
    const [old, now] = [before, after].map((own) => asFile([name.length, ...own.map(({ text }) => text)]));
    files.push({ name, old, now, added });
  });
  const [from, to] = ['old', 'now'].map((side) =>
    project.commit(side, Object.fromEntries(files.map((file) => [file.name, file[side]]))),
  );
  const found = await readAdditions(project.dir, ['diff-tree', '-r', from, to], { env: project.env });
  assert.equal(
    Object.fromEntries(found.files.map(({ path, lines }) => [path, [...lines]])),
    Object.fromEntries(files.flatMap(({ name, added }) => (added.length > 0 ? [[name, added]] : []))),
  );
});

test.run();
