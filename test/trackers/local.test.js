import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { slow } from '../support/slow.js';
import { onGitHub, trackedProject, WORK } from '../support/trackers.js';

test('line, question, reply, merge, ticked box', async () => {
  const worker = `[ "$DISPATCH_TASK" != t001-serve ] || dispatch ipc-ask --timeout 1m 'Which port?' > port.txt; ${WORK}`;
  const rest = '- [ ] t003 For people\r\n\r\n```\r\n- [ ] t004 An example #ready-for-agent\r\n```\r\n';
  const list = `# Tasks\r\n\r\n- [ ] t001 Serve #ready-for-agent\r\n  On every address.\r\n- [ ] t002 Log #ready-for-agent blocked-by:t001\r\n${rest}`;
  const project = trackedProject({ worker, files: { 'TODO.md': list } });
  project.ok('note', '--issue', 't001', 'Use IPv6\ntoo');
  project.pass();
  await project.reach('t001-serve', 'asking');
  project.pass();
  const question =
    "  > [dispatch:question t001-serve 1] The worker asks; an indented '>' line below answers it: Which port?\r\n";
  assert.match(
    project.read('TODO.md'),
    `#status:blocked\r\n  On every address.\r\n  > [staged] Use IPv6\r\n  > too\r\n${question}`,
  );
  project.write('TODO.md', project.read('TODO.md').replace(question, `${question}  > 8080\r\n`));
  assert.is(project.pass()[0], 't001-serve answered by a maintainer');
  await project.drain();
  assert.match(project.prompts('worker')[0], /On every address.*Use IPv6/s);
  assert.is(project.ok('brief', '--from', 'TODO.md', '--dry-run', '--json').match(/"created":false/g).length, 2);

  project.ok('merge', '--all');
  await project.drain();
  const after = project.read('TODO.md');
  assert.match(after, /^- \[x\] t001 Serve #ready-for-agent #dispatched:mine #status:done\r$/m);
  assert.match(
    after,
    /^- \[x\] t002 Log .*#status:done\r\n {2}> \[dispatch:result\] `t002-log` is merged locally. Wrote the file.\r\n- \[ \] t003/m,
  );
  assert.equal([after.endsWith(rest), project.read('port.txt')], [true, '8080\n']);
  assert.equal([project.ok('reconcile', '--tracker'), project.read('TODO.md')], ['', after]);
});

slow('a labelled box with no id gets one, and a tick by hand stops its task', async () => {
  const project = trackedProject({
    worker: 'sleep 600',
    tracker: 'label: agent',
    files: { 'issues.md': '- [x] t007 Old\n- [ ] Wait #agent\n- [ ] Other' },
  });
  assert.equal([project.pass('--dry-run'), project.git('status', '--porcelain')], [[], '']);
  assert.is(project.pass()[0], 't008-wait taken Wait');
  project.write('issues.md', project.read('issues.md').replace('[ ] t008', '[x] t008'));
  assert.is(project.pass()[0], 't008-wait stopped its issue is closed');
  project.ok('breaker', 'trip');
  project.pass();
  project.ok('breaker', 'reset');
  assert.match(project.read('issues.md'), /^- \[x\] t009 dispatch is paused.*\n- \[x\] t007 Old\n.*\n- \[ \] Other$/s);
  project.fails(2, /no issue t100 in issues.md/, 'brief', '--issue', 't100');
});

slow('the id of a finished task is not given again, and a box that has it is held', async () => {
  const project = trackedProject({ files: { 'TODO.md': '- [ ] t001 Alpha #ready-for-agent\n' } });
  await project.drain();
  project.ok('merge', '--all');
  await project.drain();
  project.ok('clean');
  project.git('checkout', 'TODO.md');
  await project.drain();
  assert.match(project.read('TODO.md'), /^- \[x\] t001 Alpha.*\n.*is merged locally/);
  project.write('TODO.md', '- [ ] Beta #ready-for-agent\n');
  assert.is(project.pass()[0], 't002-beta taken Beta');
  await project.drain();
  const typed = '- [ ] t001 Gamma #ready-for-agent\n';
  project.write('TODO.md', typed);
  assert.equal(
    [await project.drain(), project.read('TODO.md')],
    ["t001 held its id was that of 't001-alpha'; give it another, or none", typed],
  );
});

test('two boxes with one id, and a merge conflict, are named by their lines', () => {
  const box = (text) => `- [ ] ${text} #ready-for-agent\n`;
  const project = trackedProject({ files: { 'TODO.md': box('t1 One') + box('t1 Two') + box('t2 Three') } });
  project.fails(2, /TODO.md:2: t1 is also the id on line 1/, 'reconcile', '--tracker');
  project.write('TODO.md', `# Tasks\n<<<<<<< ours\n${box('t3 Four')}=======\n>>>>>>> theirs\n`);
  project.fails(2, /TODO.md:2: it has a merge conflict/, 'reconcile', '--tracker');
  assert.equal(project.ids(), ['t2-three']);
});

test('a list that is missing or is no text is named', () => {
  const project = trackedProject();
  project.fails(2, /TODO.md: there is no such file/, 'reconcile', '--tracker');
  project.write('TODO.md', Buffer.from([0, 1, 2, 0, 0, 255]));
  project.fails(2, /TODO.md/, 'reconcile', '--tracker');
});

onGitHub(
  'a local list can have its pull requests on a forge, and is kept up while that is down',
  {
    tracker: 'kind: local, pr: true',
    files: { 'TODO.md': '- [ ] t1 Work #ready-for-agent\n' },
  },
  async (project, hub) => {
    project.pass();
    await project.quiet();
    hub.change({ refusals: { '*': [500, ''] } });
    project.fails(75, /did not answer/, 'reconcile', '--tracker');
    assert.match(project.read('TODO.md'), '#status:in-review');
    hub.change({ refusals: {} });
    await project.drain();
    hub.merge(1);
    await project.drain();
    assert.match(project.read('TODO.md'), /^- \[x\] t1 .*#status:done\n.*is merged: https/);
  },
);

test.run();
