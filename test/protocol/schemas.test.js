import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DOWN } from '../support/clis.js';
import { ROOT, scratchDir, TestProject, until } from '../support/project.js';
import { Linted, ruleFiles } from '../support/rules.js';
import { assertConforms, schemaErrors } from '../support/schemas.js';
import { slow } from '../support/slow.js';
import { Synced } from '../support/sync.js';
import { hostOnAzure, trackedProject } from '../support/trackers.js';

slow('every JSON file and line of real tasks conforms to its schema', async () => {
  const project = new TestProject({ config: 'ask_timeout: 100ms\n' });
  project.brief('fresh', 'true');
  project.finish('failed', 'true', '--verify', 'false');
  project.finish('blocked', 'dispatch ipc-ask Why');
  project.finish('in-place', 'true', '--no-worktree');
  project.write('spec.md', '- [ ] $ touch g\n');
  project.tool('claude', `echo '{"verdict": "accept"}'`);
  project.ok('run', 'spec.md', '--attempts', '2', '--reviewer', 'claude', '--accept', 'It is there');
  project.finish('merged', 'touch f');
  project.write(
    '.git/hooks/post-merge',
    '#!/bin/sh\ncp .dispatch/tasks/merged/merging.json .dispatch/tasks/merged/merge-merging.json\n',
    0o755,
  );
  project.ok('merge', 'merged');
  project.ok('spawn', project.brief('asking', 'dispatch ipc-ask --timeout 1m Why'));
  project.ok('sentinel', 'asking');

  project.tool('claude', DOWN.claude);
  project.ok('spawn', project.ok('brief', 'limited'));
  await until(() => project.status('limited').until);
  project.ok('breaker', 'trip');

  const seen = new Set(['status', 'event', 'breaker', 'cooldown']);
  assertConforms('breaker', project.readJson('.dispatch/state/breaker.json'));
  assertConforms('cooldown', project.readJson('.dispatch/state/cooldowns/claude.json'));
  for (const file of readdirSync(project.path('.dispatch/tasks'), { recursive: true }).filter((name) =>
    name.endsWith('.json'),
  )) {
    const name = basename(file, '.json').replace(/-\d+$|^merge-/, '');
    assertConforms(name, project.readJson('.dispatch/tasks', file));
    seen.add(name);
  }
  for (const line of project.json('status')) assertConforms('status', line);
  for (const line of project.json('sentinel')) assertConforms('event', line);
  const synced = new Synced('git', { 'c/a': '1' });
  synced.edit({ 'c/a': '2' });
  synced.sync('push', '--yes');
  synced.template({ 'c/a': '3' });
  synced.conflicts();
  const ofSync = {
    sync: 'dispatch.json',
    'sync-history': 'state/history/2.json',
    'sync-proposed': 'state/proposed.json',
  };
  for (const [name, file] of Object.entries(ofSync)) {
    assertConforms(name, synced.readJson('.ziku', file));
    seen.add(name);
  }
  const linted = new Linted();
  linted.write('a.txt', 'BAD\n');
  linted.write('.dispatch/lessons/no-eval.md', '## Lesson — No eval\n\n**Pattern:** `eval\\(`\n\nDo not.\n');
  linted.ok('rules', 'compile');
  linted.commit('a rule on output', ruleFiles({ nap: { on: 'output', pattern: 'sleep' } }));
  linted.write('a.txt', 'BAD BAD\n');
  linted.ok('guard', 'start', 'tdd');
  linted.run(['guard', 'hook'], {
    input: '{"hook_event_name": "Stop", "session_id": "s", "last_assistant_message": "sleep"}',
  });
  const ofLint = {
    guard: linted.readJson('.dispatch/state/guard.json'),
    'output-rules': linted.readJson('.dispatch/state/output-rules.json'),
    corrections: linted.readJson('.dispatch/state/corrections/s.json'),
    finding: linted.findings()[0],
    compiled: linted.readJson('.dispatch/rules/compiled.json'),
    'rule-metrics': linted.readJson('.dispatch/state/rule-metrics.json'),
  };
  for (const [name, data] of Object.entries(ofLint)) {
    assertConforms(name, data);
    seen.add(name);
  }
  const hosted = trackedProject({ tracker: 'pr: true' });
  const azure = await hostOnAzure(hosted);
  azure.file('Work');
  await hosted.drain();
  azure.build(1, 'rejected');
  await hosted.drain();
  assert.is(hosted.readJson(hosted.task('1-work', 'pull.json')).fixes.length, 1);
  assertConforms('pull', hosted.readJson(hosted.task('1-work', 'pull.json')));
  seen.add('pull');
  const clustered = new TestProject({ config: 'launcher: slurm\n' });
  clustered.tool('sbatch', 'echo 7');
  clustered.tool('squeue', 'exit 1');
  assertConforms('status', clustered.json('spawn', clustered.brief('x', 'true'))[0]);
  assertConforms('job', clustered.readJson(clustered.task('x', 'runs/001/job.json')));
  seen.add('job');
  assert.equal([...seen].map((name) => `${name}.schema.json`).sort(), readdirSync(join(ROOT, 'protocol/schemas')));
  assert.match(schemaErrors('status', { ...project.status('fresh'), state: 'finished' }), /state/);
});

test("the schemas are those of the code; 'npm run schemas' rewrites them", () => {
  const fresh = scratchDir();
  execFileSync(process.execPath, ['--import', 'tsx', '.tools/write-schemas.ts', fresh], { cwd: ROOT });
  const all = (dir) => readdirSync(dir).map((name) => [name, readFileSync(join(dir, name), 'utf8')]);
  assert.equal(all(join(ROOT, 'protocol/schemas')), all(fresh));
});

test.run();
