import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ACCEPT, TestProject, until, withRoles } from '../support/project.js';
import { slow } from '../support/slow.js';

const states = (project) => Object.fromEntries(project.json('status').map(({ id, state }) => [id, state]));

slow(
  'attempts run side by side in one scope; the smallest that passed is kept, and the rest stay on the record',
  async () => {
    const project = new TestProject({ config: 'retries: 0\non:\n  failed: touch "$TEST_SCRATCH/alarm"\n' });
    const together =
      'touch "$TEST_SCRATCH/$DISPATCH_TASK"; for n in 1 2 3; do until [ -e "$TEST_SCRATCH/x.$n" ]; do sleep 0.02; done; done';
    const work = 'case $DISPATCH_TASK in x.1) seq 9;; x.2) seq 3;; x.3) echo wrong;; esac > f';
    project.brief('x', [together, work], '--attempts', '3', '--verify', 'grep 3 f', '--scope', 'f');
    project.ok('spawn', 'x', project.brief('next', 'cp f g', '--after', 'x'));
    assert.match(
      project.ok('wait'),
      /^next\tdone.*\nx\tdone\tkept 'x.2', the smallest diff of the 2 that passed; 1 check passed$/,
    );
    await project.quiet();
    assert.equal(states(project), {
      next: 'done',
      x: 'done',
      'x.1': 'discarded',
      'x.2': 'discarded',
      'x.3': 'discarded',
    });
    assert.not(project.exists(project.scratch, 'alarm'), 'a failed attempt is no event');
    project.ok('merge', '--all');
    assert.equal([project.read('f'), project.read('g')], ['1\n2\n3\n', '1\n2\n3\n']);
    assert.match(project.git('log', '-1', '--format=%B', 'HEAD~'), /Dispatch-Task: x$/);
    project.ok('clean');
    assert.is(project.git('show', 'refs/dispatch/tasks/x.3:work/f'), 'wrong');
  },
);

slow("with several models the reviewer's choice is kept, under its own model, and is not reviewed twice", () => {
  const reviewer = `case $1 in *'<attempt id'*) echo '{"choice": "job.2", "reason": "Fuller."}';; *) ${ACCEPT};; esac`;
  const worker = 'echo $DISPATCH_MODEL > f; [ $DISPATCH_MODEL = big ] && seq 9 >> f; dispatch tick';
  const project = withRoles(
    { worker, reviewer },
    { config: 'models:\n  small: { backend: mine }\n  big: { backend: mine }\n' },
  );
  project.fails(2, /2 models need as many attempts/, 'brief', 'Job', '--model', 'small,big');
  const task = project.settle(project.ok('brief', 'Job', '--attempts', '2', '--model', 'small', '--model', 'big'));
  assert.equal([task.state, task.model, task.plan], ['done', 'big', { done: 1, total: 1 }]);
  assert.match(task.detail, "kept 'job.2', the reviewer's choice of the 2 that passed (Fuller.)");
  assert.equal([project.prompts('worker').length, project.prompts('reviewer').length], [2, 3]);
  assert.match(project.git('show', 'dispatch/job:f'), /^big/);
});

slow('with no attempt that passed the task fails, and retry runs the attempts again', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  const task = project.finish('x', 'touch f', '--attempts', '2', '--verify', 'test -e "$TEST_SCRATCH/gate"');
  assert.equal([task.state, task.reason], ['failed', 'attempts']);
  assert.match(task.detail, /no attempt passed: 'x.1' is failed .*'x.2' is failed/);
  project.fails(1, /it is an attempt at 'x'/, 'merge', '--force', 'x.1');
  project.open();
  project.ok('retry', 'x');
  assert.match(project.ok('wait', 'x'), "kept 'x.1'");
});

slow(
  "an attempt's question reaches whoever watches the task; racing passes make each attempt once; discard takes all",
  async () => {
    const project = new TestProject();
    project.brief('x', 'dispatch ipc-ask Which', '--attempts', '2');
    project.write(project.task('x', 'queued'), '');
    await Promise.all(Array.from({ length: 4 }, () => project.start(['reconcile']).exit));
    assert.match(project.ok('sentinel', 'x'), /^x\.\d\tquestion\tWhich/);
    await until(() => Object.values(states(project)).join() === 'queued,asking,asking');
    project.ok('discard', 'x');
    assert.equal(states(project), { x: 'discarded', 'x.1': 'discarded', 'x.2': 'discarded' });
    project.fails(
      2,
      /attempts need a worktree each/,
      'spawn',
      project.brief('here', 'true', '--attempts', '2', '--no-worktree'),
    );
  },
);

test.run();
