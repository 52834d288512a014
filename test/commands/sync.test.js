import { statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, until } from '../support/project.js';
import { slow } from '../support/slow.js';
import { Synced } from '../support/sync.js';

const synced = (files, options) => new Synced('directory', { 'c/a.txt': 'a\n', ...files }, options);

test('status names what is pending each way and the next command, and only --check exits 1', () => {
  const project = synced();
  assert.match(project.run(['sync', '--check']).stderr, 'in sync with');
  project.edit({ 'c/a.txt': 'ours\n' });
  project.template({ 'c/new.txt': 'new\n' });
  assert.equal(project.run(['sync']), {
    code: 0,
    stdout: 'c/a.txt\tpush\tmodified\nc/new.txt\tpull\tadded\n',
    stderr: 'dispatch: next: dispatch sync pull\n',
  });
  project.sync('pull');
  project.fails(1, /next: dispatch sync push/, 'sync', 'status', '--check');
  assert.equal(project.json('sync'), [
    { path: 'c/a.txt', direction: 'push', detail: 'modified', next: 'dispatch sync push' },
  ]);
});

test('status gives a line for each of several projects, a broken one too', () => {
  const project = synced();
  project.sync('init', '../second', ...project.from, '-y');
  project.edit({ '../second/c/a.txt': 'ours\n' });
  assert.is(
    project.sync('status', '.', '../second'),
    '.\tsynced\t0 to pull\t0 to push\t\n../second\tdrift\t0 to pull\t1 to push\tdispatch sync push ../second',
  );
  assert.is(project.run(['sync', 'status', '--check', '.', '../second']).code, 1);
  assert.match(
    project.fails(2, /not synced/, 'sync', 'status', '../home', '.').stdout,
    /^..\/home\terror.*\n.\tsynced/,
  );
});

slow('status sees an edit that keeps the size, in the same second or with the time set back', async () => {
  const project = synced();
  for (const path of [project.path('c/a.txt'), join(project.templateDir, 'c/a.txt')]) {
    const write = (text) => {
      writeFileSync(path, text);
      utimesSync(path, 1e9, 1e9);
    };
    write('a\n');
    assert.equal(project.pending(), []);
    write('b\n');
    assert.is(project.pending().length, 1);
    // Now with its hash remembered.
    write('a\n');
    await until(() => Date.now() - statSync(path).ctimeMs > 2100);
    assert.equal(project.pending(), []);
    const cache = project.read(`.ziku/state/${path.includes('the template') ? 'template' : 'project'}.hashes`);
    assert.match(cache, project.readJson('.ziku/lock.json').baseHashes['c/a.txt']);
    write('c\n');
    assert.is(project.pending().length, 1);
    write('a\n');
  }
});

test('diff lists the files in a pipe, gives patches with -v, and colours them on a terminal', async () => {
  const project = synced();
  project.edit({ 'c/a.txt': 'ours \x1b]0;title\x07\n' });
  assert.is(project.sync('diff'), 'c/a.txt\tpush\tmodified');
  assert.match(
    project.json('sync', 'diff', '-v')[0].patch,
    '--- template/c/a.txt\n+++ project/c/a.txt\n@@ -1 +1 @@\n-a\n+ours \x1b',
  );
  const { stdout } = await project.onTerminal('dispatch sync diff').exit;
  assert.ok(stdout.includes('\x1b[31m-a') && stdout.includes('\x1b[32m+ours \\x1b]0;title'), stdout);
});

test('on a terminal, directories and files are chosen from a list', async () => {
  const project = synced({ 'e/x': 'x' }, { include: ['c/**', 'e/**'], init: false });
  const answer = async (command, last, keys) => {
    const terminal = project.onTerminal(`dispatch sync ${command}`);
    await until(() => terminal.stdout.includes(last), `the list of '${command}'`);
    terminal.child.stdin.write(keys);
    return (await terminal.exit).code;
  };
  const [DOWN, TOGGLE, ENTER, CANCEL] = ['\x1b[B', ' ', '\r', '\x03'];
  const init = 'init --from-dir "../the template"';
  assert.equal([await answer(init, 'e/**', CANCEL), project.exists('.ziku')], [130, false]);
  assert.equal(
    [await answer(init, 'e/**', DOWN + TOGGLE + ENTER), project.exists('c'), project.exists('e')],
    [0, true, false],
  );
  project.edit({ 'c/one': '1', 'c/two': '2' });
  await answer('push', 'c/two', TOGGLE + ENTER);
  assert.equal([project.templateHas('c/one'), project.templateHas('c/two')], [undefined, '2']);
  project.template({ 'c/a.txt': null, 'c/two': null });
  await answer('pull', 'c/two', TOGGLE + ENTER);
  assert.equal([project.exists('c/a.txt'), project.exists('c/two')], [true, false]);
});

test('untrack leaves the files, and neither a pull nor a push undoes it', () => {
  const project = synced({ 'e/x': 'x' }, { include: ['c/**', 'e/**'] });
  project.sync('untrack', 'e/**', 'c/a.txt');
  project.template({ 'e/x': 'changed', 'c/a.txt': null });
  assert.equal(
    [project.sync('pull', '-y'), project.sync('push', '-y'), project.read('e/x'), project.read('c/a.txt')],
    ['', '', 'x', 'a\n'],
  );
  assert.equal(project.json('sync', 'track', '--list'), [
    { pattern: 'c/**', list: 'include' },
    { pattern: 'c/a.txt', list: 'exclude' },
  ]);
  project.fails(1, /'z' is not tracked/, 'sync', 'untrack', 'z');
  project.sync('track', 'e/**');
  assert.equal(project.pending(), ['e/x both']);
});

test("a pattern that the template drops goes, and the project's files stay", () => {
  const project = synced({ 'e/x': 'x' }, { include: ['c/**', 'e/**'] });
  project.template({ '.ziku/ziku.jsonc': '{"include": ["c/**"]}' });
  assert.equal(
    [project.sync('pull', '-y'), project.read('e/x'), project.pending()],
    ['.ziku/ziku.jsonc\tupdated\tpatterns: -e/**', 'x', []],
  );
});

test('setup makes a template, once, and track works there', () => {
  const project = new TestProject({ git: false, files: { 'base/.mcp.json': '{}', 'base/AGENTS.md': 'rules' } });
  assert.equal(
    [1, 2].map(() => project.json('sync', 'setup', 'base')[0].outcome),
    ['added', 'kept'],
  );
  project.ok('sync', 'track', '-d', 'base', 'AGENTS.md');
  assert.is(project.ok('sync', 'init', 'app', '--from', './base', '-y'), '.mcp.json\tadded\t\nAGENTS.md\tadded');
});

test('a wrong word or flag is an error, and starts nothing', () => {
  const project = synced();
  project.fails(2, /no action 'pul'.*\n.*pull/, 'sync', 'pul');
  project.fails(2, /'sync push' does not take '--theirs'/, 'sync', 'push', '--theirs');
  project.fails(2, /'--ours' does not go with '--theirs'/, 'sync', 'pull', '--ours', '--theirs');
  project.fails(2, /no directory 'd'/, 'sync', 'init', ...project.from, '-y', '--dirs', 'd');
  project.fails(2, /overwrite, skip or prompt/, 'sync', 'init', '-s', 'merge');
  project.fails(2, /its own template/, 'sync', 'init', '--from-dir', '.', '-y');
});

test.run();
