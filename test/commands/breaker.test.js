import { readdirSync, rmSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, TestProject, until } from '../support/project.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const config = (breaker, more = '') => ({
  config: `breaker: ${breaker}\non:\n  breaker: cat >> "$TEST_SCRATCH/events"\n${more}`,
});
const status = (project) => project.json('breaker', 'status')[0];

slow('ten failures at once open it once, with the right count', async () => {
  const project = new TestProject(config('{ threshold: 3 }', 'workers: 10\nretries: 0\n'));
  const ids = Array.from({ length: 10 }, (_, at) =>
    project.brief(`t${at}`, `touch "$TEST_SCRATCH/at-${at}"; ${project.gate()}; false`),
  );
  project.ok('spawn', ...ids);
  await until(() => readdirSync(project.scratch).filter((name) => name.startsWith('at-')).length === 10);
  project.open();
  assert.is(project.run(['wait']).code, 1);
  await project.quiet();
  const { state, failures, failed, since, until: end } = status(project);
  assert.equal([state, failures, failed.toSorted(), Date.parse(end) - Date.parse(since)], ['open', 10, ids, 1_800_000]);
  const events = jsonLines(project.read(project.scratch, 'events'));
  assert.equal(
    events.map(({ event }) => event),
    ['breaker'],
  );
  assertConforms('event', events[0]);
  assertConforms('breaker', project.readJson('.dispatch/state/breaker.json'));
});

slow('only tasks that have finally failed count, each once, and a success starts the count anew', () => {
  const project = new TestProject(config('{ threshold: 2 }'));
  assert.is(project.finish('a', 'false').run, 2);
  project.ok('retry', 'a');
  project.run(['wait', 'a']);
  assert.is(project.ok('breaker'), 'breaker\tclosed\t1/2');
  project.finish('b', 'true');
  project.finish('c', 'false');
  assert.equal([status(project).failures, project.run(['breaker', 'check']).code], [1, 0]);
  project.finish('d', 'false');
  project.fails(75, /the breaker is open until .*: 2 tasks in a row failed/, 'breaker', 'check');
});

test('it pauses the queue; spawn queues and exits 75; reset starts what waits', async () => {
  const project = new TestProject(config('{ threshold: 1 }', 'workers: 1\nretries: 0\n'));
  project.ok('spawn', project.brief('a', `${project.gate()}; false`), project.brief('b', 'true'));
  project.open();
  await until(() => project.status('b').reason === 'breaker');
  assert.is(project.fails(75, /breaker is open/, 'spawn', project.brief('c', 'true')).stdout, 'c\tqueued\n');
  assert.is(project.ok('reconcile'), '');
  assert.equal([project.status('b').run, project.status('c').until], [null, status(project).until]);
  assert.match(project.ok('breaker', 'reset'), /^breaker\tclosed\t0/);
  project.ok('wait', 'b', 'c');
  await project.quiet();
});

slow('it closes by its cooldown with no command run, and by a success', async () => {
  const project = new TestProject();
  project.brief('a', 'true');
  project.ok('breaker', 'trip', 'a reason', '--for', '4s');
  const end = status(project).until;
  project.fails(75, /: a reason/, 'spawn', 'a');
  await until(() => project.exists(project.task('a', 'result.json')));
  await project.quiet();
  assert.ok(project.status('a').started >= end);

  project.ok('spawn', project.brief('b', project.gate()));
  project.ok('breaker', 'trip');
  project.fails(75, /tripped by hand/, 'spawn', project.brief('c', 'true'));
  project.open();
  project.ok('wait', 'b', 'c');
  assert.is(status(project).state, 'closed');
});

slow('a damaged state file is reported and stops nothing', async () => {
  const project = new TestProject();
  for (const [at, damage] of ['{"version": 1, "fai', '{"version": 1, "failed": 3}', '\0\0', undefined].entries()) {
    rmSync(project.path('.dispatch/state/breaker.json'), { force: true });
    project.write(`.dispatch/state/breaker.json${damage ? '' : '/x'}`, damage ?? '');
    project.write('.dispatch/state/cooldowns/claude.json', damage ?? '');
    project.fails(0, /breaker.json:1: .*\nhint: the breaker counts as closed/, 'breaker', 'check');
    project.fails(0, /breaker.json:1[\s\S]*claude.json:1/, 'spawn', project.brief(`t${at}`, 'true'));
    project.ok('wait', `t${at}`);
    await project.quiet();
  }
  assert.equal(project.run(['breaker', 'reset']).stderr, '');
});

test.run();
