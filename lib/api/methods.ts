import { existsSync } from 'node:fs';
import * as v from 'valibot';
import { createTask } from '../brief/create.ts';
import { startDrafting, subjectOf } from '../brief/draft.ts';
import { DispatchError, explainError } from '../errors/dispatch-error.ts';
import { mergeTask } from '../merge/merge.ts';
import { answerTask, noteTask } from '../reconcile/answer.ts';
import { reconcile } from '../reconcile/reconcile.ts';
import { retryTask } from '../reconcile/retry.ts';
import { spawnTasks } from '../reconcile/spawn.ts';
import { stopTask } from '../reconcile/stop.ts';
import { waitForTasks, watchAttention } from '../reconcile/wait.ts';
import { readDetails } from '../task/details.ts';
import { loadTask, TaskLoader } from '../task/load.ts';
import { existingTaskDir, findProject, listTaskIds, type Project } from '../task/project.ts';
import { summarise } from '../task/summary.ts';
import { NewTask } from './new-task.ts';
import type { Dispatch } from './types.ts';

/** The project that `dir` is in. */
export async function methodsAt(dir: string): Promise<Dispatch> {
  if (!existsSync(dir)) throw new DispatchError('input', `there is no directory '${dir}'`);
  const project = await explained(async () => findProject(dir));
  return {
    root: project.root,
    brief: (task) => explained(() => brief(project, task)),
    spawn: (ids) =>
      explained(async () => {
        const { tasks, failures } = await spawnTasks(project, checked(Ids, ids));
        if (failures[0]) throw failures[0];
        return tasks.map(summarise);
      }),
    status: (ids) =>
      explained(async () => {
        for (const id of checked(SomeIds, ids) ?? []) existingTaskDir(project, id);
        return (await new TaskLoader(project).loadAll(ids ?? listTaskIds(project))).map(summarise);
      }),
    show: (id) => explained(async () => readDetails(await loadTask(project, checked(Id, id)))),
    async *watch(ids, options) {
      try {
        for await (const { events } of watchAttention(project, { ...options, ids: checked(SomeIds, ids) }))
          yield* events;
      } catch (error) {
        if (error !== options?.signal?.reason) throw explainError(error);
      }
    },
    wait: (ids, options) =>
      explained(async () => (await waitForTasks(project, { ...options, ids: checked(SomeIds, ids) })).map(summarise)),
    answer: (id, text, number) =>
      explained(async () => summarise((await answerTask(project, checked(Id, id), checked(Text, text), number)).task)),
    note: (id, text) =>
      explained(async () => summarise((await noteTask(project, checked(Id, id), checked(Text, text))).task)),
    stop: (id) => explained(async () => summarise(await stopTask(project, checked(Id, id), false))),
    retry: (id, { fresh = false, model } = {}) =>
      explained(async () => summarise(await retryTask(project, checked(Id, id), fresh, model))),
    merge: (id, { into, message } = {}) =>
      explained(async () => {
        const unattended = { mayPrompt: false, signal: new AbortController().signal, onProgress: () => undefined };
        const { outcome, ...merged } = await mergeTask(project, checked(Id, id), {
          into,
          message,
          squash: true,
          dryRun: false,
          ...unattended,
        });
        return { ...merged, outcome: outcome === 'dry-run' ? 'empty' : outcome };
      }),
    reconcile: () =>
      explained(async () => {
        const { changed, failures } = await reconcile(project);
        if (failures[0]) throw failures[0];
        return changed.map(summarise);
      }),
  };
}

const [Id, Text] = [v.string('the id must be a string'), v.string('the text must be a string')];
const Ids = v.array(v.string(), 'the ids must be a list');
const SomeIds = v.optional(Ids);

async function brief(project: Project, task: NewTask): Promise<string> {
  const { title, id, steps, accept, why, how, ...settings } = checked(NewTask, task);
  const draftOf = await startDrafting(project, { id, steps, accept, why, how, settings });
  return (await createTask(project, await draftOf(subjectOf(title)), id)).id;
}

/** A caller in plain JavaScript has no types to stop it. */
function checked<S extends v.GenericSchema>(schema: S, given: unknown): v.InferOutput<S> {
  const result = v.safeParse(schema, given);
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw new DispatchError('input', [v.getDotPath(issue), issue.message].filter(Boolean).join(': '));
}

function explained<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(explainError(error)));
}
