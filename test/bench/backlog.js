// Backlog.md, listing as many finished tasks. Its own program is run, and not the Node script that npm puts before it.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TestProject } from '../support/project.js';

export function backlogList(count) {
  const peers = join(import.meta.dirname, 'peers');
  const flags = ['--no-package-lock', '--ignore-scripts', '--no-audit', '--no-fund', '--silent'];
  execFileSync('npm', ['install', ...flags], { cwd: peers, stdio: ['ignore', 2, 2] });
  const backlog = join(peers, 'node_modules', `backlog.md-${process.platform}-${process.arch}`, 'backlog');
  const project = new TestProject();
  const run = (...args) => execFileSync(backlog, args, { cwd: project.dir, env: project.env, stdio: 'pipe' });
  run('init', 'bench', '--defaults', '--integration-mode', 'none');
  // As dispatch's status does, it looks at no other branch and no remote.
  for (const key of ['remoteOperations', 'checkActiveBranches']) run('config', 'set', key, 'false');
  run('task', 'create', 'Job', '--status', 'Done');
  const first = project.read('backlog/tasks', readdirSync(project.path('backlog/tasks'))[0]);
  for (let n = 2; n <= count; n++)
    project.write(`backlog/tasks/task-${n} - Job.md`, first.replace('TASK-1', `TASK-${n}`));
  return {
    project,
    // Into a pipe, it sometimes ends before all is written.
    command: ['sh', '-c', '"$0" task list --plain > ../list && cat ../list', backlog],
    check: (out) => out.match(/TASK-/g)?.length === count,
  };
}
