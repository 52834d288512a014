import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, TestProject } from '../support/project.js';

const project = new TestProject({ git: false });
const commands = project.json('help').map(({ name }) => name);
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const documented = (page) =>
  [...(page.split('\n## OPTIONS\n')[1]?.split('\n## ')[0] ?? '').matchAll(/^- `(-[^`]+)`:/gm)].map(([, flag]) => flag);
/** The page of `run` refers to that of `brief` for these. */
const FROM_BRIEF = documented(read('man/dispatch-brief.1.md').split('The other forms:')[0]).filter(
  (flag) => flag !== '--edit' && flag !== '--auto',
);

for (const name of commands) {
  test(`the page of ${name} has exactly its flags, and help shows it`, () => {
    const page = read(`man/dispatch-${name}.1.md`);
    const usage = project.ok(name, '-h');
    const flags = [...usage.matchAll(/^ {2}(-\S.*?) {2}/gm)].map(([, flag]) => flag);
    assert.equal(
      [...documented(page), ...(name === 'run' ? FROM_BRIEF : []), ...documented(read('man/dispatch.1.md'))].sort(),
      flags.sort(),
    );
    assert.ok(page.includes(`${/\[OPTION\]\.\.\. ?(.*)/.exec(usage)[1]}\n`), 'the synopsis has its operands');
    assert.is(project.ok('help', name), page.trimEnd());
    assert.match(read('man/dispatch.1.md'), `(dispatch-${name}.1.md)`);
  });
}

test('no page describes a command that is not there', () => {
  const pages = readdirSync(join(ROOT, 'man')).flatMap((file) => /^dispatch-(.*)\.1\.md$/.exec(file)?.[1] ?? []);
  assert.equal(pages.sort(), commands.toSorted());
});

test('package.json lists every page, since npm installs only those that it lists', () => {
  const built = readdirSync(join(ROOT, 'dist/man')).map((page) => `dist/man/${page}`);
  assert.equal(JSON.parse(read('package.json')).man, built.sort());
});

test('help finds the topics', () => {
  for (const topic of ['dispatch', 'protocol', 'ziku', 'config', 'architecture'])
    assert.match(project.ok('help', topic), new RegExp(`^# (dispatch-)?${topic}\\(`));
  assert.is(project.ok('help', 'sync', 'pull'), project.ok('help', 'sync'));
  project.fails(2, /'sync' has no verb 'pul'\nhint: its verbs are status, diff, pull/, 'help', 'sync', 'pul');
  project.fails(2, /'merge' has no verb 'nonsense'/, 'help', 'merge', 'nonsense');
  project.fails(2, /no page on '..\/README'/, 'help', '../README');
});

test('every link in the manual leads somewhere', () => {
  for (const file of [
    'README.md',
    ...['man', 'protocol'].flatMap((dir) =>
      readdirSync(join(ROOT, dir)).flatMap((name) => (name.endsWith('.md') ? `${dir}/${name}` : [])),
    ),
  ]) {
    for (const [, target] of read(file).matchAll(/\]\(([^):]+)\)/g))
      assert.ok(existsSync(join(ROOT, dirname(file), target)), `${file}: ${target}`);
  }
});

test.run();
