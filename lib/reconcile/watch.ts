import { statSync } from 'node:fs';
import { join } from 'node:path';
import { DirWatcher } from '../files/watch.ts';
import { attemptsOf, awaitsChoice } from '../task/attempts.ts';
import { type Task, TaskLoader } from '../task/load.ts';
import { calledByWorker, dispatchPath, existingTaskDir, listTaskIds, type Project, taskDir } from '../task/project.ts';
import { isAtRest } from '../task/read.ts';
import { hasFallenShort, isInFlight, isLost } from '../task/state.ts';
import { isReady, needsSleeper } from './next-starts.ts';
import { reconcile, reconcileFront } from './reconcile.ts';

const [POLL_MS, SLOWEST_POLL_MS] = [1000, 10_000];
const LONGEST_PAUSE_MS = 40;
const [PASS_EVERY_MS, LISTING_EVERY_MS] = [5000, 9000];
/** Polling takes at most this share of the time, until it is at its slowest. */
const POLL_SHARE = 1 / 400;

/**
 * Gives the tasks as they are now, and again whenever they may have changed, until `signal` aborts. With no ids it
 * follows all tasks, new ones too; with ids, their attempts too. A lost run is settled before it is reported, and a queue that nothing else is
 * draining is moved on, so nobody waits for what would never come. With `readOnly` it does neither. Only the
 * sleeper `asksCluster`, so that Slurm is polled once however many are watching.
 */
export async function* watchTasks(
  project: Project,
  ids: readonly string[] | undefined,
  signal?: AbortSignal,
  { readOnly = false, asksCluster = false } = {},
): AsyncGenerator<readonly Task[]> {
  const watcher = new DirWatcher();
  const needsPass = passTrigger();
  let tasks: readonly Task[] = [];
  let changed: ReadonlySet<string> | undefined;
  let [nextPoll, nextListing] = [0, 0];
  try {
    for (;;) {
      const started = process.uptime() * 1000;
      const isPoll = started >= nextPoll;
      tasks = await refresh(project, ids, tasks, isPoll ? undefined : changed);
      if (isPoll) {
        const cost = changed ? process.uptime() * 1000 - started : 0;
        nextPoll = started + Math.min(Math.max(POLL_MS, cost / POLL_SHARE), SLOWEST_POLL_MS);
      }
      const due = readOnly || calledByWorker(project) ? undefined : needsPass(tasks);
      if (due) {
        const isListed = asksCluster && started >= nextListing;
        const { failures } = await (due === 'front'
          ? reconcileFront(project, { asksCluster: isListed })
          : reconcile(project, undefined, isListed));
        if (isListed) nextListing = process.uptime() * 1000 + LISTING_EVERY_MS;
        // What the front's pass has changed is heard of like any other change.
        if (due === 'whole') tasks = await refresh(project, ids, tasks, undefined);
        if (failures[0] && tasks.some(isLost)) throw failures[0];
      }
      watcher.follow([...(ids ? [] : [dispatchPath(project, 'tasks')]), ...tasks.flatMap(watchedDirs)]);
      if (readOnly || !tasks.some(isLost)) yield tasks;
      if (signal?.aborted) return;
      // A look takes time for every task, so among many, events are left to gather.
      const pause = Math.min(tasks.length / 5, LONGEST_PAUSE_MS);
      if (pause > 2) await new Promise((resolve) => setTimeout(resolve, pause));
      changed = await watcher.next(Math.max(1, nextPoll - process.uptime() * 1000), signal);
    }
  } finally {
    watcher.close();
  }
}

function watchedDirs({ dir, names, run, result }: Task): string[] {
  if (isAtRest(names) && result?.state !== 'blocked') return [];
  return [dir, ...(names.includes('ipc') ? [join(dir, 'ipc')] : []), ...(run && !run.runners ? [run.dir] : [])];
}

/** When each task's directory had last changed as it was read. That is how the merge of one at rest is noticed. */
const stamps = new WeakMap<Task, number>();
/** Two changes in one tick of the file system's clock leave one time, so a recent one proves nothing. FAT's is the longest. */
const CLOCK_TICK_MS = 2000;

function stampOf(dir: string): number | undefined {
  return statSync(dir, { throwIfNoEntry: false })?.mtimeMs;
}

function hasStirred(task: Task): boolean {
  return !stamps.has(task) || stampOf(task.dir) !== stamps.get(task);
}

/** Reads again the tasks under the `changed` directories; with none given, all that are not at rest. */
async function refresh(
  project: Project,
  ids: readonly string[] | undefined,
  known: readonly Task[],
  changed: ReadonlySet<string> | undefined,
): Promise<Task[]> {
  const [loader, begun] = [new TaskLoader(project), Date.now()];
  const byId = new Map(known.map((task) => [task.id, task]));
  const isStale = (task: Task): boolean => {
    const dirs = watchedDirs(task);
    if (!changed) return dirs.length > 0 || hasStirred(task);
    if (task.reason === 'after' && task.brief?.after.every(isAsItWas)) return dirs.some((dir) => changed.has(dir));
    return dirs.some((dir) => changed.has(dir)) || ['after', 'attempts', 'held'].includes(task.reason ?? '');
  };
  // A task that waits is read again only if a parent has moved on. When one fails, all are: that reaches further.
  const touched = await loader.loadAll(
    known.flatMap((task) => (watchedDirs(task).some((dir) => changed?.has(dir)) ? task.id : [])),
  );
  const moved = touched.filter(({ id, state }) => state !== byId.get(id)?.state);
  const isCalm = !touched.some(hasFallenShort);
  const isAsItWas = (parent: string): boolean => isCalm && byId.has(parent) && !moved.some(({ id }) => id === parent);
  const readAgain = async (id: string): Promise<Task | undefined> => {
    const stamp = stampOf(ids?.includes(id) ? existingTaskDir(project, id) : taskDir(project, id));
    const task = stamp === undefined ? undefined : await loader.load(id);
    // The loader may have read it before the stamp was taken, so only a stamp from before this look vouches for it.
    if (task && stamp !== undefined && stamp < begun - CLOCK_TICK_MS) stamps.set(task, stamp);
    return task;
  };
  const tasks: Task[] = [];
  const wanted = new Set(ids ?? listTaskIds(project));
  for (const id of wanted) {
    const old = byId.get(id);
    const task = old && !isStale(old) ? old : await readAgain(id);
    if (task) tasks.push(task);
    for (const attempt of task && awaitsChoice(task) ? attemptsOf(project, task.dir) : []) wanted.add(attempt);
  }
  return tasks;
}

/**
 * A pass is due for a lost run, for a task that has just become ready or come back from Slurm, and now and then while any
 * is queued or there. A runner here makes its own when its task is done, and while runs keep starting the queue is moving.
 */
function passTrigger(): (tasks: readonly Task[]) => 'whole' | 'front' | undefined {
  let [ready, running] = [new Set<string>(), new Set<string>()];
  let flying: readonly string[] = [];
  let last = 0;
  return (tasks) => {
    const [wereReady, wereRunning, flown] = [ready, running, flying];
    ready = new Set(tasks.filter(isReady).map(({ id }) => id));
    running = new Set(tasks.filter(runsHere).map(({ id }) => id));
    flying = tasks.filter(isInFlight).map(({ id }) => id);
    const isTimed = tasks.some(needsSleeper);
    if (last > 0 && !isTimed && [...running].some((id) => !wereRunning.has(id))) last = Date.now();
    const isOverdue =
      Math.abs(Date.now() - last) > PASS_EVERY_MS && (isTimed || tasks.some(({ state }) => state === 'queued'));
    const isWhole = isOverdue || flown.some((id) => !flying.includes(id)) || tasks.some(isLost);
    const hasRunnerPass = tasks.some(({ id, state }) => state === 'done' && wereRunning.has(id));
    const isDue = isWhole || (!hasRunnerPass && [...ready].some((id) => !wereReady.has(id)));
    if (isDue) last = Date.now();
    return isWhole ? 'whole' : isDue ? 'front' : undefined;
  };
}

function runsHere({ run, result }: Task): boolean {
  return run?.liveness === 'alive' && !run.info.sbatch && !result;
}
