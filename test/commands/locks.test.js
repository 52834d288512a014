import { mkdirSync, utimesSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { kill, TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const LOCKS = ['.dispatch/state/start.lock', '.dispatch/state/breaker.json.lock', '.git/dispatch-merge.lock'];

function leave(project, path, ageS) {
  const time = Date.now() / 1000 - ageS;
  mkdirSync(project.path(path), { recursive: true });
  utimesSync(project.path(path), time, time);
}

slow('a stale lock holds nothing up for long', () => {
  const project = new TestProject();
  leave(project, '.dispatch/state/start.lock', 0);
  assert.is(project.finish('x', 'true').state, 'done');
});

slow("the plan's lock goes with a run that was killed while it held it", async () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  const hold = 'mkdir "$DISPATCH_TASK_DIR/plan.md.lock"; echo yes > "$TEST_SCRATCH/held"; sleep 600';
  project.ok('spawn', project.brief('x', hold));
  await project.signal('held');
  kill(project.runnerPid('x'));
  assert.match(project.run(['wait', 'x']).stdout, /^x\tfailed/);
  assert.not(project.exists(project.task('x', 'plan.md.lock')));
});

for (const command of ['reconcile', 'clean']) {
  test(`${command} removes the locks of killed commands, and none of git's`, () => {
    const project = new TestProject();
    for (const path of LOCKS) leave(project, path, 100_000);
    project.write('.git/index.lock', '');
    utimesSync(project.path('.git/index.lock'), 1, 1);
    if (command === 'clean') project.ok('clean', '--dry-run');
    assert.ok(LOCKS.every((path) => project.exists(path)));
    assert.is(project.ok(command), '');
    assert.equal(
      [...LOCKS, '.git/index.lock'].filter((path) => project.exists(path)),
      ['.git/index.lock'],
    );
  });
}

slow('a lock whose holder lives is left, even if that holder has a slow clock', async () => {
  const project = new TestProject();
  const [held, ...dead] = LOCKS;
  for (const path of LOCKS) leave(project, path, 3600);
  const holder = setInterval(() => utimesSync(project.path(held), 1, Date.now() / 1000 - 3600), 200);
  const { code } = await project.start(['reconcile']).exit;
  clearInterval(holder);
  assert.equal([code, project.exists(held), dead.filter((path) => project.exists(path))], [0, true, []]);
});

test.run();
