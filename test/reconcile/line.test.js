import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const NOTE = 'echo $DISPATCH_TASK >> "$TEST_SCRATCH/order"';
const named = (prefix, count) => Array.from({ length: count }, (_, at) => `${prefix}${String(at).padStart(2, '0')}`);

function write(project, id, step, front = '') {
  project.write(project.task(id, 'brief.md'), `---\n${front}\n---\n`);
  project.write(project.task(id, 'plan.md'), `# ${id}\n\n- [ ] $ ${step}\n`);
  return id;
}

function spyOnRunners(project) {
  const spy = join(project.scratch, 'spy.cjs');
  project.write(
    spy,
    `const fs = require('node:fs'), { readFileSync } = fs, seen = new Set();
    fs.readFileSync = (path, ...rest) => (seen.add(/([^/]*)\\/plan.md$/.exec(path)?.[1]), readFileSync(path, ...rest));
    process.on('exit', () => process.argv[2] === 'runner' && fs.appendFileSync('${spy}.log', seen.size - 1 + '\\n'));`,
  );
  const plansRead = () => project.read(`${spy}.log`).trim().split('\n').map(Number);
  return { env: { NODE_OPTIONS: `--require ${spy}` }, plansRead };
}

slow('a runner reads only the front of a long line, in the order of the briefs as they are now', async () => {
  const project = new TestProject({ config: 'workers: 1\nworktree: false\n', git: false });
  const { env, plansRead } = spyOnRunners(project);
  const ids = named('t', 30).map((id, at) =>
    write(
      project,
      id,
      at === 2 || at === 4 ? `${NOTE}; echo ${at} > "$TEST_SCRATCH/at${at}"; ${project.gate(`go${at}`)}` : NOTE,
    ),
  );
  assert.is(project.run(['spawn', ...ids], { env }).code, 0);
  await project.signal('at2');
  write(project, 't25', NOTE, 'priority: high');
  project.open('go2');
  await project.signal('at4');
  assert.is(project.read(project.scratch, 'order'), 't00\nt01\nt02\nt25\nt03\nt04\n');
  const read = plansRead();
  assert.ok(read.length >= 4 && read.every((count) => count >= 2 && count <= 6), `plans read by each runner: ${read}`);
  project.ok('stop', ...ids.slice(5).filter((id) => id !== 't25'));
  project.open('go4');
});

test('the runner of a failed task reads the front, and announces each task that it holds up', async () => {
  const on = `on:\n  blocked: echo $DISPATCH_TASK > "$TEST_SCRATCH/$DISPATCH_TASK"\n`;
  const project = new TestProject({ config: `workers: 1\nretries: 0\nworktree: false\n${on}`, git: false });
  const { env, plansRead } = spyOnRunners(project);
  const ids = [
    write(project, 'a', 'false', 'priority: high'),
    ...named('t', 30).map((id) => write(project, id, project.gate())),
    write(project, 'y', 'true', 'after: z'),
    write(project, 'z', 'true', 'after: a'),
  ];
  project.run(['spawn', ...ids], { env });
  assert.equal([await project.signal('y'), await project.signal('z')], ['y', 'z']);
  await project.signal('spy.cjs.log');
  assert.equal(plansRead(), [7]);
  assert.is(project.status('t00').state, 'running');
});

test('a place that the front of the line cannot take goes to a task behind it, even with a damaged cache', async () => {
  const project = new TestProject({ config: 'workers: 2\n' });
  const ids = [
    write(project, 'a', project.gate('never'), 'scope: src'),
    write(project, 'b', project.gate()),
    ...named('c', 10).map((id) => write(project, id, 'true', 'scope: src')),
    write(project, 'last', NOTE),
  ];
  project.ok('spawn', ...ids);
  project.write('.dispatch/state/line.json', '{"version": 1, "places": [{"id": 7');
  project.open();
  assert.is(await project.signal('order'), 'last');
});

slow('a base is taken over from an ancestor only while it is made of the same work', () => {
  const project = new TestProject();
  const ids = [
    write(project, 'a', 'echo $DISPATCH_RUN > a'),
    write(project, 'b', 'touch b'),
    write(project, 'c', 'touch c', 'after: [a, b]'),
    write(project, 'd', 'touch d', 'after: c'),
  ];
  project.ok('spawn', '--foreground', ...ids);
  const result = (id) => project.readJson(project.task(id, 'result.json'));
  assert.is(result('d').base, result('c').commit);

  project.ok('retry', '--fresh', 'a');
  project.ok('wait', 'a');
  project.ok('spawn', '--foreground', write(project, 'e', 'touch e', 'after: d'));
  assert.is(project.git('show', 'dispatch/e:a'), '002');
  project.commit('the target moves', { own: '' });
  project.ok('spawn', '--foreground', write(project, 'f', 'touch f', 'after: e'));
  assert.is(project.git('ls-tree', '--name-only', 'dispatch/f'), 'README.md\na\nb\nc\nd\ne\nf\nown');
});

test("what a task takes in from its target is not its own, whether or not that has its parent's work", () => {
  const project = new TestProject();
  const merge = 'git merge -q --no-edit trunk';
  const ids = [write(project, 'a', 'touch a'), write(project, 'b', 'touch b', 'after: a\nscope: b')];
  project.ok('spawn', '--foreground', ...ids);
  assert.is(project.readJson(project.task('b', 'base.json')).start, project.git('rev-parse', 'trunk'));

  const meanwhile = `git -C "$DISPATCH_ROOT" merge -q --ff-only dispatch/a; git -C "$DISPATCH_ROOT" add own; git -C "$DISPATCH_ROOT" commit -qm own`;
  project.write('own', '');
  project.ok('spawn', '--foreground', write(project, 'c', `${meanwhile}; ${merge}; touch c`, 'after: a\nscope: c'));
  assert.is(project.git('ls-tree', '--name-only', 'dispatch/c'), 'README.md\na\nc\nown');
  assert.is(project.status('c').state, 'done');
});

test.run();
