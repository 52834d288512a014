// Files as people paste and type them.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseChecklist } from '../../lib/files/checklist.ts';
import { globMatcher } from '../../lib/files/glob.ts';
import { readYaml } from '../../lib/files/yaml.ts';
import { setKey } from '../../lib/files/yaml-edit.ts';
import { parseFeedback } from '../../lib/rules/feedback/log.ts';
import { parseLessons } from '../../lib/rules/lessons/lesson.ts';
import { gistOf } from '../../lib/rules/rule.ts';
import { scopeOf } from '../../lib/sync/scope.ts';
import { reasonOf } from '../../lib/task/plan.ts';
import { scopesOverlap } from '../../lib/task/scope.ts';
import { TestProject } from '../support/project.js';

const green = (line) => `\x1b[32m${line}\x1b[0m\n`;

test('a line that was copied with its colour keeps its box or heading, and a command keeps its own codes', async () => {
  const { title, items } = parseChecklist(`${green('# Title') + green('- [x] One')}- [ ] $ echo \x1b[1m\n`, 'f');
  assert.equal([title, ...items.map(({ text }) => text)], ['Title', 'One', '$ echo \x1b[1m']);
  assert.is((await parseLessons(`${green('## Lesson — Title')}Words.\n`, 'f'))[0].title, 'Title');
});

test('spaces at the end of a line are no part of a reason or a message', () => {
  assert.is(reasonOf(parseChecklist('- [?] a \n  > Blocked: why \n', 'f').items[0]), 'why');
  assert.is(gistOf('Do not. \n \nMore. \n'), 'Do not.');
});

test('a title with no-break spaces is not written a second time', () => {
  const project = new TestProject({ git: false, files: { 'in.md': '#\xa0Menu\n## What\nA menu.\n' } });
  const id = project.ok('brief', '--from', 'in.md');
  assert.is(project.read(project.task(id, 'brief.md')).match(/^#\sMenu/gm).length, 1);
});

test('a glob matches a name whose accents are encoded the other way', () => {
  const [one, two] = ['café'.normalize('NFC'), 'café'.normalize('NFD')];
  assert.equal([globMatcher([`${one}/*`])(`${two}/a`), globMatcher([`${two}/*`])(`${one}/a`)], [true, true]);
});

test('a scope of more patterns than can be compared overlaps any other', () => {
  assert.ok(scopesOverlap([`a/${'{b,c}'.repeat(60)}`], ['d/e.f']));
  assert.not(scopesOverlap([`${'**/a/'.repeat(40)}b.c`], [`${'**/a/'.repeat(40)}d.e`]));
});

test('a no-break space or a code fence in YAML is named, and one at the end of a value is edited with it', () => {
  const hints = (pattern) => (error) => pattern.test(error.hint);
  assert.throws(() => readYaml('a:\xa0b\nc: d\n', 'f'), hints(/no-break space/));
  assert.throws(() => readYaml('```yaml\na: b\n```\n', 'f'), hints(/code fence/));
  assert.is(setKey('a: b\xa0\n', ['a'], 'c'), 'a: c\n');
});

test('a log of feedback may be in a code fence, and a cell keeps quotes that are its own', () => {
  const rows = parseFeedback('```csv\nissue,verdict\n"""a"" or ""b""",ACCEPT\n"c" ,REJECT\n```\n', 'f');
  assert.equal(
    rows.map(({ issue }) => issue),
    ['"a" or "b"', 'c'],
  );
});

test('a pattern of sync matches a name whose accents are encoded the other way', () => {
  const [one, two] = ['café'.normalize('NFC'), 'café'.normalize('NFD')];
  const has = (pattern, name) => scopeOf({ include: [`${pattern}/**`], exclude: [] }).has(`${name}/a`);
  assert.equal([has(one, two), has(two, one), has(one, 'cafe')], [true, true, false]);
});

test("an empty folder of Totem's lessons does not stop lint, and a lesson in it does", () => {
  const project = new TestProject({ git: false, files: { '.totem/lessons/.gitkeep': '' } });
  project.ok('lint', 'README.md');
  project.write('.totem/lessons/a.md', '## Lesson — A\n');
  project.fails(2, /has lessons, and no compiled-rules/, 'lint', 'README.md');
});

test.run();
