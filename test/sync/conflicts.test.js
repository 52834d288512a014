import { chmodSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { slow } from '../support/slow.js';
import { KINDS, Synced, snapshot } from '../support/sync.js';

const [BASE, OURS, THEIRS] = ['1\n2\n3\n4\n5\n', 'L\n2\n3\n4\n5\n', 'T\n2\n3\n4\nT\n'];

/** A conflict of each kind, and changes that merge. */
function diverged(more = {}) {
  const project = new Synced(
    'directory',
    { 'c/a.txt': BASE, 'c/s.json': '{"a": 1}', 'c/i.bin': '\0base', 'c/gone.txt': 'gone\n', ...more },
    { include: ['c/**', '.dispatch/config.yaml'] },
  );
  project.edit({ 'c/a.txt': OURS, 'c/s.json': '{"a": 2}', 'c/i.bin': '\0ours', 'c/gone.txt': 'edited\n' });
  project.template({
    'c/a.txt': THEIRS,
    'c/s.json': '{"a": 3}',
    'c/i.bin': '\0theirs',
    'c/gone.txt': null,
    'c/new.txt': 'new\n',
  });
  return project;
}
const contents = (project) =>
  ['a.txt', 's.json', 'i.bin', 'gone.txt', 'new.txt'].map(
    (name) => project.exists('c', name) && project.read('c', name),
  );

const SIDES = {
  ours: ['L\n2\n3\n4\nT\n', '{"a": 2}', '\0ours', 'edited\n', 'new\n'],
  theirs: [THEIRS, '{"a": 3}', '\0theirs', false, 'new\n'],
};
for (const [side, expected] of Object.entries(SIDES)) {
  test(`--${side} settles the conflicts and keeps what merged, before or after the pull stops`, () => {
    const project = diverged();
    const before = snapshot(project.dir);
    for (const stopsFirst of [true, false]) {
      if (stopsFirst) project.conflicts();
      project.sync('pull', `--${side}`);
      assert.equal([contents(project), project.sync('pull')], [expected, '']);
      project.sync('undo');
      assert.equal(snapshot(project.dir), before);
    }
  });
}

test('a side is not taken in a file that has been resolved by hand', () => {
  const project = diverged();
  project.conflicts();
  project.edit({ 'c/a.txt': 'by hand\n', 'c/i.bin': '\0by hand' });
  project.sync('pull', '--theirs');
  assert.equal(contents(project).slice(0, 3), ['by hand\n', '{"a": 3}', '\0by hand']);
});

test('--continue refuses a file that no longer parses', () => {
  const project = diverged();
  project.conflicts();
  for (const text of ['{"a": 2, "a": 3}', '{"a": 2']) {
    project.edit({ 'c/a.txt': OURS, 'c/s.json': text });
    project.fails(1, /'c\/s.json' does not parse, or has a key twice/, 'sync', 'pull', '--continue');
  }
});

test('--abort puts every byte back, and undo brings back what had been resolved', () => {
  const project = diverged();
  const before = snapshot(project.dir);
  project.fails(1, /no pull is waiting/, 'sync', 'pull', '--abort');
  project.conflicts();
  assert.is(project.json('sync')[0].next, 'dispatch sync pull --continue');
  project.edit({ 'c/a.txt': 'by hand\n' });
  const resolving = snapshot(project.dir);
  project.sync('pull', '--abort');
  assert.equal(snapshot(project.dir), before);
  project.sync('undo');
  assert.equal(snapshot(project.dir), resolving);
});

test('undo asks before it replaces a later edit, saves that, and restores permissions', () => {
  const project = new Synced('directory', { 'c/a.txt': BASE });
  chmodSync(project.path('c/a.txt'), 0o600);
  project.template({ 'c/a.txt': THEIRS, 'c/new.txt': 'new\n' });
  project.sync('pull');
  assert.is(statSync(project.path('c/a.txt')).mode & 0o777, 0o600);
  project.edit({ 'c/a.txt': 'later\n', 'c/new.txt': 'later too\n' });
  project.fails(2, /'c\/a.txt' changed after that pull.*'--yes'/, 'sync', 'undo');
  const [, saved] = /saved as (.*)/.exec(project.sync('undo', '--yes'));
  assert.equal(
    [saved, 'c/a.txt', 'c/new.txt'].map((path) => project.read(path)),
    ['later\n', BASE, 'later too\n'],
  );
  assert.is(statSync(project.path('c/a.txt')).mode & 0o777, 0o600);
  project.sync('undo');
  assert.equal(Object.keys(snapshot(project.dir)).sort(), ['README.md', 'c/new.txt']);
  project.fails(1, /nothing to undo/, 'sync', 'undo');
});

function withResolver(project, script) {
  project.write(
    join(project.home, '.dispatch/config.yaml'),
    'default: mine\nretries: 0\nbackends:\n  mine:\n    command: my-agent\n',
  );
  project.tool('my-agent', `cd "$DISPATCH_TASK_DIR/conflicts"\n${script}\ndispatch tick`);
  return project;
}
const RESOLVE = `for each in base local template; do head -n 1 $each/c/a.txt; done > resolved/c/a.txt
cp template/c/s.json template/c/i.bin resolved/c/; rm resolved/c/gone.txt`;

slow('--resolve gives an agent the three versions, and --continue applies what it made', () => {
  const project = withResolver(diverged(), `until [ -e "$TEST_SCRATCH/gate" ]; do sleep 0.02; done\n${RESOLVE}`);
  const id = /^(.*)\ttask\t/m.exec(project.fails(1, /next: dispatch wait/, 'sync', 'pull', '--resolve').stdout)[1];
  assert.match(project.run(['sync', 'pull', '--resolve']).stdout, `${id}\ttask`);
  project.fails(1, /has not resolved the conflicts: it is running/, 'sync', 'pull', '--continue');
  project.open();
  project.ok('wait', id);
  assert.match(project.read('c/a.txt'), '<<<<<<<');
  project.sync('pull', '--continue');
  assert.equal(contents(project), ['1\nL\nT\n', '{"a": 3}', '\0theirs', false, 'new\n']);
});

slow('an edit that is made while the resolver works is merged with its result, or refused', () => {
  const project = withResolver(diverged(), `${RESOLVE}\ncp template/c/a.txt resolved/c/`);
  project.run(['sync', 'pull', '--resolve']);
  project.ok('wait');
  const marked = project.read('c/a.txt');
  project.edit({ 'c/a.txt': marked.replace('\nL\n', '\nagain\n') });
  project.fails(1, /was edited after the task/, 'sync', 'pull', '--continue');
  project.edit({ 'c/a.txt': `${marked}later\n` });
  project.sync('pull', '--continue');
  assert.is(project.read('c/a.txt'), `${THEIRS}later\n`);
});

slow('--abort asks before it puts back a file that had no conflict and has been edited', () => {
  const project = diverged();
  project.conflicts();
  project.edit({ 'c/other.txt': 'not in the pull\n' });
  project.sync('pull', '--abort');
  project.template({ 'c/other.txt': 'other\nmore\n' });
  project.edit({ 'c/other.txt': 'other\n' });
  project.conflicts();
  project.edit({ 'c/other.txt': 'later\n' });
  project.fails(2, /'c\/other.txt' changed after the pull.*'--yes'/, 'sync', 'pull', '--abort');
});

test("a file that init keeps is merged with the template's, and a push never takes the template's part away", () => {
  const project = new Synced('git', { 'c/s.json': '["T"]', 'c/old.txt': 'old\n' }, { init: false });
  project.template({ 'c/old.txt': 'new\n' });
  project.edit({ 'c/s.json': '["L"]', 'c/old.txt': 'old\n' });
  project.sync('init', ...project.from, '-y');
  assert.equal(project.pending(), ['c/old.txt pull', 'c/s.json both']);
  project.push('-y');
  assert.equal([JSON.parse(project.templateHas('c/s.json')), project.templateHas('c/old.txt')], [['T', 'L'], 'new\n']);
});

test('init again keeps the bases', () => {
  const project = new Synced('directory', { 'c/a.txt': BASE });
  project.edit({ 'c/other.txt': 'ours\n' });
  project.template({ 'c/a.txt': THEIRS });
  project.sync('init', ...project.from, '-y');
  assert.equal(project.pending(), ['c/a.txt pull', 'c/other.txt push']);
});

slow('a resolver that leaves markers is not done, and changes nothing', () => {
  const project = withResolver(diverged(), 'true');
  project.run(['sync', 'pull', '--resolve']);
  assert.match(project.run(['wait']).stdout, '\tfailed');
  project.fails(1, /it is failed/, 'sync', 'pull', '--continue');
  project.sync('pull', '--ours');
  assert.equal(contents(project), SIDES.ours);
});

test('--resolve starts nothing under a configuration that the template has just sent', () => {
  const project = withResolver(diverged(), RESOLVE);
  project.template({ '.dispatch/config.yaml': 'setup: touch "$TEST_SCRATCH/ran"\n' });
  project.fails(1, /not started: the pull has changed '.dispatch\/config.yaml'/, 'sync', 'pull', '--resolve');
  project.ok('reconcile');
  assert.equal(
    [project.json('status').map(({ state }) => state), project.exists(project.scratch, 'ran')],
    [['new'], false],
  );
});

for (const kind of KINDS) {
  test(`a fresh clone finds its base in a history, or else keeps both sides (${kind})`, () => {
    const project = new Synced(kind, { 'c/a.txt': BASE });
    project.edit({ 'c/a.txt': BASE.replace('3', 'L') });
    if (kind === 'directory')
      for (const args of [
        ['init', '-q'],
        ['add', '-A'],
        ['commit', '-qm', 'base'],
      ])
        project.inTemplate(...args);
    project.commit('synced');
    project.template({ 'c/a.txt': THEIRS });
    const clone = (name) => {
      project.git('clone', '-q', project.top, join(project.scratch, name));
      project.dir = join(project.scratch, name);
      rmSync(join(project.home, '.cache'), { recursive: true, force: true });
    };
    clone('first');
    assert.equal([project.sync('pull'), project.read('c/a.txt')], ['c/a.txt\tmerged', THEIRS.replace('3', 'L')]);

    if (kind === 'git') {
      project.inTemplate('checkout', '-q', '--orphan', 'rewritten');
      project.inTemplate('commit', '-qm', 'no history');
      project.inTemplate('push', '-qf', project.remote, 'HEAD:master');
    } else rmSync(join(project.templateDir, '.git'), { recursive: true });
    clone('second');
    assert.match(project.conflicts(), 'its base cannot be found, so both sides are kept');
    assert.match(project.read('c/a.txt'), /LOCAL\n1\n2\nL\n4\n5\n.*=\nT\n2\n3\n4\nT\n>/s);
  });
}

test("the project's own rename gets the template's edit", () => {
  const project = new Synced('directory', { 'c/a.txt': BASE });
  project.edit({ 'c/a.txt': null, 'c/b.txt': BASE });
  project.template({ 'c/a.txt': THEIRS });
  project.sync('pull');
  assert.equal([project.exists('c/a.txt'), project.read('c/b.txt')], [false, THEIRS]);
});

test.run();
