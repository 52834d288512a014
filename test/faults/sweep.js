import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { scratchDir, TestProject } from '../support/project.js';
import { ageLocks, assertInvariants, assertNoLocks, INJECT } from './invariants.js';

/** Sweeps a command of tasks. `act` runs it; after `reconcile`, `finish` must be able to bring task x to its end. */
export function sweep(name, { command = name, config = '', prepare, act, finish }) {
  test(`${name} can be killed at any point`, async () => {
    const project = new TestProject({ config: `on:\n  done: echo done >> "$TEST_SCRATCH/events"\n${config}` });
    await prepare(project);
    project.write('README.md', 'an edit of the user\n');
    await eachKillPoint(
      project,
      name,
      command,
      (options) => act(project, options),
      async () => {
        ageLocks(project);
        project.ok('reconcile');
        await finish(project);
        await project.quiet();
        assertInvariants(project, ['x']);
        assertNoLocks(project);
      },
    );
  });
}

/** Kills `command` at its 1st point, then at its 2nd, and so on until it gets through. Each round starts from a copy of the project. */
export async function eachKillPoint(project, name, command, act, check) {
  await project.quiet();
  const copy = join(scratchDir(), 'copy');
  execFileSync('cp', ['-Rp', project.scratch, copy]);
  for (let point = Number(process.env.FROM_POINT ?? 1); ; point++) {
    await act({ env: { NODE_OPTIONS: INJECT, FAULT: `${command}:${point}` } });
    assert.ok(project.exists(project.scratch, 'victim'), `${command} did not run`);
    const where = project.exists(project.scratch, 'killed') && project.read(project.scratch, 'killed');
    try {
      await check();
    } catch (error) {
      error.message = `killed at point ${point}, ${where}:\n${error.message}`;
      throw error;
    }
    if (!where) {
      assert.ok(point > 3, 'the preload saw too little');
      return console.log(`\nnote: ${name}: ${point - 1} kill points`);
    }
    rmSync(project.scratch, { recursive: true });
    execFileSync('cp', ['-Rp', copy, project.scratch]);
  }
}

/** Waits until the task is done, and checks that this was announced once. */
export async function endsAsDone(project) {
  project.ok('wait', 'x');
  await project.quiet();
  assert.is(project.read(project.scratch, 'events'), 'done\n');
  assert.match(project.git('show', 'dispatch/x:x.txt'), 'work');
}
