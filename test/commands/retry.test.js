import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

test('retry resumes on the same branch and base, told why the last run failed', () => {
  const project = withAgent(
    'echo $DISPATCH_RUN >> runs; case $1 in *"exited with 7"*) dispatch tick;; *) exit 7;; esac',
    { config: 'retries: 0\n' },
  );
  assert.is(project.settle(project.ok('brief', 'x')).state, 'failed');
  assert.match(project.run(['spawn', 'x']).stderr, "'dispatch retry x' runs it again");
  project.commit('moved on', { later: '' });
  project.ok('retry', 'x');
  project.ok('wait', 'x');
  assert.equal(
    [project.git('show', 'dispatch/x:runs'), project.git('ls-tree', 'dispatch/x', 'later')],
    ['001\n002', ''],
  );
});

slow('retry --fresh starts over from the tip, and keeps the old commits on the record', () => {
  const project = new TestProject({ config: 'retries: 0\nteardown: echo down >> "$TEST_SCRATCH/log"\n' });
  const { worktree } = project.finish('x', ['echo $DISPATCH_RUN >> runs', 'test -e later']);
  const old = project.git('rev-parse', 'dispatch/x');
  project.write(`${worktree}/by-hand`, 'mine');
  project.commit('moved on', { later: '' });
  project.ok('retry', '--fresh', 'x');
  project.ok('wait', 'x');
  assert.equal([project.git('show', 'dispatch/x:runs'), project.ok('diff', '--name-only', 'x')], ['002', 'runs']);
  project.git('merge-base', '--is-ancestor', old, 'refs/dispatch/tasks/x');
  assert.is(project.git('show', 'refs/dispatch/tasks/x^:work/by-hand'), 'mine');
  assert.is(project.read(project.scratch, 'log'), 'down\n');
});

slow("a note reaches the worker's next tick; on a done task, retry after a note revises the work", () => {
  const script = 'case $1 in *"wants it revised"*"<note>Make it red</note>"*) echo red > f; exit;; esac';
  const project = withAgent(`${script}; echo blue > f; dispatch ipc-ask Ready; dispatch tick 2> heard`);
  project.ok('spawn', project.ok('brief', 'x'));
  project.ok('sentinel', 'x');
  assert.is(project.ok('note', 'x', 'Mind the gap'), 'x\tasking\tnote 1');
  project.ok('ipc-answer', 'x', 'yes');
  project.ok('wait', 'x');
  assert.match(project.git('show', 'dispatch/x:heard'), 'Mind the gap');
  project.fails(1, /'x' is done\nhint: .*dispatch note/, 'retry', 'x');
  assert.is(project.ok('note', 'x', 'Make it red'), 'x\tdone\tnote 2');
  project.ok('retry', 'x');
  project.ok('wait', 'x');
  project.ok('merge', 'x');
  assert.is(project.read('f'), 'red\n');
  project.fails(1, /it is merged/, 'retry', 'x', '--fresh');
  project.fails(1, /is merged/, 'note', 'x', 'late');
});

test('retry refuses a task that is new or running', () => {
  const project = new TestProject();
  project.fails(1, /it is new\nhint: start it/, 'retry', project.brief('x', project.gate()));
  project.ok('spawn', 'x');
  project.fails(1, /it is running/, 'retry', 'x');
});

slow("an agent's conversation is resumed, and a new one begun if it is gone", () => {
  const project = new TestProject();
  const init = `echo '{"type":"system","subtype":"init","session_id":"s1"}'`;
  project.tool(
    'claude',
    `case "$*" in *"--resume s1"*) echo resumed >> calls; exit 1;; esac; echo new >> calls; ${init}; [ $DISPATCH_RUN = 001 ] || dispatch tick`,
  );
  assert.is(project.settle(project.ok('brief', 'x')).run, 2);
  assert.equal([project.status('x').state, project.git('show', 'dispatch/x:calls')], ['done', 'new\nresumed\nnew']);
});

slow('rebase brings a task up to date, keeps its commits, and checks it again without its worker', () => {
  const project = withAgent(
    'echo ran >> "$TEST_SCRATCH/runs"; touch own; git add own; git commit -qm "Own commit"; dispatch tick',
  );
  project.settle(project.ok('brief', 'x', '--verify', 'test ! -e poison'));
  project.commit('moved on', { later: '' });
  assert.is(project.ok('rebase', 'x'), 'x\tdone\t1 check passed');
  assert.is(project.git('log', '--format=%s', 'dispatch/x'), 'Own commit\nmoved on\nfirst');
  assert.is(project.ok('diff', '--name-only', 'x'), 'own');
  project.commit('spoilt', { poison: '' });
  assert.match(project.run(['rebase', 'x']).stdout, /^x\tfailed\t'test ! -e poison'/);
  assert.is(project.read(project.scratch, 'runs'), 'ran\n');
});

slow('a conflict stops rebase, and --resolve hands it to the agent, who must remove the markers', () => {
  const resolve =
    'case $1 in *"markers are left"*) grep -v "^[<=>]" README.md > t; mv t README.md;; *"conflicted: README.md"*) ;; *) echo task > README.md; dispatch tick;; esac';
  const project = withAgent(resolve);
  project.settle(project.ok('brief', 'x'));
  const before = project.git('rev-parse', 'dispatch/x');
  project.commit('mine', { 'README.md': 'mine\n' });
  project.fails(1, /conflicts with its new base in 'README.md'\nhint: nothing was changed/, 'rebase', 'x');
  assert.equal([project.status('x').state, project.git('rev-parse', 'dispatch/x')], ['done', before]);
  project.ok('rebase', '--resolve', 'x');
  assert.equal(
    project.json('show', 'x')[0].runs.map(({ reason }) => reason),
    [null, 'markers', null],
  );
  project.ok('merge', 'x');
  assert.is(project.read('README.md'), 'mine\ntask\n');
  project.git('merge-base', '--is-ancestor', before, 'refs/dispatch/tasks/x');
});

slow('a rebase does not turn a worker that crashed into a success', () => {
  const project = withAgent('dispatch tick; exit 3', { config: 'retries: 0\n' });
  project.settle(project.ok('brief', 'x'));
  project.commit('moved on', { later: '' });
  assert.match(project.run(['rebase', 'x']).stdout, /^x\tfailed\tthe worker exited with 3/);
});

test.run();
