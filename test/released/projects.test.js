import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/project.js';
import { ask, unpack } from './archive.js';

const STATES = 'asking blocked checking discarded done failed merged new queued running stopped';

/** `now` without the keys that `then` lacks: a later version may say more. */
function asFarAs(then, now) {
  if (typeof then !== 'object' || typeof now !== 'object' || !then || !now) return now;
  if (Array.isArray(now)) return now.map((item, at) => asFarAs(then[at], item));
  return Object.fromEntries(Object.keys(then).map((key) => [key, asFarAs(then[key], now[key])]));
}

test('this version has a project of its own', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  assert.ok(existsSync(join(import.meta.dirname, version)), 'run: node test/released/make.js');
});

for (const version of readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name))) {
  const file = (name) => join(import.meta.dirname, version, name);

  test(`the project of ${version} reads as it did then`, () => {
    const [project, answers] = [unpack(file('project.tar.gz')), JSON.parse(readFileSync(file('answers.json'), 'utf8'))];
    assert.is(answers.status.records.map(({ state }) => state).join(' '), STATES);
    for (const [line, then] of Object.entries(answers)) assert.equal(asFarAs(then, ask(project, line)), then, line);
  });

  test(`the work in the project of ${version} can be finished`, () => {
    const project = unpack(file('project.tar.gz'));
    project.ok('stop', '--force', 'running', 'asking', 'checking');
    assert.is(project.git('show', 'dispatch/running:running.txt'), 'unsaved');
    project.ok('ipc-answer', 'blocked', 'This one');
    project.ok('retry', 'failed');
    project.ok('spawn', 'new');
    project.ok('wait', 'blocked', 'failed', 'queued', 'new');
    project.ok('merge', '--all');
    assert.equal(
      ['work', 'failed', 'queued', 'new'].map((name) => project.read(`${name}.txt`)),
      ['sonnet\n', 'tried\ntried\n', '', ''],
    );
    assert.is(project.status('blocked').state, 'merged');
    assert.is(project.git('show', 'refs/dispatch/tasks/discarded:work/discarded.txt'), 'kept');

    project.ok('sync', 'pull');
    assert.equal(project.readJson('c/settings.json'), { ours: 1, theirs: 1, a: 1 });
    project.ok('sync', 'undo');
    project.ok('sync', 'undo');
    assert.is(project.read('c/notes.md'), 'one\n');
  });
}

test.run();
