import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DispatchError, explainError } from '../errors/dispatch-error.ts';
import { readJson } from '../files/json.ts';
import { gitList } from '../git/git.ts';
import { isOnBranch } from '../git/refs.ts';
import { withoutOptimiser } from '../process/optimiser.ts';
import { attemptsOf, awaitsChoice } from './attempts.ts';
import { type Brief, readBrief } from './brief.ts';
import { Landing, type Waiting } from './formats.ts';
import { readIfOver } from './over.ts';
import { dispatchPath, existingTaskDir, type Project, taskDir } from './project.ts';
import { readTaskFiles, type TaskFiles } from './read.ts';
import { deriveStatus, hasSucceeded, isLost, isSettled, NOTHING_OBSERVED, type Status, status } from './state.ts';
import { readWaiting, WAITING } from './waiting.ts';

export interface Task extends TaskFiles, Status {
  /** Read only while the task is waiting to start. */
  readonly brief: Brief | undefined;
  /** The commit in `merging.json` is on its target, and that is not written down yet. */
  readonly landed: boolean;
  /** Set if this, and nothing else, keeps it from starting. */
  readonly waiting: Waiting | undefined;
}

const MANY = 200;

/** One look at a project's tasks. Each is judged once, whether asked for or needed as another's parent. */
export class TaskLoader {
  readonly #project: Project;
  readonly #tasks = new Map<string, Task>();
  /** For each task in a circle of `after`, that circle. */
  readonly #circles = new Map<string, string>();
  #tracked: Promise<string[]> | undefined;

  constructor(project: Project) {
    this.#project = project;
  }

  loadAll(ids: readonly string[]): Promise<Task[]> {
    return this.mapAll(ids, (task) => task);
  }

  /** Of a task that is over, only what `use` gives is kept. It must load no code. */
  async mapAll<T>(ids: readonly string[], use: (task: Task) => T): Promise<T[]> {
    const results: T[] = new Array(ids.length);
    const others: number[] = [];
    const readAll = (): void =>
      ids.forEach((id, at) => {
        const over = this.#tasks.get(id) ?? readIfOver(this.#project, id);
        if (over) results[at] = use(over);
        else others.push(at);
      });
    if (ids.length > MANY) withoutOptimiser(readAll);
    else readAll();
    for (const at of others) results[at] = use(await this.load(ids[at] ?? ''));
    return results;
  }

  /** `path` holds the tasks that are waiting for this one, nearest last. */
  async load(id: string, path: readonly string[] = []): Promise<Task> {
    return this.#tasks.get(id) ?? this.#observe(readTaskFiles(this.#project, id), [...path, id]);
  }

  async #observe(files: TaskFiles, path: readonly string[]): Promise<Task> {
    let { problem } = files;
    let brief: Brief | undefined;
    let seen = NOTHING_OBSERVED;
    const { state } = deriveStatus(files, seen);
    try {
      if (files.names.includes('merging.json')) seen = { ...seen, landed: await hasLanded(this.#project, files.dir) };
      if (state === 'queued' || state === 'new') brief = await readBrief(files.dir);
      if (state === 'queued' || brief?.auto) seen = { ...seen, tracked: await this.#isTracked(files.id) };
      if (state === 'new' && brief?.auto)
        seen = { ...seen, unready: (await import('./readiness.ts')).whyNotUnattended(brief) };
      // The parents' work is in the base, once there is one.
      if (brief && awaitsChoice(files)) seen = { ...seen, wait: await this.#waitForAttempts(files.dir, path) };
      else if (brief && !files.names.includes('base.json'))
        seen = { ...seen, wait: await this.#waitFor(brief.after, path) };
      if (state === 'queued' && files.names.includes(WAITING)) seen = { ...seen, waiting: readWaiting(files.dir) };
    } catch (error) {
      problem ??= explainError(error);
    }
    const derived = deriveStatus({ ...files, problem }, seen);
    const waiting = derived.reason === seen.waiting?.reason ? seen.waiting : undefined;
    const task = { ...files, problem, brief, landed: seen.landed, waiting, ...derived };
    this.#tasks.set(task.id, task);
    return task;
  }

  /** `spawn` writes `queue.json`, so one that git does not track shows that this user asked for the task to run. */
  async #isTracked(id: string): Promise<boolean> {
    this.#tracked ??= trackedTaskFiles(this.#project);
    const tracked = await this.#tracked;
    if (!tracked.some((file) => file.startsWith(`tasks/${id}/`))) return false;
    return tracked.includes(`tasks/${id}/queue.json`) || !existsSync(join(taskDir(this.#project, id), 'queue.json'));
  }

  async #waitForAttempts(dir: string, path: readonly string[]): Promise<Status | undefined> {
    const attempts: Task[] = [];
    for (const id of attemptsOf(this.#project, dir)) if (!path.includes(id)) attempts.push(await this.load(id, path));
    const busy = attempts.filter((attempt) => !isSettled(attempt) || isLost(attempt));
    const blocked = attempts.find(({ state, reason }) => state === 'blocked' || reason === 'held');
    if (busy.length > 0)
      return status('queued', 'attempts', `waits for ${busy.length} of its ${attempts.length} attempts`);
    return blocked && status('queued', 'held', `held by its attempt '${blocked.id}', which is ${blocked.state}`);
  }

  async #waitFor(parents: readonly string[], path: readonly string[]): Promise<Status | undefined> {
    const brief = join(taskDir(this.#project, path.at(-1) ?? ''), 'brief.md');
    const refuse = (cause: string): DispatchError =>
      new DispatchError('input', `${brief}: ${cause}`, "correct its 'after'");
    const pending: (Pick<Task, 'id' | 'state' | 'reason'> & { readonly isFinal: boolean })[] = [];
    for (const id of parents) {
      const circle = path.includes(id) ? path.slice(path.indexOf(id)) : [];
      for (const member of circle) this.#circles.set(member, [...circle, id].join(' -> '));
      if (circle.length > 0) continue;
      if (existsSync(taskDir(this.#project, id))) {
        const parent = await this.load(id, path);
        if (!hasSucceeded(parent)) pending.push({ ...parent, isFinal: isSettled(parent) && !isLost(parent) });
        continue;
      }
      const past = await (await import('./past.ts')).readPastTask(this.#project, id);
      if (!past) throw refuse(`it comes after '${id}', and there is no such task`);
      if (!hasSucceeded(past.result)) pending.push({ id, state: past.result.state, reason: null, isFinal: true });
    }
    const circle = this.#circles.get(path.at(-1) ?? '');
    if (circle) throw refuse(`tasks wait for each other: ${circle}`);
    const holder = pending.find(({ isFinal }) => isFinal);
    if (holder)
      return status(
        'queued',
        'held',
        `held by '${holder.id}', which is ${holder.reason === 'held' ? 'held too' : holder.state}`,
      );
    return pending.length > 0
      ? status(
          'queued',
          'after',
          `waits for ${pending.map(({ id, state }) => `'${id}'${state === 'new' ? ' (not spawned yet)' : ''}`).join(', ')}`,
        )
      : undefined;
  }
}

/** A pass asks several times, and a watcher for ever. The answer holds while the index is the same file. */
let lastListing: { readonly key: string; readonly files: string[] } | undefined;

/** Paths from `.dispatch/`. */
export async function trackedTaskFiles(project: Project): Promise<string[]> {
  if (!project.repo) return [];
  const index = statSync(join(project.repo.gitDir, 'index'), { throwIfNoEntry: false });
  const key = `${project.root} ${index?.ino} ${index?.size} ${index?.ctimeMs}`;
  if (lastListing?.key !== key)
    lastListing = { key, files: await gitList(dispatchPath(project), ['ls-files', '-z', '--', 'tasks']) };
  return lastListing.files;
}

export function loadTask(project: Project, id: string): Promise<Task> {
  existingTaskDir(project, id);
  return new TaskLoader(project).load(id);
}

/** Git is the witness, so a kill between moving the branch and writing the result neither hides nor repeats a merge. */
async function hasLanded({ repo }: Project, dir: string): Promise<boolean> {
  const landing = readJson(join(dir, 'merging.json'), Landing);
  // That of a pull request is written only after the forge has merged it.
  if (landing?.pull !== undefined) return true;
  if (!repo || !landing?.commit) return false;
  return isOnBranch(repo.top, landing.commit, landing.target);
}
