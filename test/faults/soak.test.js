import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, kill, TestProject } from '../support/project.js';
import { generator, seeds } from '../support/random.js';
import { assertInvariants, assertNoLocks, WORK } from './invariants.js';

const TASKS = Number(process.env.SOAK_TASKS ?? 300);
const LOOPS = 3;
const KINDS = {
  plain: [WORK],
  asks: [WORK, 'dispatch ipc-ask "Which?" > "$DISPATCH_TASK.answer"'],
  failsOnce: [`${WORK}; [ $DISPATCH_RUN != 001 ]`],
  fails: [`${WORK}; false`],
};

/** A third come after one or two earlier tasks. `end` is the state in which each must end. */
function writeTasks(project, random) {
  const tasks = [];
  for (let at = 0; at < TASKS; at++) {
    const roll = random(100);
    const kind = roll < 70 ? 'plain' : roll < 84 ? 'asks' : roll < 96 ? 'failsOnce' : 'fails';
    const parents = at > 0 && random(3) === 0 ? [...new Set([tasks[random(at)], tasks[random(at)]])] : [];
    const end = parents.some((parent) => parent.end !== 'done') ? 'held' : kind === 'fails' ? 'failed' : 'done';
    const id = `t${at}`;
    tasks.push({ id, kind, end });
    project.write(project.task(id, 'brief.md'), `---\nafter: [${parents.map((parent) => parent.id)}]\n---\n`);
    project.write(
      project.task(id, 'plan.md'),
      `# Task ${id}\n\n${KINDS[kind].map((step) => `- [ ] $ ${step}\n`).join('')}`,
    );
  }
  return tasks;
}

/** A runner or a worker of this project: the pid may have been used again, so its environment is looked at. */
function killOne(project, ids, random) {
  // What `status` says is out of date by the time that it has said it.
  const active = ids.filter((id) => project.exists(project.task(id, 'running')));
  if (active.length === 0) return 0;
  const id = active[random(active.length)];
  try {
    const run = readdirSync(project.task(id, 'runs')).sort().at(-1);
    const file = random(3) === 0 ? `${project.scratch}/log-${id}.pid` : project.task(id, 'runs', run, 'runner-1.json');
    const noted = JSON.parse(project.read(file));
    const pid = noted.pid ?? noted;
    if (!readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`TEST_SCRATCH=${project.scratch}\0`)) return 0;
    kill(pid);
    return 1;
  } catch {
    // It has not begun, or has ended.
    return 0;
  }
}

const outcomeOf = ({ state, reason }) => (reason === 'held' ? 'held' : state);

for (const seed of seeds(1)) {
  test(`${TASKS} tasks settle among kills and racing passes, and leave nothing astray (seed ${seed})`, async () => {
    const random = generator(seed);
    const project = new TestProject({ config: 'workers: 6\nretries: 2\nverify: test -s README.md\n' });
    const tasks = writeTasks(project, random);
    const ids = tasks.map(({ id }) => id);
    project.write('README.md', 'an edit of the user\n');
    const tally = { passes: 0, 'killed passes': 0, 'killed runners and workers': 0, answers: 0, retries: 0 };
    const run = async (...args) => {
      const { code, stdout, stderr } = await project.start(args).exit;
      assert.not.match(stderr, /\n\s+at /, stderr);
      return { code, stdout, stderr };
    };
    project.ok('spawn', ...ids);

    // The pauses set the pace of the mischief; nothing is waited for by them.
    let isOver = false;
    const race = async () => {
      while (!isOver) {
        const pass = project.start(['reconcile']);
        const timer = random(3) === 0 ? setTimeout(() => pass.child.kill('SIGKILL'), 40 + random(1500)) : undefined;
        const { code, stderr } = await pass.exit;
        clearTimeout(timer);
        assert.ok(code === 0 || code === 'SIGKILL', `reconcile exited with ${code}: ${stderr}`);
        tally[code === 0 ? 'passes' : 'killed passes']++;
        await pause(random(3000));
      }
    };
    const harass = async () => {
      for (; !isOver; await pause(random(4000))) tally['killed runners and workers'] += killOne(project, ids, random);
    };
    const awaitsRecovery = ({ reason, detail }) => reason === 'lost' && detail.includes("'dispatch reconcile'");
    const attend = async () => {
      for (let [last, since] = ['', Date.now()]; ; await pause(1000)) {
        const { stdout } = await run('status', '--json');
        const now = jsonLines(stdout);
        const open = now.filter((task) => outcomeOf(task) !== tasks[ids.indexOf(task.id)].end || awaitsRecovery(task));
        if (open.length === 0) return;
        if (stdout !== last) [last, since] = [stdout, Date.now()];
        assert.ok(Date.now() - since < 120_000, `nothing moves: ${JSON.stringify(open.slice(0, 5))}`);
        for (const { id } of open.filter(({ question }) => question))
          tally.answers += Number((await run('ipc-answer', id, `answer for ${id}`)).code === 0);
        // Kills can use up a task's retries. Its user would then ask for another.
        for (const { id } of open.filter(
          (task) => task.state === 'failed' && !awaitsRecovery(task) && tasks[ids.indexOf(task.id)].end === 'done',
        ))
          tally.retries += Number((await run('retry', id)).code === 0);
      }
    };
    await Promise.all([
      attend().finally(() => {
        isOver = true;
      }),
      harass(),
      ...Array.from({ length: LOOPS }, race),
    ]);
    await project.quiet();
    project.ok('reconcile');
    console.log(
      `note: ${Object.entries(tally)
        .map(([what, count]) => `${count} ${what}`)
        .join(', ')}`,
    );
    assert.ok(tally['killed passes'] > 0 && tally['killed runners and workers'] > 0, 'nothing was killed');

    const settled = new Map(project.json('status').map((task) => [task.id, task]));
    assert.equal(
      ids.map((id) => `${id} ${outcomeOf(settled.get(id))}`),
      tasks.map(({ id, end }) => `${id} ${end}`),
    );
    const worktrees = () =>
      project
        .git('worktree', 'list', '--porcelain')
        .match(/(?<=^worktree ).*/gm)
        .slice(1)
        .sort();
    assert.equal(worktrees(), [...settled.values()].flatMap(({ worktree }) => worktree ?? []).sort());

    const merged = await run('merge', '--all');
    assert.is(merged.code, 0, merged.stderr);
    for (const { id, kind, end } of tasks) {
      assert.is(project.exists(`${id}.txt`), end === 'done', `the work of ${id}`);
      if (kind === 'asks' && end === 'done') assert.is(project.read(`${id}.answer`), `answer for ${id}\n`);
    }
    for (const args of [['discard', ...tasks.flatMap(({ id, end }) => (end === 'done' ? [] : id))], ['clean']])
      assert.is((await run(...args)).code, 0, args[0]);
    await project.quiet();
    execFileSync('git', ['gc', '--quiet', '--prune=now'], { cwd: project.dir, env: project.env });
    assertInvariants(project, ids);
    assert.equal([project.ok('status'), worktrees(), readdirSync(project.path('.dispatch/worktrees'))], ['', [], []]);
    assertNoLocks(project);
  });
}

test.run();
