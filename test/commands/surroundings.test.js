// Git hooks, linked worktrees, cron, odd repositories and disks that fail.

import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BIN, TestProject, which } from '../support/project.js';
import { slow } from '../support/slow.js';

slow("it works from a git hook, whose variables reach neither the worker nor the user's index", () => {
  const project = new TestProject();
  project.brief('x', 'touch own; git add own; git commit -qnm own; test -z "$GIT_INDEX_FILE$GIT_DIR"');
  project.write(
    '.git/hooks/pre-commit',
    '#!/bin/sh\nexport GIT_DIR="$PWD/.git"; dispatch spawn --foreground x\n',
    0o755,
  );
  project.write('README.md', 'mine\n');
  project.git('commit', '-qam', 'mine');
  assert.equal([project.status('x').state, project.git('show', '--format=', '--name-only')], ['done', 'README.md']);
  project.write('.git/hooks/post-merge', '#!/bin/sh\ndispatch reconcile\n', 0o755);
  project.write('.git/hooks/post-checkout', '#!/bin/sh\ndispatch merge x\n', 0o755);
  project.git('checkout', '-q', 'trunk');
  assert.equal(
    [project.status('x').state, project.git('status', '--porcelain'), project.exists('own')],
    ['merged', '', true],
  );
});

test('a linked worktree shares the tasks, and its branch is their target', () => {
  const project = new TestProject();
  const cwd = join(project.scratch, 'linked');
  project.git('worktree', 'add', '-q', '-b', 'feature', cwd);
  const { code, stderr } = project.sh(
    'dispatch run Thing --step "$ touch f" --merge && dispatch why HEAD && dispatch clean',
    { cwd },
  );
  assert.is(code, 0, stderr);
  assert.equal(
    [project.exists(cwd, 'f'), project.exists('f'), project.exists('.dispatch/archive/thing')],
    [true, false, true],
  );
});

slow("under cron's bare environment a task finds the tools of whoever queued it", () => {
  const project = new TestProject({ config: 'workers: 1\n' });
  project.tool('claude', 'my-tool > f; dispatch tick');
  project.tool('my-tool', 'echo made');
  project.ok('brief', 'x', '--verify', 'my-tool');
  // A worker's spawn only queues.
  project.run(['spawn', 'x'], { env: { DISPATCH_RUN: '001', DISPATCH_ROOT: project.dir } });
  const bare = [
    '-i',
    `HOME=${project.home}`,
    `TEST_SCRATCH=${project.scratch}`,
    'PATH=/usr/bin:/bin',
    process.execPath,
    BIN,
    '-C',
    project.dir,
  ];
  for (const args of [['reconcile'], ['wait', 'x'], ['merge', 'x'], ['clean']])
    assert.is(project.exec('env', [...bare, ...args], { cwd: '/' }).code, 0);
  assert.is(project.read('f'), 'made\n');
});

test('a task queued on a detached HEAD starts there, and needs a branch to merge into', () => {
  const project = new TestProject();
  project.git('checkout', '-q', '--detach');
  project.finish('x', 'touch f');
  project.fails(1, /detached HEAD\nhint: .*--into/, 'merge', 'x');
  project.ok('merge', 'x', '--into', 'trunk');
  assert.is(project.git('ls-tree', '--name-only', 'trunk', 'f'), 'f');
});

slow("many worktrees are made at once from a remote branch, and the user's stash and settings do no harm", () => {
  const project = new TestProject({ config: 'workers: 8\n' });
  project.git('remote', 'add', 'origin', '.');
  project.git('fetch', '-q', 'origin');
  project.sh('echo mine >> README.md; git stash -q');
  const settings = {
    'branch.autoSetupMerge': 'always',
    'status.showUntrackedFiles': 'no',
    'color.ui': 'always',
    'log.showSignature': 'true',
    'core.abbrev': '4',
  };
  for (const pair of Object.entries(settings)) project.git('config', ...pair);
  const ids = [...'abcdefgh'].map((id) => project.brief(id, `touch ${id}`, '--base', 'origin/trunk'));
  assert.equal(
    project.json('spawn', '--foreground', ...ids).map(({ run }) => run),
    ids.map(() => 1),
  );
  project.write('b', 'mine');
  project.fails(1, /'b' has uncommitted changes/, 'merge', 'a', 'b');
  assert.equal(
    [
      project.exists('a'),
      project.git('stash', 'list').split('\n').length,
      project.git('ls-tree', '--name-only', 'dispatch/b', 'b'),
    ],
    [true, 1, 'b'],
  );
});

test('what a person typed, and a result, is flushed before it gets its name', () => {
  const project = new TestProject();
  project.write(
    '../trace.cjs',
    `const fs = require('node:fs'), flushed = new Set(), paths = new Map();
const wrap = (name, after) => { const real = fs[name]; fs[name] = (...args) => { const value = real(...args); after(args, value); return value; }; };
wrap('openSync', ([path], fd) => paths.set(fd, path));
wrap('fsyncSync', ([fd]) => flushed.add(paths.get(fd)));
for (const name of ['renameSync', 'linkSync']) wrap(name, ([from, to]) => fs.appendFileSync(process.env.TEST_SCRATCH + '/trace', flushed.has(from) + ' ' + to + '\\n'));`,
  );
  project.env.NODE_OPTIONS = `--require ${join(project.scratch, 'trace.cjs')}`;
  project.ok('spawn', project.brief('x', 'dispatch ipc-ask Why'));
  project.sh('dispatch sentinel x; dispatch note x Mind; dispatch ipc-answer x Because; dispatch wait x');
  const trace = project.read(project.scratch, 'trace').split('\n');
  for (const name of ['tasks/x', 'ipc/001.answer', 'notes/001.md', 'x/result.json'])
    assert.ok(
      trace.some((line) => line.startsWith('true ') && line.endsWith(name)),
      name,
    );
});

const canMount = which('unshare') && spawnSync('unshare', ['-rm', 'true']).status === 0;

(canMount ? test : test.skip)('a full disk and a read-only one give a clear error and no torn file', () => {
  const project = new TestProject();
  project.tool('mount', `exec ${which('mount')} "$@"`);
  const script = `mkdir .dispatch; mount -t tmpfs -o size=256k none .dispatch
dispatch brief Kept --step One >&2; mkdir .dispatch/tasks/kept/ipc; echo Why > .dispatch/tasks/kept/ipc/001.question
attempt() { for words in 'brief New' 'ipc-answer kept yes' 'note kept hi' 'tick --task kept'; do dispatch $words 2>&1; echo "exit $?"; done; }
cat /dev/zero > .dispatch/filler 2> /dev/null; attempt
rm .dispatch/filler; mount -o remount,ro .dispatch; attempt
mount -o remount,rw .dispatch; find .dispatch/tasks -type f | sort; cat .dispatch/tasks/kept/plan.md; dispatch ipc-answer kept yes`;
  const { stdout } = project.exec(which('unshare'), ['-rm', 'sh', '-c', script]);
  for (const cause of ['no space left on device', 'read-only file system']) {
    assert.is(
      stdout.match(new RegExp(`dispatch: cannot \\w+ '.*\\.dispatch/.*': ${cause}\nhint: .*\nexit 1\n`, 'g'))?.length,
      4,
      stdout,
    );
  }
  assert.match(
    stdout,
    /exit 1\n\S+brief.md\n\S+001.question\n\S+plan.md\n# Kept\n\n- \[ \] One\nkept\t\w+\tanswer 1\n$/,
  );
});

slow('a worktree that was deleted is made again from its branch', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  rmSync(project.finish('x', ['touch one', 'test $DISPATCH_RUN = 002 -a -e one']).worktree, { recursive: true });
  project.ok('retry', 'x');
  project.ok('wait', 'x');
  assert.equal(readdirSync(project.path('.dispatch/worktrees')), ['x']);
});

test.run();
