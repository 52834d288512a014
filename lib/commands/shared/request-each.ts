import { printRecords } from '../../cli/records.ts';
import { mergeOrder } from '../../merge/mergeable.ts';
import { loadTask } from '../../task/load.ts';
import type { Project } from '../../task/project.ts';
import { hasWork } from '../../task/state.ts';
import { connect } from '../../trackers/connect.ts';
import { type PullChoices, requestPull } from '../../trackers/pulls/request.ts';
import { forEachTask } from './each-task.ts';

/** Gives each task a pull request, or all that are done and have changes. */
export async function requestEach(
  project: Project,
  ids: readonly string[] | undefined,
  json: boolean,
  choices: PullChoices,
): Promise<number> {
  const connection = await connect(project);
  return forEachTask(await mergeOrder(project, ids), async (id) => {
    if (!ids && !hasWork((await loadTask(project, id)).result)) return;
    await printRecords(json, [await requestPull(connection, id, choices)], ({ outcome, detail }) => [
      id,
      outcome,
      detail,
    ]);
  });
}
