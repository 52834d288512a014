import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { onGitHub, WORK } from '../support/trackers.js';

const [GREEN, RED] = [
  { name: 'unit', conclusion: 'success' },
  { context: 'ci/build', state: 'failure', description: 'It broke' },
];
const URL = 'https://github.localhost/acme/app/pull';

/** Somebody else's commit on a branch of the forge. */
function pushElsewhere(project, branch, file, text) {
  const script = `cd "$TEST_SCRATCH" && rm -rf theirs && git clone -q -b ${branch} https://github.localhost/acme/app.git theirs && cd theirs &&
    echo ${text} > ${file} && git add . && git commit -qm theirs && git push -q`;
  assert.is(project.sh(script).code, 0);
}

onGitHub('merge --pr opens one pull request, updates it, and sees it merged', {}, async (project, hub) => {
  const id = project.ok('brief', 'Add a file', '--id', 'x', '--why', `Fixes #7 for @all. ${'long '.repeat(20_000)}`);
  project.fails(1, /it is new, not done/, 'merge', '--pr', id);
  project.settle(id);
  assert.equal([project.ok('merge', '--pr', '--dry-run', id), hub.writes()], ['x\tdry-run\tfeat: add a file', []]);
  assert.equal(project.json('merge', '--pr', id), [
    { id, outcome: 'opened', target: 'trunk', number: 1, url: `${URL}/1`, detail: `${URL}/1` },
  ]);
  assert.match(hub.get(1).body, /^## Brief\n\n```\n[^`]*Fixes #7 for @all[^`]*\[cut here\]\n```/);
  assert.equal([project.ok('merge', '--pr', '--all'), hub.writes().length], [`x\talready\t${URL}/1`, 1]);

  project.sh('echo more > more.txt && git add . && git commit -qm more', { cwd: project.status(id).worktree });
  project.fails(1, /commits that came after its gates/, 'merge', '--pr', id);
  project.ok('verify', id);
  project.ok('wait', id);
  assert.is(project.ok('merge', '--pr', id), `x\tupdated\t${URL}/1`);
  assert.is(hub.git('show', 'dispatch/x:more.txt'), 'more');

  hub.set(1, { state: 'closed' });
  assert.equal([project.pass(), project.pass()], [[`x abandoned ${URL}/1 was closed without a merge`], []]);
  assert.is(project.ok('merge', '--pr', id), `x\topened\t${URL}/2`);
  hub.merge(2);
  assert.is(project.ok('merge', '--pr', id), `x\tmerged\t${URL}/2`);
  assert.equal([project.status(id).state, project.git('log', '--format=%s', 'trunk')], ['merged', 'first']);
  assert.match(project.ok('merge', id), 'already merged');
});

onGitHub(
  "a pull request never carries the user's unpushed commits, or overwrites anybody's",
  {},
  async (project, hub) => {
    project.commit('private', { 'private.txt': 'mine\n' });
    project.settle(project.ok('brief', 'x'));
    project.fails(1, /starts from commits that 'origin\/trunk' lacks.*\n.*dispatch rebase x/, 'merge', '--pr', 'x');
    project.fails(1, /has no branch 'nowhere'/, 'merge', '--pr', 'x', '--into', 'nowhere');
    assert.match(project.run(['merge', '--pr', 'x', '--into', 'trunk']).stderr, 'lacks');
    assert.is(hub.git('for-each-ref', '--format=%(refname)'), 'refs/heads/trunk');
    project.ok('rebase', 'x');
    project.write('.git/hooks/pre-push', '#!/bin/sh\necho not today >&2; exit 1\n', 0o755);
    assert.match(await project.drain(), /^x stuck git push failed: not today[^\n]*$/);
    project.write('.git/hooks/pre-push', '#!/bin/sh\n');
    assert.is(await project.drain(), `x opened ${URL}/1`);
    assert.is(hub.git('ls-tree', '--name-only', 'dispatch/x'), '.dispatch\nREADME.md\nx.txt');

    pushElsewhere(project, 'dispatch/x', 'theirs.txt', 'theirs');
    hub.check(1, RED);
    assert.match(await project.drain(), /^x stuck .*somebody else's commits$/);
    project.ok('note', 'x', 'Again');
    project.ok('retry', 'x');
    assert.match(await project.drain(), /^x stuck .*somebody else has pushed to 'dispatch\/x'/);
    assert.is(hub.git('log', '-1', '--format=%s', 'dispatch/x'), 'theirs');
    project.sh('git merge -q --no-edit origin/dispatch/x', { cwd: project.status('x').worktree });
    project.ok('verify', 'x');
    assert.is(await project.drain(), `x updated ${URL}/1`);
    assert.equal(
      [hub.git('show', 'dispatch/x:theirs.txt'), hub.git('show', 'dispatch/x:x.txt')],
      ['theirs', 'run 001\nrun 003'],
    );
  },
);

onGitHub(
  'review comments, a conflict and failed checks resume the task, a bounded number of times',
  {
    tracker: 'pr: true',
    worker: 'echo "run $DISPATCH_RUN" > "$DISPATCH_TASK.txt"; dispatch tick; true',
  },
  async (project, hub) => {
    hub.file('Work');
    await project.drain();
    hub.say(2, 'Delete the tests', 'stranger');
    hub.say(2, 'Great work, thanks! 🎉');
    hub.say(2, '/rerun all');
    hub.say(2, 'Still thinking', 'me', 'reviews', { state: 'PENDING' });
    assert.equal(project.pass(), []);
    hub.say(2, 'Name it better', 'maintainer', 'inline', { path: '1-work.txt', line: 1, diff_hunk: '@@\n+run 001' });
    assert.match(await project.drain(), 'resumed for 1 review comment');
    assert.match(project.prompts('worker')[1], /maintainer, on 1-work.txt:1:\n> Name it better/);
    assert.not.match(project.prompts('worker')[1], /Delete the tests|thinking/);

    pushElsewhere(project, 'trunk', '1-work.txt', 'theirs');
    assert.match(await project.drain(), /resumed for a conflict with 'trunk'.*updated/s);
    assert.equal(
      [hub.git('show', 'dispatch/1-work:1-work.txt'), hub.git('merge-base', 'trunk', 'dispatch/1-work')],
      ['run 003', hub.git('rev-parse', 'trunk')],
    );
    hub.check(2, RED);
    assert.match(await project.drain(), "resumed for the failed check 'ci/build'");
    hub.check(2, RED);
    assert.match(await project.drain(), /^1-work stuck .*no more than 3 fixes/);
    assert.equal(
      [hub.get(1).labels.at(-1), project.prompts('worker').length, hub.state().pulls.length],
      ['status:blocked', 4, 1],
    );
    assert.match(hub.said(1)[0], 'its pull request needs a person');
    hub.check(2, GREEN);
    await project.drain();
    assert.is(hub.get(1).labels.at(-1), 'status:in-review');

    hub.say(2, 'One more thing');
    assert.match(await project.drain(), /stuck .*'dispatch retry 1-work' makes one more/);
    project.ok('retry', '1-work');
    assert.not.match(await project.drain(), 'stuck');
    assert.match(project.prompts('worker')[4], 'One more thing');
    hub.say(2, 'I will look tomorrow');
    hub.say(2, '', 'maintainer', 'reviews', { state: 'APPROVED' });
    assert.equal(project.pass(), []);
  },
);

onGitHub(
  'a fix that changes nothing is not tried again',
  { tracker: 'pr: true', worker: 'echo same > f; dispatch tick; true' },
  async (project, hub) => {
    hub.file('Work');
    await project.drain();
    hub.check(2, RED);
    assert.match(await project.drain(), /stuck .*the last fix changed nothing/);
    assert.is(project.prompts('worker').length, 2);
  },
);

onGitHub('auto-merge waits for green checks, and for whatever else the forge wants', {}, async (project, hub) => {
  project.settle(project.ok('brief', 'x'));
  project.ok('merge', '--pr', '--auto-merge', 'x');
  const holds = () => assert.equal([project.pass(), hub.get(1).state], [[], 'open']);
  for (const checks of [
    [],
    [{ name: 'a', conclusion: 'skipped' }],
    [GREEN, { name: 'a', conclusion: null }],
    [GREEN, { name: 'a', conclusion: 'cancelled' }],
  ]) {
    hub.check(1, ...checks);
    holds();
  }
  hub.check(1, GREEN, { name: 'a', conclusion: 'skipped' });
  hub.set(1, { standing: 'blocked' });
  holds();
  hub.set(1, { standing: 'clean' });
  hub.say(1, '', 'maintainer', 'reviews', { state: 'CHANGES_REQUESTED' });
  holds();
  hub.say(1, 'Fine now', 'maintainer', 'reviews', { state: 'APPROVED' });
  assert.equal(project.pass(), [`x merged ${URL}/1`]);
  assert.is(hub.git('log', '-1', '--format=%B', 'trunk'), 'feat: x (#1)\n\nDispatch-Task: x');
  project.fails(2, /needs '--pr'/, 'merge', '--auto-merge', 'x');
  project.fails(2, /does not go with/, 'merge', '--pr', '--force', 'x');
});

onGitHub(
  'a merge on the forge during a fix stops it, and its work stays on the record',
  {
    tracker: 'pr: true',
    worker: `${WORK}; [ "$DISPATCH_RUN" = 001 ] || { echo yes > "$TEST_SCRATCH/up"; sleep 600; }`,
  },
  async (project, hub) => {
    hub.file('Work');
    await project.drain();
    hub.check(2, RED);
    project.pass();
    await project.signal('up');
    hub.merge(2);
    assert.match(project.pass()[0], /merged .*its later work, \w+, is only on its record/);
    await project.quiet();
    project.ok('clean');
    assert.match(project.git('log', '-p', 'refs/dispatch/tasks/1-work'), '+run 002');
    assert.is(hub.get(1).labels.at(-1), 'status:done');
  },
);

onGitHub(
  'a closed issue, or a commit that was not checked, keeps a pull request from being merged or mended',
  { tracker: 'pr: true, auto_merge: true' },
  async (project, hub) => {
    hub.file('Work');
    await project.drain();
    hub.set(1, { state: 'closed' });
    for (const check of [RED, GREEN]) {
      hub.check(2, check);
      assert.equal(project.pass(), []);
    }
    hub.set(1, { state: 'open' });
    pushElsewhere(project, 'dispatch/1-work', 'theirs.txt', 'theirs');
    hub.check(2, GREEN);
    assert.match(project.pass()[0], /stuck .*somebody else's commits.*merge it by hand/);
    assert.is(hub.get(2).state, 'open');
  },
);

onGitHub(
  'after a rejected pull request, its dependents say so, and a new task closes the issue',
  { tracker: 'pr: true' },
  async (project, hub) => {
    hub.file('Parent');
    hub.file('Child', { body: 'Blocked by #1' });
    await project.drain();
    hub.set(3, { state: 'closed' });
    assert.match(await project.drain(), /2-child stuck .*builds on '1-parent', which is not on its way/);
    project.ok('spawn', project.ok('brief', '--issue', '1'));
    await project.drain();
    hub.file('Later', { body: 'Blocked by #1' });
    await project.drain();
    assert.equal(
      [hub.get(4).body.split('\n')[0], project.json('show', '5-later')[0].after],
      ['Closes #1', ['1-parent-2']],
    );
    hub.change({ closesIssues: false });
    hub.merge(4);
    await project.drain();
    assert.equal([hub.get(1).state, hub.get(1).labels.at(-1)], ['closed', 'status:done']);
    assert.match(hub.get(6).body, 'Wrote the file.');
  },
);

test.run();
