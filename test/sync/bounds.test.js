// What a template, a lock or a link must not get sync to do.

import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BIN } from '../support/project.js';
import { slow } from '../support/slow.js';
import { executable, KINDS, link, Synced, snapshot } from '../support/sync.js';

function withOutside(...args) {
  const project = new Synced(...args);
  project.outside = join(project.scratch, 'outside');
  mkdirSync(project.outside);
  return project;
}

test('a pattern that leaves the project is refused, whoever wrote it', () => {
  const project = new Synced('directory', {});
  for (const pattern of ['../outside/**', '/etc/*', 'c/../../x', '{c,..}/x']) {
    project.fails(2, /cannot be synced/, 'sync', 'track', pattern);
    project.template({ '.ziku/ziku.jsonc': JSON.stringify({ include: ['c/**', pattern] }) });
    project.fails(2, /the template\/.ziku\/ziku.jsonc:1: .*stays inside the project/, 'sync', 'pull');
  }
  for (const pattern of ['.git/hooks/*', '.dispatch/tasks/**'])
    project.fails(2, /cannot be synced/, 'sync', 'track', pattern);
});

test("a pattern that matches everything reaches neither git's files, nor tasks, nor the lock", () => {
  const reserved = [
    '.git/hooks/pre-commit',
    'c/.GIT/config',
    '.dispatch/tasks/x/queued',
    '.Dispatch/Tasks/y/plan.md',
    '.dispatch/state/x',
    '.ziku/lock.json',
    '.ziku/state/journal.json',
  ];
  const project = new Synced(
    'directory',
    { ...Object.fromEntries(reserved.map((path) => [path, 'theirs'])), '.dispatch/config.yaml': '' },
    { include: ['**'] },
  );
  assert.equal(Object.keys(project.readJson('.ziku/lock.json').baseHashes), ['.dispatch/config.yaml', 'c/other.txt']);
  assert.equal(
    reserved.filter((path) => project.exists(path)),
    ['.ziku/lock.json'],
  );
  assert.equal(project.pending(), ['README.md push']);
});

test("a commit with '..' or '.git' in its tree writes neither", () => {
  const project = withOutside('git', {}, { include: ['**'] });
  const git = (input, ...args) => project.exec('git', ['-C', project.remote, ...args], { input }).stdout.trim();
  const tree = (...lines) => git(`${lines.join('\n')}\n`, 'mktree');
  const inner = tree(`100644 blob ${git('theirs', 'hash-object', '-w', '--stdin')}\tx`);
  const top = tree(
    git('', 'ls-tree', 'master'),
    `040000 tree ${tree(`040000 tree ${inner}\toutside`)}\t..`,
    `040000 tree ${inner}\t.git`,
    `040000 tree ${inner}\tfine`,
  );
  git('', 'update-ref', 'refs/heads/master', git('odd', 'commit-tree', top));
  assert.equal(
    [project.sync('pull'), readdirSync(project.outside), project.exists('.git/x')],
    ['fine/x\tadded', [], false],
  );
});

test('paths in a lock lead nowhere else', () => {
  const project = withOutside('directory', {});
  const [lock, path, text] = [
    project.readJson('.ziku/lock.json'),
    '../outside/x',
    '<<<<<<< LOCAL\n=======\n>>>>>>> TEMPLATE\n',
  ];
  project.write(path, text);
  const baseHashes = { ...lock.baseHashes, [path]: lock.baseHashes['c/other.txt'] };
  project.write(
    '.ziku/lock.json',
    JSON.stringify({ ...lock, baseHashes, pendingMerge: { conflicts: [path], templateHashes: baseHashes } }),
  );
  assert.equal([project.sync('pull', '--theirs'), project.sync('pull', '-f'), project.read(path)], ['', '', text]);
  for (const url of ['--upload-pack=touch x', 'ext::touch x']) {
    project.write('.ziku/lock.json', JSON.stringify({ ...lock, source: { url } }));
    project.fails(2, /is no URL of a repository/, 'sync');
  }
});

for (const kind of KINDS) {
  test(`a link in place of a directory is not written through (${kind})`, () => {
    const project = withOutside(kind, {});
    project.edit({ 'c/d': link(project.outside) });
    project.template({ 'c/d/x': 'x' });
    assert.match(
      project.fails(1, /could not be written/, 'sync', 'pull').stdout,
      "c/d/x\tblocked\t'c/d' is a symbolic link",
    );
    // A link of the template's own, which then becomes a directory.
    project.edit({ 'c/d': null });
    project.template({ 'c/e': link(project.outside) });
    project.sync('pull');
    project.template({ 'c/e': null, 'c/e/x': 'y' });
    project.sync('pull', '-y');
    assert.equal([readdirSync(project.outside), project.read('c/e/x'), project.pending()], [[], 'y', []]);
  });
}

test("a push goes through no link of the template's, and .ziku may not be one", () => {
  const project = withOutside('directory', {});
  project.template({ 'c/d': link(project.outside) });
  project.edit({ 'c/d/x': 'x' });
  project.fails(1, /'c\/d' is a symbolic link/, 'sync', 'push', '-y');
  project.edit({ '.ziku/state': link(project.outside) });
  project.fails(2, /is not a directory/, 'sync', 'pull');
  assert.equal(readdirSync(project.outside), []);
});

test("a template's filters, merge drivers and hooks are not run", () => {
  const project = new Synced(
    'git',
    {
      'c/a.txt': '1\n2\n3\n',
      '.gitattributes': '* filter=x diff=x merge=x\n',
      'hooks/pre-push': executable('#!/bin/sh\nspy\n'),
    },
    { include: ['c/**', '.gitattributes'] },
  );
  project.template({ 'c/a.txt': '1\n2\nT\n' });
  project.tool('spy', 'touch "$TEST_SCRATCH/ran"');
  for (const key of ['filter.x.smudge', 'filter.x.clean', 'diff.x.textconv', 'merge.x.driver'])
    project.git('config', '--global', key, 'spy');
  project.git('config', '--global', 'core.hooksPath', 'hooks');
  project.edit({ 'c/a.txt': 'L\n2\n3\n' });
  for (const args of [['diff', '-v'], ['push', '-y'], ['pull']]) assert.match(project.sync(...args), 'c/a.txt');
  assert.not(project.exists(project.scratch, 'ran'));
});

slow('odd names stay names', () => {
  const names = ['c/-rf', 'c/a b"$(x)\'.txt', 'c/new\nline', 'c/[x]*.md', 'c/__proto__', 'c/日本語', 'c/\x1b[31m'];
  for (const kind of KINDS) {
    const all = (text) => Object.fromEntries(names.map((name) => [name, text]));
    const project = new Synced(kind, all('1\n2\n3\n'));
    project.edit(all('L\n2\n3\n'));
    project.template(all('1\n2\nT\n'));
    assert.is(project.sync('pull').split('\n').length, names.length);
    project.push('-y');
    assert.equal(
      names.map((name) => project.templateHas(name)),
      names.map(() => 'L\n2\nT\n'),
    );
  }
});

slow('racing pulls merge once', async () => {
  const files = (text) => Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`c/${at}`, text]));
  const project = new Synced('directory', files('1\n2\n3\n'));
  project.edit(files('L\n2\n3\n'));
  project.template(files('1\n2\nT\n'));
  const before = snapshot(project.dir);
  const results = await Promise.all([1, 2, 3, 4].map(() => project.start(['sync', 'pull']).exit));
  assert.ok(
    results.every(({ code }) => code === 0 || code === 75),
    results.map(({ stderr }) => stderr).join(''),
  );
  assert.equal([project.read('c/7'), project.sync('pull')], ['L\n2\nT\n', '']);
  project.sync('undo');
  assert.equal(snapshot(project.dir), before);
});

test('a pull that loses a race takes back nothing of the winner', async () => {
  const project = new Synced('directory', { 'c/a': '1', 'c/b': '1' });
  project.template({ 'c/a': '2', 'c/b': '2' });
  // The other pull runs from start to end just before this one claims the journal.
  const preload = `const fs = require('node:fs'), { linkSync } = fs;
    fs.linkSync = (from, to) => {
      if (to.endsWith('journal.json')) require('node:child_process').execSync('dispatch sync pull');
      linkSync(from, to);
    };`;
  project.write('../preload.cjs', preload);
  const { code, stderr } = project.exec('node', ['-r', '../preload.cjs', BIN, 'sync', 'pull']);
  assert.equal([code, project.read('c/a'), project.read('c/b'), project.sync('pull')], [75, '2', '2', ''], stderr);
});

test.run();
