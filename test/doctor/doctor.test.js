import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, kill, TestProject, until, which, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

function faults(project) {
  const { code, stdout } = project.run(['doctor', '--json']);
  const found = jsonLines(stdout).filter(({ status }) => status !== 'ok');
  assert.is(code, Number(found.some(({ status }) => status === 'failed')));
  return found;
}
const lines = (project) =>
  faults(project)
    .map(({ check, status, detail, fix }) => `${check} ${status} ${detail} -> ${fix}`)
    .join('\n');

test('a sound project has no fault, and the smoke test leaves nothing behind', () => {
  const project = withAgent('true', { config: 'verify: "true"\n' });
  mkdirSync(join(project.scratch, 'tmp'));
  project.env.TMPDIR = join(project.scratch, 'tmp');
  const found = project.json('doctor', '--smoke');
  assert.equal(
    found.map(({ check, status }) => `${check} ${status}`),
    'node git config mine rules hooks schedule tasks locks worktrees smoke'.split(' ').map((name) => `${name} ok`),
  );
  assert.equal([readdirSync(project.env.TMPDIR), project.git('status', '--porcelain', '--ignored')], [[], '']);

  rmSync(join(project.bin, 'git'));
  project.tool(
    'git',
    `case "$*" in *--version) echo git version 2.9.5 ;; *'worktree add'*) echo fatal: no room >&2; exit 1 ;; *) exec ${which('git')} "$@" ;; esac`,
  );
  assert.match(project.run(['doctor', '--smoke']).stdout, /git\tfailed\t2.9.5 is too old.*smoke\tfailed/s);
});

slow('each fault comes with a fix, and running the fixes mends them', async () => {
  const codex = 'backends:\n  codex:\n    command: codex exec --full-auto\n';
  const project = new TestProject({ config: codex, files: { Makefile: 'test:\n\ttrue\n' } });
  project.finish('gone', 'touch f');
  project.ok('spawn', project.brief('lost', ['echo up > "$TEST_SCRATCH/up"', project.gate()]));
  await project.signal('up');
  kill(project.runnerPid('lost'));
  await until(() => project.status('lost').reason === 'lost');
  project.open();
  rmSync(project.task('gone'), { recursive: true });
  project.tool('codex', 'echo 1.0 --json --sandbox --skip-git-repo-check --add-dir -c -C');
  project.ok('init', '--hooks');
  chmodSync(project.path('.git/hooks/pre-commit'), 0o644);
  mkdirSync(project.path('.dispatch/state/old.lock'));
  project.write('.git/refs/heads/dispatch/x.lock', '');
  for (const path of ['.dispatch/state/old.lock', '.git/refs/heads/dispatch/x.lock'])
    utimesSync(project.path(path), 1, 1);
  const found = faults(project).filter(({ check }) => check !== 'codex');
  assert.equal(
    found.map(({ check }) => check),
    ['config', 'config', 'hooks', 'tasks', 'locks', 'locks', 'worktrees'],
  );
  assert.match(found[0].detail, "has '--full-auto', which Codex rejects");
  for (const { fix } of found) assert.is(project.sh(fix).code, 0, fix);
  assert.equal(
    faults(project).filter(({ check }) => check !== 'codex'),
    [],
  );
});

test('an agent that is missing, broken or lacks a flag is named, and a broken file does not end the checks', () => {
  const project = new TestProject({
    config: 'default: opus\ntracker: github\n',
    files: { '.dispatch/rules/x.md': '---\nengine: regex\npattern: "("\n---\nNo.' },
  });
  assert.match(
    lines(project),
    /agents warning none is installed.*agents failed 'default': .*needs claude.*rules failed .*x.md.*tracker failed there is no remote.*schedule warning/s,
  );
  project.tool(
    'claude',
    'echo 1.0.0 -p --model --output-format --verbose --permission-mode --allowedTools --disallowedTools --tools --strict-mcp-config',
  );
  project.tool('gemini', 'exit 1');
  project.write('.dispatch/config.yaml', 'wokers: 2\n');
  project.ok('init', '--hooks');
  project.git('config', 'core.hooksPath', '.githooks');
  assert.match(
    lines(project),
    /config failed .*config.yaml:1.*workers.*claude failed 1.0.0 does not list --add-dir, which.*npm install.*gemini failed .*no version.*hooks failed .*git now runs/s,
  );
});

slow('a moved project, a replaced hook and a misspelt prompt are noticed', () => {
  const project = new TestProject({ config: 'verify: "true"\n' });
  project.finish('x', 'touch f');
  project.ok('init', '--hooks');
  renameSync(project.dir, `${project.dir}2`);
  project.dir += '2';
  project.write('.git/hooks/pre-commit', '#!/bin/sh\n', 0o755);
  project.write('.dispatch/prompts/worker.md', '{{plna}}');
  assert.match(
    lines(project),
    /prompts warning .*'plna'.*hooks warning only post-merge.*worktrees warning .*before the project moved/s,
  );
  assert.is(project.sh(faults(project).at(-1).fix).code, 0);
  assert.not.match(lines(project), 'worktrees');
});

test.run();
