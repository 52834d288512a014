import { rmSync, symlinkSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TaskLoader } from '../../lib/task/load.ts';
import { readIfOver } from '../../lib/task/over.ts';
import { findProject } from '../../lib/task/project.ts';
import { TestProject } from '../support/project.js';

test('the short way to a finished task gives what the long way does, or nothing', async () => {
  const scratch = new TestProject({ config: 'retries: 0\n' });
  for (const [id, step] of Object.entries({ done: 'touch a', merged: 'touch b', failed: 'false' }))
    scratch.finish(id, step);
  scratch.ok('merge', 'merged');
  await scratch.quiet();
  const project = findProject(scratch.dir);
  for (const id of ['done', 'merged', 'failed'])
    assert.equal(readIfOver(project, id), await new TaskLoader(project).load(id));

  const [plan, result] = ['plan.md', 'result.json'].map((name) => scratch.task('done', name));
  const [planText, resultText] = [plan, result].map((path) => scratch.read(path));
  const changes = [
    [plan, Buffer.from('# Caf\xe9\r\n- [x] a\r\n', 'latin1'), 'done Café'],
    [plan, Buffer.from('\ufeff# Wide\n- [x] a\n', 'utf16le'), 'done Wide'],
    [result, resultText.replace('"run"', '"later": 1, "run"'), 'done Task done'],
    [result, resultText.replace('"passed": true', '"passed": 1'), 'blocked Task done'],
    [result, resultText.replace('"version": 1', '"version": 2'), 'blocked Task done'],
    [result, resultText.slice(0, 50), 'blocked Task done'],
  ];
  for (const [path, content, expected] of changes) {
    scratch.write(plan, planText);
    scratch.write(path, content);
    assert.is(readIfOver(project, 'done'), undefined);
    const [{ state, title }] = scratch.json('status', 'done');
    assert.is(`${state} ${title}`, expected);
  }
  scratch.write(result, resultText);
  rmSync(plan);
  symlinkSync('/dev/zero', plan);
  assert.is(readIfOver(project, 'done'), undefined);
});

test.run();
