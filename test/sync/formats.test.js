// Projects as ziku left them. Each lock is written here from the description of its format.

import { createHash } from 'node:crypto';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { slow } from '../support/slow.js';
import { Synced, snapshot } from '../support/sync.js';

const sha = (content) => createHash('sha256').update(content).digest('hex');
const [OLD, NEW] = ['old\n', 'new\n'];
const HEAD = { version: '1.3.0', installedAt: '2025-01-02T03:04:05+09:00' };
const CONFIG = { '.ziku/ziku.jsonc': '{"include": ["c/**"]}' };
const hashes = (text) => ({ 'c/a.txt': sha(text), 'c/other.txt': sha('other\n') });

/** The template has changed `c/a.txt`. `papers` gives ziku's files. */
function left(papers, own = {}) {
  const project = new Synced('directory', { 'c/a.txt': NEW }, { init: false });
  const files = Object.entries(papers({ path: project.templateDir })).map(([path, data]) => [
    path,
    typeof data === 'string' ? data : JSON.stringify(data),
  ]);
  project.edit({ 'c/a.txt': OLD, 'c/other.txt': 'other\n', ...Object.fromEntries(files), ...own });
  return project;
}

test('a lock of format A is written back as A, with no key of ours', () => {
  const project = left((source) => ({ ...CONFIG, '.ziku/lock.json': { ...HEAD, source, baseHashes: hashes(OLD) } }));
  assert.is(project.sync('pull'), 'c/a.txt\tupdated');
  assert.is(
    project.read('.ziku/lock.json'),
    `${JSON.stringify({ ...HEAD, source: { path: project.templateDir }, baseHashes: hashes(NEW) }, null, 2)}\n`,
  );
});

test('a lock of format B is written back as B, through a conflict too', () => {
  const patterns = { include: ['c/**'], exclude: [] };
  const project = left(
    (source) => ({
      ...CONFIG,
      '.ziku/lock.json': {
        ...HEAD,
        source: { kind: 'local', ...source },
        sync: 'synced',
        base: { hashes: hashes(OLD), patterns },
      },
    }),
    { 'c/a.txt': 'ours\n' },
  );
  const base = (text) => ({
    hashes: { '.ziku/ziku.jsonc': sha(CONFIG['.ziku/ziku.jsonc']), ...hashes(text) },
    patterns,
  });
  const head = { ...HEAD, source: { kind: 'local', path: project.templateDir } };
  project.conflicts();
  const conflicts = [{ path: 'c/a.txt', reason: 'markers', markerSize: 7 }];
  assert.equal(project.readJson('.ziku/lock.json'), {
    ...head,
    sync: 'merging',
    base: base(OLD),
    merge: { conflicts, nextBase: base(NEW) },
  });
  project.sync('pull', '--theirs');
  assert.equal(project.readJson('.ziku/lock.json'), { ...head, sync: 'synced', base: base(NEW) });
});

for (const [way, expected] of [
  ['--ours', 'ours\n'],
  ['--theirs', NEW],
  ['--abort', 'ours\n'],
]) {
  test(`a pull that ziku left waiting is ended by ${way}`, () => {
    const pendingMerge = { conflicts: ['c/a.txt'], templateHashes: hashes(NEW) };
    const project = left(
      (source) => ({ ...CONFIG, '.ziku/lock.json': { ...HEAD, source, baseHashes: hashes(OLD), pendingMerge } }),
      {
        'c/a.txt': `<<<<<<< LOCAL\nours\n=======\n${NEW}>>>>>>> TEMPLATE\n`,
      },
    );
    project.fails(1, /markers are left/, 'sync', 'pull', '--continue');
    project.sync('pull', way);
    const { baseHashes, pendingMerge: after } = project.readJson('.ziku/lock.json');
    assert.equal(
      [project.read('c/a.txt'), baseHashes, after],
      [expected, hashes(way === '--abort' ? OLD : NEW), undefined],
    );
  });
}

test("ziku's hash of a binary file is recognised, and hides no change", () => {
  const bytes = (last) => Buffer.from([0, 0xff, last]);
  const baseHashes = { ...hashes(OLD), 'c/seen': sha(bytes(1).toString()), 'c/unseen': sha(bytes(0xfe).toString()) };
  const project = left((source) => ({ ...CONFIG, '.ziku/lock.json': { ...HEAD, source, baseHashes } }), {
    'c/seen': bytes(1),
    'c/unseen': bytes(0xfd),
  });
  project.template({ 'c/seen': bytes(2), 'c/unseen': bytes(0xfc) });
  assert.match(project.conflicts(), /c\/seen\tupdated.*\nc\/unseen\tconflict/);
});

const MODULES = JSON.stringify({
  modules: [
    { id: 'c', name: 'C', description: '', patterns: ['c/**'] },
    { id: 'e', patterns: ['e/**'] },
  ],
});
const OLDER = {
  0.23: (source) => ({
    '.devenv.json': { ...HEAD, source, baseHashes: hashes(OLD), modules: ['c'], excludePatterns: ['c/skip'] },
    '.devenv/modules.jsonc': MODULES,
  }),
  0.25: (source) => ({
    '.ziku.json': { ...HEAD, source, baseHashes: hashes(OLD) },
    '.ziku/modules.jsonc': '{"include": ["c/**"], "exclude": ["c/skip"]}',
  }),
  0.26: (source) => ({
    '.ziku/lock.json': { ...HEAD, baseHashes: hashes(OLD) },
    '.ziku/ziku.jsonc': { source, include: ['c/**'], exclude: ['c/skip'] },
  }),
};
for (const [version, papers] of Object.entries(OLDER)) {
  test(`the files of ziku ${version} are migrated by the first pull, and come back with undo`, () => {
    const project = left(papers);
    project.template({
      'c/skip': 'x',
      ...(version === '0.23' && { '.ziku': null, '.devenv/modules.jsonc': MODULES, 'e/x': 'x' }),
    });
    const before = snapshot(project.dir);
    assert.ok(project.pending().includes('c/a.txt pull'));
    assert.equal([project.sync('pull'), project.sync('pull')], ['c/a.txt\tupdated', '']);
    assert.equal(
      Object.keys(snapshot(project.dir)).filter((path) => !/^(c\/(a|other).txt|README)/.test(path)),
      ['.ziku/dispatch.json', '.ziku/lock.json', '.ziku/ziku.jsonc'],
    );
    assert.equal(project.readJson('.ziku/lock.json'), {
      ...HEAD,
      source: { path: project.templateDir },
      baseHashes: hashes(NEW),
    });
    const { $schema: _, ...config } = project.readJson('.ziku/ziku.jsonc');
    assert.equal(config, { include: ['c/**'], exclude: ['c/skip'] });
    project.sync('undo');
    assert.equal(snapshot(project.dir), before);
  });
}

slow('a damaged lock is reported as damaged, and init --force mends it with the files kept', () => {
  const project = new Synced('directory', { 'c/a.txt': OLD });
  const good = project.read('.ziku/lock.json');
  project.edit({ 'c/a.txt': 'ours\n' });
  const damaged = [
    '',
    '[]',
    '{}',
    good.slice(0, 60),
    `<<<<<<< HEAD\n${good}`,
    good.replace(/"[0-9a-f]{64}"/, '1'),
    good.replace('"path"', '"place"'),
  ];
  for (const text of damaged) {
    project.edit({ '.ziku/lock.json': text });
    project.fails(2, /the lock is damaged: .*lock\.json/, 'sync', 'pull', '-f');
  }
  project.sync('init', ...project.from, '--force');
  assert.equal([project.read('c/a.txt'), project.pending()], ['ours\n', ['c/a.txt both']]);
  project.edit({ '.ziku/dispatch.json': '{"version": 2}' });
  project.fails(2, /version 2.*\n.*upgrade/, 'sync');
  project.edit({ '.ziku/lock.json': null });
  project.fails(2, /is not synced with a template/, 'sync');
});

slow('ziku.jsonc is read however it was saved, and keeps its comments', () => {
  const project = new Synced('directory', {});
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    project.edit({
      '.ziku/ziku.jsonc': encode('{\n  // “ours”\n  "include": [\n    "c/**",\n    "café/**",\n  ],\n}\n'),
    });
    project.sync('track', 'e/**');
    assert.is(
      project.sync('track', '-l'),
      ['c/**', 'café/**', 'e/**'].map((pattern) => `${pattern}\tinclude`).join('\n'),
      name,
    );
    assert.match(project.read('.ziku/ziku.jsonc'), '// “ours”', name);
  }
  project.edit({ '.ziku/ziku.jsonc': '{\n  "include": [\n    "a" "b"]}' });
  project.fails(2, /ziku.jsonc:3: not valid JSONC: comma expected/, 'sync');
});

test.run();
