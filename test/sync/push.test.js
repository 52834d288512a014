import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { slow } from '../support/slow.js';
import { KINDS, Synced, snapshot, writeFiles } from '../support/sync.js';

const LINES = '1\n2\n3\n4\n5\n6\n7\n';
const edit = (...numbers) => ({
  'c/a.txt': numbers.reduce((text, number) => text.replace(`${number}\n`, `${number} edited\n`), LINES),
});

function proposed() {
  const project = new Synced('git', edit());
  project.edit(edit(1));
  project.sync('push', '-y');
  project.onBranch = (path) => `${project.git('-C', project.remote, 'show', `${project.branch()}:${path}`)}\n`;
  project.commits = () =>
    Number(project.git('-C', project.remote, 'rev-list', '--count', `master..${project.branch()}`));
  return project;
}

slow('a pull does not take back what is pushed and has not landed', () => {
  const project = proposed();
  project.template(edit(7));
  project.sync('pull');
  assert.is(project.read('c/a.txt'), edit(1, 7)['c/a.txt']);
  project.sync('push', '-y');
  assert.equal([project.onBranch('c/a.txt'), project.commits()], [edit(1, 7)['c/a.txt'], 1]);
});

test('an edit of a line that has landed is no conflict, even before the next pull', () => {
  const project = proposed();
  project.land();
  project.edit({ 'c/a.txt': LINES.replace('1', 'again') });
  assert.equal(project.pending(), ['c/a.txt push']);
  assert.is(project.sync('pull'), '');
  assert.is(project.read('c/a.txt'), LINES.replace('1', 'again'));
});

test('an edit that is taken back here leaves the branch with the next push', () => {
  const project = proposed();
  project.edit({ ...edit(), 'c/b.txt': 'b\n' });
  assert.equal(project.pending(), ['c/a.txt push', 'c/b.txt push']);
  project.sync('push', '-y');
  assert.equal([project.onBranch('c/a.txt'), project.onBranch('c/b.txt')], [LINES, 'b\n']);
});

for (const how of [
  ['-m', 'by a maintainer'],
  ['--amend', '--no-edit'],
]) {
  test(`what somebody else has put on the branch is kept (commit ${how[0]})`, () => {
    const project = proposed();
    project.inTemplate('fetch', '-q', project.remote, project.branch());
    project.inTemplate('checkout', '-q', 'FETCH_HEAD');
    writeFiles(project.templateDir, { ...edit(1, 7), 'c/theirs.txt': 'theirs\n' });
    project.inTemplate('add', '-A');
    project.inTemplate('commit', '-q', ...how);
    project.inTemplate('push', '-qf', project.remote, `HEAD:refs/heads/${project.branch()}`);
    project.edit(edit(1, 4));
    project.sync('push', '-y');
    assert.equal(
      [project.onBranch('c/a.txt'), project.onBranch('c/theirs.txt')],
      [edit(1, 4, 7)['c/a.txt'], 'theirs\n'],
    );
    project.edit({ 'c/a.txt': LINES.replace('7', 'ours') });
    project.fails(1, /has changes that conflict in 'c\/a.txt'/, 'sync', 'push', '-y');
  });
}

test("a teammate's push adds to the same branch, and keeps the edits that are there", () => {
  const project = proposed();
  project.edit({ '.ziku/state': null, ...edit(4), 'c/b.txt': 'b\n' });
  project.sync('push', '-y');
  assert.equal([project.onBranch('c/a.txt'), project.onBranch('c/b.txt')], [edit(1, 4)['c/a.txt'], 'b\n']);
});

test('what was on a branch that has been deleted is to be pushed again, and undo does not pass a push in silence', () => {
  const project = proposed();
  project.fails(2, /The push to the branch .* cannot be undone here. Undo the init before it/, 'sync', 'undo');
  assert.equal(project.pending(), ['c/a.txt proposed']);
  project.git('-C', project.remote, 'branch', '-D', project.branch());
  assert.equal(project.pending(), ['c/a.txt push']);
});

test('what has landed, and was then changed in the template, is no conflict', () => {
  const project = proposed();
  project.land();
  project.template({ 'c/a.txt': LINES.replace('1', 'better') });
  assert.is(project.sync('pull'), 'c/a.txt\tupdated');
});

test('a file that has markers, or no longer parses, is not pushed', () => {
  const project = new Synced('directory', { ...edit(), 'c/s.json': '{}' });
  project.edit({ 'c/a.txt': '<<<<<<< HEAD\n=======\n>>>>>>> other\n', 'c/s.json': '{,' });
  for (const path of ['c/a.txt', 'c/s.json'])
    project.fails(1, /has conflict markers, or no longer parses/, 'sync', 'push', '--files', path);
});

slow('a ref picks the version, and only a branch can be pushed to', () => {
  const project = new Synced('git', edit(), { init: false });
  project.git('config', '--global', 'fetch.prune', 'true');
  const first = project.inTemplate('rev-parse', 'HEAD');
  project.inTemplate('push', '-q', project.remote, 'HEAD:refs/tags/v1', 'HEAD:refs/heads/stable');
  project.template(edit(7));
  for (const ref of ['v1', first, first.slice(0, 10), 'stable']) {
    project.sync('init', '--from', `${project.from[1]}#${ref}`, '-y', '-s', 'overwrite');
    assert.equal([project.read('c/a.txt'), project.readJson('.ziku/lock.json').baseRef], [LINES, first]);
    project.edit(edit(1));
    assert.equal(project.pending(), [`c/a.txt ${ref === 'stable' ? 'push' : 'held'}`]);
    if (ref !== 'stable') project.fails(1, /is no branch/, 'sync', 'push', '-y');
  }
  project.sync('push', '-y');
  assert.is(project.git('-C', project.remote, 'rev-parse', `${project.branch()}^`), first);
  project.fails(1, /cannot fetch the template/, 'sync', 'init', ...project.from, '--ref', 'nothing', '-y');
});

test('--edit takes the message from the editor', () => {
  const project = new Synced('git', edit());
  project.edit(edit(1));
  project.fails(2, /'--edit' needs a terminal or \$EDITOR/, 'sync', 'push', '-y', '--edit');
  assert.is(project.run(['sync', 'push', '-y', '--edit'], { env: { EDITOR: 'sed -i 1s/Sync/Edited/' } }).code, 0);
  assert.is(project.git('-C', project.remote, 'log', '-1', '--format=%s', project.branch()), 'Edited from my repo');
});

for (const kind of KINDS) {
  test(`likely secrets are held back by name, and are in no diff (${kind})`, () => {
    const [project, token] = [new Synced(kind, edit()), `ghp_${'a1'.repeat(18)}`];
    project.edit({ 'c/.env': 'A=1\n', 'c/.env.example': 'A=\n', 'c/a.txt': `${LINES}${token}\n` });
    assert.not.match(project.sync('diff', '-v'), /ghp_|A=1/);
    const held = project
      .push('-y')
      .split('\n')
      .filter((line) => line.includes('\theld\t'));
    assert.equal(held, [
      'c/.env\theld\tits name is that of a secret or a local file',
      'c/a.txt\theld\tit seems to hold a GitHub token',
    ]);
    assert.equal(
      ['c/.env', 'c/.env.example', 'c/a.txt'].map((path) => project.templateHas(path)),
      [undefined, 'A=\n', LINES],
    );
    project.fails(2, /needs '--files'/, 'sync', 'push', '-y', '--allow-secrets');
    project.fails(1, /only with '--allow-secrets'/, 'sync', 'push', '--files', 'c/.env');
    project.push('--files', 'c/.env', '--allow-secrets');
    assert.is(project.templateHas('c/.env'), 'A=1\n');
  });

  test(`a deletion is pushed only when it is asked for (${kind})`, () => {
    const project = new Synced(kind, { ...edit(), 'c/b.txt': 'b\n' });
    project.edit({ 'c/a.txt': null, 'c/b.txt': null });
    assert.match(project.sync('push', '-y'), "c/a.txt\theld\ta deletion needs '--include-deletions'");
    project.fails(2, /'c\/typo' is not a synced file/, 'sync', 'push', '--files', 'c/a.txt,c/typo');
    project.push('--files', 'c/a.txt');
    assert.equal([project.templateHas('c/a.txt'), project.templateHas('c/b.txt')], [undefined, 'b\n']);
    project.push('-y', '--includeDeletions');
    assert.equal([project.templateHas('c/b.txt'), project.pending()], [undefined, []]);
  });
}

test('undo takes a push back out of a directory', () => {
  const project = new Synced('directory', edit());
  project.edit({ ...edit(1), 'c/other.txt': null, 'c/d/new.txt': 'new\n' });
  const all = () => [
    snapshot(project.dir),
    snapshot(project.templateDir),
    project.exists(join(project.templateDir, 'c/d')),
  ];
  const before = all();
  assert.is(project.json('sync', 'push', '-y', '--include-deletions').length, 3);
  project.sync('undo');
  assert.equal(all(), before);
});

test.run();
