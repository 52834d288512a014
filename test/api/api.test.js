// The API reads the environment of its process, so each program runs in one that the test has built.

import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

function run(project, program) {
  const start = `import * as kit from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
    const project = await kit.openProject(${JSON.stringify(project.dir)});
    const fault = (work) => work.then(() => 'none', (error) => (error instanceof kit.DispatchError ? error.kind + ': ' + error.message : error.name));`;
  const input = `${start} console.log(JSON.stringify(await (${program})(project, fault)));`;
  const { stdout, stderr } = project.exec('node', ['--input-type=module'], { input, cwd: project.home });
  assert.is(stderr, '');
  return JSON.parse(stdout);
}

slow('a program stops, notes, retries and waits, from another directory', () => {
  const project = new TestProject();
  const states = run(project, async (tasks) => {
    const id = await tasks.brief({
      title: 'x',
      steps: ['$ [ "$DISPATCH_RUN" != 001 ] || dispatch ipc-ask Why'],
      priority: 'high',
    });
    const [made] = await tasks.status();
    await tasks.spawn([id]);
    for await (const _ of tasks.watch()) break;
    const stopped = await tasks.stop(id);
    await tasks.answer(id, 'Because');
    await tasks.note(id, 'Go on');
    await tasks.retry(id);
    return [
      made.state,
      stopped.state,
      (await tasks.wait([id]))[0].state,
      (await tasks.show(id)).notes,
      await tasks.reconcile(),
    ];
  });
  assert.equal(states, ['new', 'stopped', 'done', ['Go on'], []]);
  assert.equal(
    run(project, (tasks) => tasks.show('x')),
    project.json('show', 'x')[0],
  );
});

test('bad input, a time limit and an abort each end a call in their own way', () => {
  const faults = run(new TestProject(), async (tasks, fault) => {
    const ids = [await tasks.brief({ title: 'x' })];
    const seen = [];
    for await (const event of tasks.watch(ids, { signal: AbortSignal.abort() })) seen.push(event);
    const calls = [
      tasks.brief({ title: 'y', verify: 'true' }),
      tasks.spawn('x'),
      tasks.answer('x', 8080),
      tasks.show('y'),
      tasks.merge('x'),
      tasks.wait(ids, { timeoutMs: 1 }),
      tasks.wait(ids, { signal: AbortSignal.abort() }),
    ];
    return [...seen, ...(await Promise.all(calls.map(fault)))];
  });
  assert.match(
    faults.join('\n'),
    /^input: verify: .*\ninput: the ids must be a list\ninput: the text must be a string\ninput: there is no task 'y'\nrefused: .*\ntimeout: .*\nAbortError$/,
  );
});

test.run();
