// The /dispatch skill for Claude Code: its configuration, its tasks, its workers and its monitor.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const CONFIG = `default: opus
backends:
  claude:
    command: >
      env -u CLAUDECODE
      ~/cli claude -p
  cursor:
    command: >
      ~/cli cursor --workspace "$(pwd)"
  codex:
    command: >
      ~/cli codex exec
models:
  opus:   { backend: claude }
  gpt-5:  { backend: codex }
  grok-4: { backend: cursor }
aliases:
  auditor:
    model: gpt-5
    prompt: >
      Audit first.
agents:
  harvey:
    command: >
      ~/cli harvey
`;

/** Ends with 0 on the completion marker or on a question with no answer. */
const monitor = (id) => `cd .dispatch/tasks/${id}/ipc 2>/dev/null || exit 1
[ -f .done ] && echo finished && exit
for q in *.question; do [ -f "$q" ] && [ ! -f "$(basename "$q" .question).answer" ] && echo "$q" && exit; done; exit 1`;

slow('its configuration works unchanged', () => {
  const project = new TestProject();
  project.write(join(project.home, '.dispatch/config.yaml'), CONFIG);
  project.write(
    join(project.home, 'cli'),
    '#!/bin/sh\nfor a; do printf "%s|" "$(echo "$a" | head -1 | cut -c1-200 | sed "s/^You are.*/PROMPT/")"; done > args; dispatch tick',
    0o755,
  );
  const expected = {
    opus: 'claude|-p|PROMPT|',
    auditor: 'codex|exec|--model|gpt-5|Audit first.|',
    'grok-4': `cursor|--workspace|${project.path('.dispatch/worktrees/grok-4')}|--model|grok-4|PROMPT|`,
    harvey: 'harvey|PROMPT|',
    sonnet: 'claude|-p|PROMPT|',
  };
  for (const [model, args] of Object.entries(expected)) {
    const { state } = project.settle(
      project.ok('brief', model, '--no-review', ...(model === 'opus' ? [] : ['--model', model])),
    );
    assert.is(state, 'done');
    assert.is(project.git('show', `dispatch/${model}:args`), args);
  }
});

test('its tasks are shown, and never started', () => {
  const project = new TestProject();
  const tasks = {
    finished: ['done', '- [x] a', '.done'],
    'gave-up': ['failed', '- [x] a\n- [ ] b', '.done'],
    errored: ['failed', '- [!] a\n  it broke'],
    waiting: ['blocked', '- [?] a', '001.question'],
    curious: ['asking', '- [ ] a', '001.question', '001.answer', '004.question', '005.question.tmp'],
    busy: ['running', '- [X] a\n- [~] b', '001.question', '001.answer'],
  };
  for (const [id, [, plan, ...files]] of Object.entries(tasks)) {
    project.write(project.task(id, 'plan.md'), `# ${id} ✓\n\n${plan}\n`);
    for (const file of files) project.write(project.task(id, 'ipc', file), `${file}\n`);
  }
  const listing = () => readdirSync(project.path('.dispatch'), { recursive: true }).sort();
  const before = listing();
  for (const { id, state } of project.json('status')) assert.is(state, tasks[id][0], id);
  assert.is(project.ok('sentinel', 'curious'), 'curious\tquestion\t004.question');
  assert.is(project.ok('reconcile'), '');
  assert.is(project.ok('spawn', 'busy'), 'busy\trunning');
  project.ok('ipc-answer', 'curious', 'yes');
  project.ok('ipc-answer', 'waiting', 'yes');
  assert.equal(listing(), [...before, 'tasks/curious/ipc/004.answer', 'tasks/waiting/ipc/001.answer'].sort());
});

test('its monitor and its way of answering work on our tasks', () => {
  const project = new TestProject();
  project.ok('spawn', project.brief('ours', 'dispatch ipc-ask Which > answer'));
  const watch = () => project.sh(`until (${monitor('ours')}); do sleep 0.02; done`).stdout;
  assert.is(watch(), '001.question\n');
  project.sh('cd .dispatch/tasks/ours/ipc; echo this > 001.answer.tmp; mv 001.answer.tmp 001.answer');
  assert.is(watch(), 'finished\n');
  project.ok('wait', 'ours');
  assert.is(project.git('show', 'dispatch/ours:answer'), 'this');
});

test('a plan that names its task directory by a relative path works in the worktree', () => {
  const project = new TestProject();
  project.write(
    project.task('theirs', 'plan.md'),
    '- [ ] $ echo Found it > .dispatch/tasks/theirs/output.md; touch f; git add -A; git commit -qm all\n',
  );
  project.settle('theirs');
  assert.equal(
    [project.read(project.task('theirs', 'output.md')), project.ok('diff', '--name-only', 'theirs')],
    ['Found it\n', 'f'],
  );
});

test.run();
