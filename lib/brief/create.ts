import { DispatchError } from '../errors/dispatch-error.ts';
import { claimDir } from '../files/publish.ts';
import { listDir } from '../files/read.ts';
import { listRefs } from '../git/refs.ts';
import { parseBrief } from '../task/brief.ts';
import { readCriteria } from '../task/criteria.ts';
import { BRANCH_PREFIX, RECORD_PREFIX } from '../task/id.ts';
import { readMode } from '../task/mode.ts';
import { dispatchPath, ensureIgnoreFile, type Project, taskDir } from '../task/project.ts';
import type { Draft } from './draft.ts';
import { candidateIds } from './make-id.ts';

export interface CreatedTask {
  readonly id: string;
  readonly title: string;
  readonly dir: string;
}

/** The directory appears with all its files, or not at all. Of two calls that want one id, one gets the next. */
export async function createTask(
  project: Project,
  { title, files }: Draft,
  wanted: string | undefined,
  { dryRun = false, taken }: { dryRun?: boolean; taken?: (id: string) => boolean } = {},
): Promise<CreatedTask> {
  const isTaken = taken ?? (await takenIds(project));
  if (!dryRun) ensureIgnoreFile(project);
  for (const id of wanted === undefined ? candidateIds(title) : [wanted]) {
    const dir = taskDir(project, id);
    if (!isTaken(id) && (dryRun || claimDir(dir, files))) return { id, title, dir };
  }
  throw idIsTaken(wanted);
}

export function idIsTaken(id: string | undefined): DispatchError {
  return new DispatchError(
    'input',
    `the id '${id}' is taken by a task, an archived task, a branch or a record`,
    'choose another, or leave out --id',
  );
}

/** As of now. An id that is taken later is found by the claim on its directory. */
export async function takenIds(project: Project): Promise<(id: string) => boolean> {
  const taken = new Set(await usedIds(project));
  return (id) => taken.has(id);
}

/** Those of tasks, archived tasks, branches and records. */
export async function usedIds(project: Project): Promise<string[]> {
  const inGit = project.repo ? await listRefs(project.repo.top, [`refs/heads/${BRANCH_PREFIX}`, RECORD_PREFIX]) : [];
  return [...inGit, ...['tasks', 'archive'].flatMap((parent) => listDir(dispatchPath(project, parent)))];
}

/** Throws for what would keep a brief that a person wrote from running. */
export async function checkWritten(project: Project, text: string, path: string, hasCriteria = true): Promise<void> {
  const brief = await parseBrief(text, path);
  if (brief.mode !== undefined) await readMode(project, brief.mode, path);
  if (hasCriteria) await readCriteria(brief);
}
