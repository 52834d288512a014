import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { kill, ROOT, TestProject, until } from '../support/project.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';
import { STREAMS } from '../support/streams.js';

test("a killed worker's uncommitted file survives discard, clean, reflog expiry and gc", async () => {
  const project = new TestProject();
  project.ok('spawn', project.brief('x', 'echo precious > draft.txt; echo yes > "$TEST_SCRATCH/wrote"; sleep 600'));
  await project.signal('wrote');
  kill(project.runnerPid('x'));
  assert.is(project.ok('discard', 'x'), 'x\tdiscarded');
  project.ok('clean');
  project.git('reflog', 'expire', '--expire=now', '--all');
  project.git('gc', '-q', '--prune=now');
  assert.equal(
    [project.git('branch', '--list', 'dispatch/*'), readdirSync(project.path('.dispatch/worktrees'))],
    ['', []],
  );
  const documented = /^git show refs\/dispatch\S+$/m.exec(project.read(ROOT, 'man/dispatch-recovery.7.md'))[0];
  assert.is(project.sh(documented.replace('ID', 'x').replace('FILE', 'draft.txt')).stdout, 'precious\n');
});

slow('clean archives merged and discarded tasks, runs teardown, and leaves the rest', () => {
  const project = new TestProject({
    config: 'retries: 0\nteardown: echo $DISPATCH_TASK $(ls) >> "$TEST_SCRATCH/down"\n',
  });
  const { worktree } = project.finish('merged', 'touch f');
  project.ok('merge', 'merged');
  project.write(`${worktree}/by-hand`, 'mine');
  project.finish('failed', 'false');
  project.ok('discard', project.brief('unwanted', 'true'));
  project.ok('spawn', project.brief('busy', project.gate()));
  assert.equal(
    project.json('clean', '--dry-run').map(({ id }) => id),
    ['merged', 'unwanted'],
  );
  assert.ok(project.exists(worktree));
  project.ok('clean');
  assert.equal(
    [readdirSync(project.path('.dispatch/archive')), project.exists(worktree)],
    [['merged', 'unwanted'], false],
  );
  assert.is(project.read(project.scratch, 'down'), 'merged README.md by-hand f\n');
  assert.is(project.git('show', 'refs/dispatch/tasks/merged:work/by-hand'), 'mine');
  assert.is(project.git('worktree', 'list').split('\n').length, 3);
  project.fails(1, /cannot clean 'busy': it is running/, 'clean', 'busy', 'failed');
  assert.is(project.ok('status').split('\t')[0], 'busy');
  project.fails(2, /it was cleaned/, 'show', 'failed');
});

slow("'after' finds cleaned tasks by their records", () => {
  const project = new TestProject();
  for (const id of ['merged', 'done', 'dropped']) project.finish(id, `touch ${id}`);
  project.ok('merge', 'merged');
  project.fails(1, /it is merged/, 'discard', 'merged');
  project.ok('discard', 'dropped');
  project.ok('clean', 'merged', 'done', 'dropped');
  project.sh('rm -r .dispatch/archive');
  assert.is(project.finish('child', 'test -e merged -a -e done', '--after', 'merged', '--after', 'done').state, 'done');
  assert.is(project.finish('orphan', 'true', '--after', 'dropped').detail, "held by 'dropped', which is discarded");
});

test('a failing teardown, or a repository inside the worktree, keeps the worktree', () => {
  const project = new TestProject({ config: 'retries: 0\nteardown: exit 3\n' });
  const { worktree } = project.finish('x', 'true');
  project.fails(1, /the teardown 'exit 3' exited with 3/, 'clean', 'x');
  project.sh('git init -q inner', { cwd: worktree });
  project.fails(1, /cannot remove .*'inner\/'/, 'clean', '--force', 'x');
  project.sh('rm -rf inner', { cwd: worktree });
  project.ok('clean', '--force', 'x');
  assert.not(project.exists(worktree));
});

slow('work inside a submodule is neither passed as done nor removed', () => {
  const library = new TestProject();
  const project = new TestProject({
    config: 'retries: 0\nsetup: git -c protocol.file.allow=always submodule -q update --init\n',
  });
  project.git('-c', 'protocol.file.allow=always', 'submodule', '-q', 'add', library.dir, 'lib');
  project.commit('add the library');
  assert.is(project.finish('beside', 'cp lib/README.md copy').state, 'done');
  project.ok('merge', 'beside');
  project.ok('clean');
  assert.match(project.finish('inside', 'echo edit >> lib/README.md').detail, /cannot commit 'lib'/);
  project.fails(1, /cannot remove/, 'clean', 'inside');
});

test('git clean -fdx takes the task directories, and leaves branch and record', () => {
  const project = new TestProject();
  project.finish('x', 'echo kept > f');
  project.git('clean', '-qfdx');
  assert.equal(
    [project.ok('status'), project.git('show', 'dispatch/x:f'), project.git('show', 'refs/dispatch/tasks/x:work/f')],
    ['', 'kept', 'kept'],
  );
});

test('diff --patch is a mail that git am takes', () => {
  const project = new TestProject();
  project.git('config', 'diff.noprefix', 'true');
  project.ok(
    'spawn',
    '--foreground',
    project.ok('brief', 'Fix the café', '--step', '$ echo é >> README.md; printf "\\0" > blob'),
  );
  assert.is(project.sh('dispatch diff --patch fix-the-cafe | git am -q').code, 0);
  assert.equal(
    [project.git('log', '-1', '--format=%B'), project.read('blob')],
    ['fix: fix the café\n\nDispatch-Task: fix-the-cafe', '\0'],
  );
});

slow('stats counts outcomes, time, tokens and cost by model, cleaned tasks too', () => {
  const project = new TestProject();
  project.write(join(project.scratch, 'stream'), STREAMS.claude);
  project.tool(
    'claude',
    `sed 's/session_id":"/&'$DISPATCH_RUN/ "$TEST_SCRATCH/stream"; [ $DISPATCH_TASK = bad ] || dispatch tick > /dev/null`,
  );
  for (const id of ['good', 'bad']) project.settle(project.ok('brief', id, '--model', 'opus'));
  project.finish('plain', 'true');
  project.ok('clean', 'good');
  assert.match(
    project.ok('stats'),
    /^opus\t2\t1\t1\t0\t3\t\d+m?s\t30\t12\t\$1\.50\nshell\t1\t1\t0\t0\t1\t\d+m?s\t-\t-\t-$/,
  );
  assert.equal(project.json('stats')[0].outcomes, {
    done: 1,
    merged: 0,
    failed: 1,
    blocked: 0,
    stopped: 0,
    discarded: 0,
  });
});

slow('why gives the task behind a line or a commit, in another clone too', () => {
  const project = new TestProject();
  project.ok(
    'spawn',
    project.brief('asked', 'dispatch ipc-ask "Which port?" >> README.md', '--verify', 'true', '--accept', 'It listens'),
  );
  project.ok('sentinel', 'asked');
  project.ok('ipc-answer', 'asked', '8080');
  project.ok('wait');
  project.ok('merge', 'asked');
  project.finish('kept', 'echo x > kept; git add kept; git commit -qm own');
  assert.is(project.json('why', 'dispatch/kept')[0].id, 'kept');
  project.ok('merge', '--no-squash', 'kept');
  assert.is(project.json('why', 'kept:1')[0].id, 'kept');
  project.fails(1, /was not made by a task/, 'why', 'README.md:1');
  project.fails(2, /has only 2 lines/, 'why', 'README.md:9');

  project.git('clone', '-q', '.', '../clone');
  project.fails(1, /record is not here\nhint: fetch/, '-C', '../clone', 'why', 'README.md:2');
  project.git('-C', '../clone', 'fetch', '-q', 'origin', 'refs/dispatch/*:refs/dispatch/*');
  assert.match(
    project.ok('-C', '../clone', 'why', 'README.md:2'),
    /^asked {2}merged\n[\s\S]*model +shell[\s\S]*It listens[\s\S]*1\. Which port\?\n +-> 8080[\s\S]*passed +verify +true\n +unverified +criterion +It listens \(it has no verify block\)$/,
  );
});

slow('each event runs its command once, however many passes see it, and a failing one changes nothing', async () => {
  const events = ['question', 'done', 'failed', 'blocked', 'stalled', 'merged'];
  const project = new TestProject({
    config: `stall: 2s\non:\n${events.map((name) => `  ${name}: cat >> "$TEST_SCRATCH/events"; exit 1\n`).join('')}`,
  });
  const seen = () =>
    project.exists(project.scratch, 'events')
      ? project
          .read(project.scratch, 'events')
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line))
      : [];
  project.finish('bad', 'false');
  project.ok('spawn', project.brief('x', ['dispatch ipc-ask --timeout 1s Why', `touch f; ${project.gate()}`]));
  project.run(['wait', 'x']);
  await Promise.all([1, 2, 3].map(() => project.start(['reconcile']).exit));
  project.ok('ipc-answer', 'x', 'because');
  await until(() => seen().some(({ event }) => event === 'stalled'));
  project.open();
  project.ok('wait', 'x');
  await project.quiet();
  project.write(project.task('x', 'queued'), '');
  project.sh('dispatch reconcile; dispatch merge x; dispatch merge x; dispatch reconcile');
  await project.quiet();
  assert.equal(
    seen().map(({ id, event }) => `${id} ${event}`),
    ['bad failed', 'x question', 'x blocked', 'x stalled', 'x done', 'x merged'],
  );
  for (const event of seen()) assertConforms('event', event);
});

test('the desktop notification example passes the text on as text', () => {
  const project = new TestProject({ git: false });
  project.tool('notify-send', 'printf "%s|" "$@"');
  const input = JSON.stringify({ id: 'x', event: 'question', detail: '-u $(id) <b>?' });
  assert.is(
    project.exec('dash', [join(ROOT, 'templates/hooks/notify.sh')], { input }).stdout,
    '--|x: question|-u $(id) &lt;b&gt;?|',
  );
});

test.run();
