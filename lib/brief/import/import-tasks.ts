/**
 * Makes a task of each open item. A task's `source.json` holds the item's key, and an item whose key is known makes no
 * new task. Two imports that race try the same ids in the same order, so the loser of a claim finds its item there.
 */

import { existsSync } from 'node:fs';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { formatJson } from '../../files/json.ts';
import { claimDir } from '../../files/publish.ts';
import { listDir, readNamedFile } from '../../files/read.ts';
import { readBrief } from '../../task/brief.ts';
import { ancestry } from '../../task/graph.ts';
import { type Task, TaskLoader } from '../../task/load.ts';
import { dispatchPath, ensureIgnoreFile, listTaskIds, type Project, taskDir } from '../../task/project.ts';
import { type CreatedTask, checkWritten, idIsTaken, takenIds } from '../create.ts';
import { type Draft, startDrafting } from '../draft.ts';
import { mergeKeys } from '../keys.ts';
import { candidateIds } from '../make-id.ts';
import type { TaskRequest } from '../request.ts';
import { readSource } from './boxes.ts';
import { nameIn, orderTasks } from './order.ts';
import { type Input, readTasks } from './read-file.ts';
import type { OpenTask, Reading } from './task-file.ts';

export interface ImportedTask extends CreatedTask {
  readonly state: Task['state'];
  readonly after: readonly string[];
  /** False if an earlier import made it. */
  readonly created: boolean;
  /** `FILE:LINE`. */
  readonly source: string;
}

export interface Imported {
  /** Parents first. Tasks that were discarded or cleaned are not among them. */
  readonly tasks: readonly ImportedTask[];
  readonly refusals: readonly DispatchError[];
  readonly notices: readonly string[];
}

/** A file that cannot be read stops the import before anything is written. */
export async function importTasks(
  project: Project,
  inputs: readonly Input[],
  request: TaskRequest,
  dryRun: boolean,
): Promise<Imported> {
  const readings: Reading[] = [];
  for (const input of inputs) readings.push(await readTasks(project, input));
  const open = readings.flatMap(({ tasks }) => tasks);
  const notices = readings.flatMap((reading) => reading.notices ?? []);
  if (request.id !== undefined && open.length > 1)
    throw new DispatchError('input', `'--id' names one task, but there are ${open.length}`);
  for (const { written } of open) if (written) await checkWritten(project, readNamedFile(written), written);
  const draftOf = await startDrafting(project, request);
  // In this order, so that a task that takes an id is among the known ones.
  const [isTaken, known] = [await takenIds(project), readKnown(project)];
  const { tasks: ordered, refusals } = orderTasks(withResolvedNames(open, known), (key) => known.has(key));
  if (!dryRun && ordered.length > 0) ensureIgnoreFile(project);

  const discarded = await discardedAmong(
    project,
    ordered.flatMap(({ source, after }) => [source.key, ...after].flatMap((key) => known.get(key) ?? [])),
  );
  const loader = new TaskLoader(project);
  const [tasks, given]: [ImportedTask[], Set<string>] = [[], new Set()];
  /** In the place of a task that was discarded stand those that it came after. */
  const standIns = new Map<string, string[]>();
  for (const task of ordered) {
    const { source, at, subject } = task;
    const parents = task.after.flatMap((key) => known.get(key) ?? []);
    const after = [...new Set(parents.flatMap((id) => (discarded.has(id) ? (standIns.get(id) ?? []) : id)))];
    const where = source.file === null ? undefined : source.file + at.slice(at.lastIndexOf(':'));
    const [old, settings] = [known.get(source.key), mergeKeys([subject.settings, { after }])];
    const draft = old || dryRun ? undefined : await draftOf({ ...subject, settings, source: where });
    const { id, created } = old
      ? { id: old, created: false }
      : place(project, task, request.id, (each) => isTaken(each) || given.has(each), draft?.files);
    known.set(source.key, id);
    given.add(id);
    standIns.set(id, after);
    const listed = { id, title: subject.title, dir: taskDir(project, id), created, source: at };
    if (created) tasks.push({ ...listed, state: 'new', after });
    else if (discarded.has(id) || !existsSync(listed.dir))
      notices.push(`${at}: passed over, since its task '${id}' was ${discarded.has(id) ? 'discarded' : 'cleaned'}`);
    else {
      const actual = (await readBrief(listed.dir).catch(() => undefined))?.after ?? [];
      const missed = after.find(
        (parent) => !actual.includes(parent) && tasks.some((other) => other.created && other.id === parent),
      );
      if (missed)
        notices.push(
          `${at}: '${id}' was imported before '${missed}', and does not wait for it; 'dispatch brief --edit ${id}' can add that to 'after'`,
        );
      tasks.push({ ...listed, state: (await loader.load(id)).state, after: actual });
    }
  }
  return { tasks, refusals, notices };
}

async function discardedAmong(project: Project, ids: readonly string[]): Promise<Set<string>> {
  const nodes = await ancestry(project, [...new Set(ids)]);
  return new Set(nodes.filter(({ state }) => state === 'discarded').map(({ id }) => id));
}

/** With no `drafted` files, nothing is written. */
export function place(
  project: Project,
  { source, subject, name }: Pick<OpenTask, 'source' | 'subject' | 'name'>,
  wanted: string | undefined,
  isTaken: (id: string) => boolean,
  drafted: Draft['files'] | undefined,
): { id: string; created: boolean } {
  const files = drafted && { ...drafted, 'source.json': formatJson(source) };
  for (const id of wanted === undefined ? candidateIds(subject.title, name) : [wanted]) {
    if (isTaken(id)) continue;
    if (!files || claimDir(taskDir(project, id), files)) return { id, created: true };
    if (readSource(taskDir(project, id))?.key === source.key) return { id, created: false };
  }
  throw idIsTaken(wanted);
}

/** The id of the task for each key. */
function readKnown(project: Project): Map<string, string> {
  const archived = listDir(dispatchPath(project, 'archive')).map(
    (name) => [dispatchPath(project, 'archive', name), name.replace(/_\d+$/, '')] as const,
  );
  const present = listTaskIds(project).map((id) => [taskDir(project, id), id] as const);
  return new Map(
    [...archived, ...present].flatMap(([dir, id]) => {
      const key = readSource(dir)?.key;
      return key === undefined ? [] : [[key, id] as const];
    }),
  );
}

/** A blocker that its own file does not have may be in another, as long as only one has a task of that name. */
function withResolvedNames(tasks: readonly OpenTask[], known: ReadonlyMap<string, string>): OpenTask[] {
  const keys = new Set([...known.keys(), ...tasks.map(({ source }) => source.key)]);
  const byName = new Map<string, string | undefined>();
  for (const key of keys) byName.set(nameIn(key), byName.has(nameIn(key)) ? undefined : key);
  return tasks.map((task) => ({
    ...task,
    after: task.after.map((key) => (keys.has(key) ? key : (byName.get(nameIn(key)) ?? key))),
  }));
}
