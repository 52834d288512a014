/**
 * Starting is claim, look again, launch. Each starter claims its runs before it counts everyone's, so of two that both
 * hold the lock at least the later sees the other's claims, and gives up its own. The limits rest on that order; the
 * lock only makes it rare that anyone has to give up.
 */

import { renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, loadConfig } from '../config/config.ts';
import { type DispatchError, explainError } from '../errors/dispatch-error.ts';
import { temporaryName, touch } from '../files/publish.ts';
import { launcherOf } from '../launchers/choose.ts';
import { Router } from '../route/route.ts';
import type { Run, Waiting } from '../task/formats.ts';
import type { Task } from '../task/load.ts';
import { withStartLock } from '../task/lock.ts';
import { ensureIgnoreFile, type Project } from '../task/project.ts';
import { ensureQueue } from '../task/queue.ts';
import { claimRun, claimRunner, runDir } from '../task/runs.ts';
import { WAITING, writeWaiting } from '../task/waiting.ts';
import { Admission } from './admission.ts';
import { activeRuns, type Candidate, isOneTooMany, isReady, needsAttempts, nextStarts } from './next-starts.ts';
import type { Pass } from './pass.ts';
import { planRun, runsInPlace } from './plan-run.ts';
import { loadBeyondLine, loadUnfinished } from './scan.ts';

interface Claim {
  readonly task: Task;
  readonly run: Run;
  /** Why its worker cannot start. The run then fails with that reason, rather than wait unseen. */
  readonly refusal?: DispatchError;
}

const UNROUTED = { model: 'none', backend: 'none' };

/** True if it is worth looking again: a wait began or ended, a claim was given up, or a run ended at once and left its place. */
export async function startTasks(project: Project, tasks: readonly Task[], pass: Pass): Promise<boolean> {
  const config = await loadConfig(project);
  const router = new Router(project, config);
  if (await updateWaits(new Admission(project, config, router), tasks, pass)) return true;
  const isUnclaimed = (task: Task): boolean => task.reason === 'starting';
  pass.hasSeenFull ||= activeRuns(tasks).length >= config.workers;
  if (!tasks.some(isUnclaimed) && chooseStarts(project, config, tasks, pass).length === 0) return false;

  ensureIgnoreFile(project);
  const { refused, withdrew } = await withStartLock(project, async () => {
    const current = await loadUnfinished(project, pass.passedOver);
    // Their starter was killed before it launched them.
    const claims: Claim[] = current
      .filter(isUnclaimed)
      .flatMap((task) => (task.run ? [{ task, run: task.run.info }] : []));
    const active = activeRuns(current);
    // Looked at after the tasks: a run that has left its place has written its cooldown, its cost and the breaker.
    const admission = new Admission(project, config, router);
    const chosen = chooseStarts(project, config, current, pass).map(({ task }) => task);
    const mustWait = await updateWaits(admission, chosen, pass);
    for (const task of mustWait ? [] : chosen) {
      const claim = await pass.attempt(task, () => claimNext(project, config, admission, task, active));
      if (claim) claims.push(claim);
      if (claim) active.push(claim.run);
    }
    pass.hasSeenFull ||= active.length >= config.workers;
    const kept =
      claims.length > 0 ? keepWithinLimits(claims, activeRuns(await loadBeyondLine(project)), config.workers) : [];
    return { refused: await launchAll(project, kept, pass), withdrew: mustWait || kept.length < claims.length };
  });
  for (const { task, run, refusal } of refused) {
    const { superviseRun } = await import('../worker/supervise.ts');
    await pass.change(task, () => superviseRun(project, { id: task.id, run: run.number, turn: 1 }, refusal));
  }
  return withdrew || refused.length > 0;
}

/** Gives those that cannot start. When Slurm does not answer for one, the others are not made to wait for it in turn. */
async function launchAll(project: Project, claims: readonly Claim[], pass: Pass): Promise<Claim[]> {
  const refused = claims.filter(({ refusal }) => refusal);
  for (const { task, run } of claims.filter(({ refusal }) => !refusal)) {
    pass.hasClaimedJob ||= run.sbatch !== undefined;
    if (run.sbatch && pass.isClusterDown) continue;
    await pass.change(task, async () =>
      (await launcherOf(run)).start(project, task.id, run, 1).catch((error: unknown) => {
        const refusal = explainError(error);
        if (run.sbatch && refusal.kind !== 'later') return refused.push({ task, run, refusal });
        pass.isClusterDown ||= run.sbatch !== undefined;
        throw refusal;
      }),
    );
  }
  return refused;
}

/** Writes down why each task that is ready must wait. True if that has changed for any. */
async function updateWaits(admission: Admission, tasks: readonly Task[], pass: Pass): Promise<boolean> {
  const before = pass.steps;
  const gist = (waiting: Waiting | undefined): string =>
    `${waiting?.state} ${waiting?.reason} ${waiting?.until ?? waiting?.detail}`;
  for (const task of tasks.filter(
    (each) => (isReady(each) || each.waiting) && !needsAttempts(each) && pass.covers(each),
  )) {
    await pass.attempt(task, async () => {
      const waiting = await admission.waitOf(task);
      if (gist(waiting) !== gist(task.waiting)) await pass.change(task, async () => writeWaiting(task.dir, waiting));
      else if (!waiting && task.names.includes(WAITING)) writeWaiting(task.dir, undefined);
    });
  }
  return pass.steps > before;
}

function chooseStarts(project: Project, config: Config, tasks: readonly Task[], pass: Pass): Candidate[] {
  const ready = tasks.filter((task) => isReady(task) && !needsAttempts(task) && pass.covers(task));
  const candidates = ready.map((task) => ({
    task,
    inPlace: runsInPlace(project, config, task),
    queued: task.queue?.queued ?? 'now',
  }));
  return nextStarts(candidates, activeRuns(tasks), config.workers);
}

async function claimNext(
  project: Project,
  config: Config,
  admission: Admission,
  task: Task,
  active: readonly Run[],
): Promise<Claim | undefined> {
  await ensureQueue(project, task.dir, task.brief?.after ?? []);
  const routed = await admission.routeFor(task).then(
    (route) => ({ route }),
    (error: unknown) => ({ route: UNROUTED, refusal: explainError(error) }),
  );
  const run = await planRun(project, config, task, routed.route, active, admission.budgetOf(task));
  touch(join(task.dir, 'queued'));
  return claimRun(task.dir, run) ? { task, run, ...routed } : undefined;
}

function keepWithinLimits(claims: readonly Claim[], active: readonly Run[], workers: number): Claim[] {
  const others = active.filter(({ mark }) => !claims.some(({ run }) => run.mark === mark));
  return claims.filter(({ task, run }) => {
    const isKept = !isOneTooMany(run, others, workers) || !withdraw(runDir(task.dir, run.number));
    if (isKept) others.push(run);
    return isKept;
  });
}

/** Becoming its runner first makes sure that nobody else is. */
function withdraw(path: string): boolean {
  if (!claimRunner(path, 1, process.pid)) return false;
  const away = temporaryName(path);
  renameSync(path, away);
  rmSync(away, { recursive: true });
  return true;
}
