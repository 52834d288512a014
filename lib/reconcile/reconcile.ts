import { type DispatchError, explainError } from '../errors/dispatch-error.ts';
import { listDir } from '../files/read.ts';
import { needsLogin } from '../task/attention.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { calledByWorker, dispatchPath, type Project } from '../task/project.ts';
import { readTaskFiles } from '../task/read.ts';
import { hasFallenShort, isInFlight, isLost, isSettled } from '../task/state.ts';
import { isReady, needsAttempts, needsSleeper } from './next-starts.ts';
import { Pass } from './pass.ts';
import { loadUnfinished } from './scan.ts';

export interface Reconciled {
  readonly changed: readonly Task[];
  /** Broken files that keep a task from starting. */
  readonly problems: readonly DispatchError[];
  /** Files in `state/` that cannot be read, and hold nothing up. */
  readonly damaged: readonly DispatchError[];
  /** What the pass could not do. */
  readonly failures: readonly DispatchError[];
}

const MOST_ROUNDS = 1000;
/** One step can call for the next, as queueing a task does for making its attempts. */
const MOST_DEPTH = 5;
const FRONT_TRIES = 2;

/**
 * One short pass that can be repeated, raced and killed. Lost runs are settled whatever `only` says, because they hold
 * places. Everything costly is loaded only when there is something to do. Slurm is asked once at most, and
 * not by a command that is about some tasks alone.
 */
export async function reconcile(project: Project, only?: readonly string[], asksCluster = !only): Promise<Reconciled> {
  return runPass(project, new Pass(only), asksCluster);
}

/** A runner's own pass. An outage, or an attempt that did not pass, may affect any task. */
export function reconcileAfter(project: Project, id: string): Promise<Reconciled> {
  const { result, attemptOf } = readTaskFiles(project, id);
  if (result?.state === 'done') return reconcileFront(project, {});
  return result && !result.outage && !attemptOf ? reconcileFront(project, { fallen: id }) : reconcile(project);
}

/**
 * The pass for when a task has left its place. It reads only the front of the line, and what a task that has
 * `fallen` holds up. If a place is still free that another might take, or anything but a start comes of it, a whole pass follows.
 */
export async function reconcileFront(
  project: Project,
  { asksCluster = true, fallen }: { asksCluster?: boolean; fallen?: string | undefined },
  tries = FRONT_TRIES,
): Promise<Reconciled> {
  const line = await (await import('./line.ts'))
    .surveyLine(project, fallen)
    .catch((error: unknown) => void explainError(error));
  const pass = new Pass(undefined, line?.passedOver);
  const first = await runPass(project, pass, asksCluster);
  if (!line?.isLong) return first;
  const isUsual =
    first.failures.length === 0 &&
    !first.unfinished.some(({ waiting }) => waiting) &&
    !first.changed.some(hasFallenShort);
  if (isUsual && (!line.hasMore || pass.hasSeenFull)) return first;
  // Other runners may have taken the front meanwhile.
  return isUsual && tries > 1
    ? reconcileFront(project, { asksCluster: false }, tries - 1)
    : reconcile(project, undefined, false);
}

async function runPass(
  project: Project,
  pass: Pass,
  asksCluster: boolean,
): Promise<Reconciled & { readonly unfinished: readonly Task[] }> {
  if (calledByWorker(project)) return { changed: [], problems: [], damaged: [], failures: [], unfinished: [] };
  const settleAll = async (depth = 1): Promise<Task[]> => {
    const before = pass.steps;
    const found = await loadUnfinished(project, pass.passedOver);
    for (const task of found) await settle(project, task, pass);
    return pass.steps > before && depth < MOST_DEPTH ? settleAll(depth + 1) : found;
  };
  let tasks = await settleAll();
  const [flying] = tasks.filter(isInFlight);
  if (flying?.run && asksCluster) {
    const runs = tasks.flatMap((task) => (isInFlight(task) && task.run) || []);
    const { look } = await (await import('../launchers/choose.ts')).launcherOf(flying.run.info);
    await pass.attempt(flying, () => look(project, runs));
    pass.isClusterDown = pass.failures.has(flying.id);
    tasks = await settleAll();
  }
  const isDue = (task: Task): boolean => isReady(task) || task.waiting !== undefined || task.reason === 'starting';
  const damaged = tasks.some(isDue) ? await checkState(project) : [];
  for (let round = 0; round < MOST_ROUNDS && tasks.some(isDue); round++) {
    const { startTasks } = await import('./start.ts');
    if (!(await startTasks(project, tasks, pass))) break;
    tasks = await settleAll();
  }
  if (pass.hasClaimedJob) tasks = await loadUnfinished(project, pass.passedOver);
  const sleeping = tasks.find(needsSleeper);
  if (sleeping)
    await pass.attempt(sleeping, async () => (await import('./sleeper.ts')).ensureSleeper(project, sleeping.dir));
  if (listDir(dispatchPath(project, 'state', 'scratch')).length > 0)
    await (await import('../task/scratch.ts')).sweepScratch(project);
  return {
    changed: await new TaskLoader(project).loadAll([...pass.changed]),
    problems: tasks.flatMap((task) => (task.reason === 'invalid' && pass.covers(task) && task.problem) || []),
    damaged,
    failures: [...pass.failures.values()],
    unfinished: tasks,
  };
}

async function checkState(project: Project): Promise<DispatchError[]> {
  const [{ readBreaker }, { readCooldowns }] = await Promise.all([
    import('../task/breaker.ts'),
    import('../task/cooldown.ts'),
  ]);
  return [readBreaker(project).problem ?? [], readCooldowns(project).problems].flat();
}

async function settle(project: Project, task: Task, pass: Pass): Promise<void> {
  if (isLost(task)) {
    const { recoverRun } = await import('./recover.ts');
    await pass.change(task, () => recoverRun(project, task));
  } else if (task.reason === 'pending' && task.names.includes('stop')) {
    const { withdrawRun } = await import('./recover.ts');
    await pass.change(task, () => withdrawRun(project, task, false));
  } else if (task.landed) {
    const { completeMerge } = await import('../merge/complete.ts');
    await pass.change(task, () => completeMerge(project, task));
  } else if (task.state === 'new' && task.brief?.auto && !task.reason && !task.problem && pass.covers(task)) {
    const { queueAlone } = await import('./queue.ts');
    await pass.change(task, () => queueAlone(project, task));
  } else if (task.brief && isReady(task) && needsAttempts(task) && pass.covers(task)) {
    const [{ fanOut }, brief] = [await import('./fan-out.ts'), task.brief];
    await pass.change(task, () => fanOut(project, task, brief));
  } else if (isSettled(task) || needsLogin(task)) {
    const { conclude } = await import('./conclude.ts');
    await pass.attempt(task, () => conclude(project, task));
  }
}
