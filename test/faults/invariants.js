import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as assert from 'uvu/assert';
import { assertConforms } from '../support/schemas.js';

export const INJECT = `--require ${JSON.stringify(join(import.meta.dirname, 'inject.cjs'))}`;

/**
 * A worker's step. It writes a line of work and then claims to have done so, outside the repository; and it notes it if
 * another worker of the same task is alive.
 */
export const WORK = [
  'at=$TEST_SCRATCH/log-$DISPATCH_TASK',
  'other=$(cat "$at.pid" 2>/dev/null) && ps -o stat= -p "$other" | grep -qv Z && echo "$DISPATCH_RUN" >> "$at.overlap"',
  'echo $$ > "$at.pid"',
  'echo "work $DISPATCH_RUN" >> "$DISPATCH_TASK.txt"',
  'echo "$DISPATCH_RUN" >> "$at.claims"',
].join('; ');

/** Dates the locks that a kill left as if their five seconds had passed, so that no round waits for them. */
export function ageLocks(project) {
  const dirs = ['.git', '.dispatch/state', ...list(project, '.dispatch/tasks').map((id) => project.task(id))];
  for (const dir of dirs) {
    for (const name of list(project, dir).filter((entry) =>
      /^(dispatch-|start|task-|plan|tracker|host-edits|sleeper|breaker).*\.lock$/.test(entry),
    )) {
      try {
        utimesSync(project.path(dir, name), 1, 1);
      } catch {
        // Its holder was alive, and has released it.
      }
    }
  }
}

function list(project, dir, options) {
  return project.exists(dir) ? readdirSync(project.path(dir), options) : [];
}

/** Without `--full-history`, git passes over the side of a merge that adds nothing, which is where a record keeps work. */
const EVERY_CHANGE = ['--all', '--full-history', '-m', '-p', '--format='];

export function assertNoLocks(project) {
  const paths = ['.git', '.dispatch'].flatMap((dir) => list(project, dir, { recursive: true }));
  assert.equal(
    paths.filter((path) => path.endsWith('.lock')),
    [],
  );
}

/** Call it when nothing is running. */
export function assertInvariants(project, ids) {
  assertNothingTorn(project);
  const trailers = project.git('log', '--format=%(trailers:key=Dispatch-Task,valueonly)', 'trunk').split(/\s+/);
  for (const id of ids) {
    const log = join(project.scratch, `log-${id}`);
    const claims = existsSync(`${log}.claims`) ? project.read(`${log}.claims`).trim().split('\n') : [];
    assert.not(existsSync(`${log}.overlap`), `two workers of ${id} ran at once`);
    assert.equal(claims, [...new Set(claims)], `a run of ${id} had two workers`);
    assert.ok(trailers.filter((trailer) => trailer === id).length <= 1, `${id} was merged twice`);
    const kept = claims.length > 0 ? project.git('log', ...EVERY_CHANGE, '--', `${id}.txt`, `work/${id}.txt`) : '';
    for (const run of claims) assert.match(kept, `+work ${run}`, `the work of run ${run} of ${id} is on no ref`);
  }
  assert.is(
    project.git('status', '--porcelain'),
    ' M README.md',
    "the user's checkout holds their own edit and nothing else",
  );
  assert.equal(
    list(project, '.dispatch/worktrees').filter((name) => name.startsWith('_')),
    [],
    'a scratch directory is left',
  );
}

function assertNothingTorn(project) {
  for (const parent of ['.dispatch/tasks', '.dispatch/archive']) {
    for (const file of list(project, parent, { recursive: true }).filter((path) => !/(^|\/)\./.test(path))) {
      const schema = file.includes('/events/') ? 'event' : basename(file, '.json').replace(/-\d+$/, '');
      if (file.endsWith('.json')) assertConforms(schema, project.readJson(parent, file));
      else if (/\.(md|question|answer)$/.test(file))
        assert.ok(project.read(parent, file).endsWith('\n'), `${file} is torn`);
    }
  }
  execFileSync('git', ['fsck', '--connectivity-only', '--no-dangling'], {
    cwd: project.dir,
    env: project.env,
    stdio: 'pipe',
  });
}
