/** The planner writes a task's checklist. The marker `unplanned` stays until it has, so no worker starts without one. */

import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { consult, type Reading, type Sitting } from '../backends/consult.ts';
import { settingWithoutRun } from '../backends/setting.ts';
import { loadConfig } from '../config/config.ts';
import { DispatchError, explainError } from '../errors/dispatch-error.ts';
import { parseChecklist } from '../files/checklist.ts';
import { publish, removeFile } from '../files/publish.ts';
import { routeAdviser } from '../route/adviser.ts';
import { noAgent } from '../route/place-model.ts';
import { Router } from '../route/route.ts';
import { relevantLessons } from '../rules/advice.ts';
import { readBrief } from '../task/brief.ts';
import type { Route } from '../task/formats.ts';
import { recall } from '../task/memory.ts';
import { readMode } from '../task/mode.ts';
import { asProse, formatPlan, planPath, readPlan } from '../task/plan.ts';
import type { Project } from '../task/project.ts';
import { renderTemplate } from '../task/template.ts';

const MOST_STEPS = 100;

/** Plans a task that was just written, from the commit that it would start on now. */
export async function planNow(project: Project, dir: string, signal: AbortSignal): Promise<void> {
  const config = await loadConfig(project);
  const setting = await settingWithoutRun(project, config, dir, signal, (await readBrief(dir)).base);
  const id = basename(dir);
  const failure = await new Router(project, config)
    .choose(dir)
    .then((own) => planTask(setting, dir, own, ''))
    .catch((error: unknown) => explainError(error).message);
  if (failure)
    throw new DispatchError(
      'refused',
      `'${id}' has no plan: ${failure}`,
      `its brief is saved; 'dispatch spawn ${id}' asks the planner again`,
    );
}

/** Gives the reason if no plan was written. */
export async function planTask(
  setting: Omit<Sitting, 'route'>,
  dir: string,
  own: Route,
  reports: string,
): Promise<string | undefined> {
  const { project, config } = setting;
  const route = await routeAdviser(config, config.planner, own);
  if (!route) throw noAgent();
  const [brief, title] = [await readBrief(dir), readPlan(dir).title ?? basename(dir)];
  const values = {
    brief: brief.body.trim() || title,
    mode: (await readMode(project, brief.mode)).instructions,
    scope: brief.scope.join(', '),
    reports,
    memory: recall(project, config.memoryLimit),
    lessons: await relevantLessons(project, config, `${title}\n${brief.body}`, brief.scope),
  };
  const planned = await consult(
    { ...setting, route },
    {
      role: 'planner',
      timeoutMs: config.planTimeoutMs,
      prompt: (trouble) => renderTemplate(project, 'prompts/planner.md', { ...values, trouble }),
      read: readSteps,
    },
  );
  if (planned.error !== undefined) return `the planner ${planned.error}`;
  if (existsSync(join(dir, 'unplanned'))) publish(planPath(dir), formatPlan(title, planned.value));
  removeFile(join(dir, 'unplanned'));
  return undefined;
}

/** Models like to put a whole answer into a fence. */
export function withoutWrapping(reply: string): string {
  const opening = /^(`{3,})(?:markdown|md)?[ \t]*\n/m.exec(reply);
  if (!opening) return reply;
  const [before, rest] = [reply.slice(0, opening.index), reply.slice(opening.index + opening[0].length)];
  const closing = [...rest.matchAll(/^(`{3,})[ \t]*$/gm)].findLast(([, fence]) => fence === opening[1]);
  const inner = closing && rest.slice(0, closing.index);
  const box = /^[ \t]*(?:[-*+]|\d+[.)]) \[.\]/m;
  return inner !== undefined && box.test(inner) && !box.test(before) && !/^# |^```/m.test(before) ? inner : reply;
}

function readSteps(reply: string): Reading<string[]> {
  try {
    const items = parseChecklist(withoutWrapping(reply), 'its reply').items.filter(({ text }) => text !== '');
    if (items.length === 0) return { error: 'wrote no checklist' };
    if (items.length > MOST_STEPS) return { error: `wrote more than ${MOST_STEPS} steps` };
    return { value: items.map(({ text, body }) => asProse([text, ...body].join('\n'))) };
  } catch (error) {
    return { error: `wrote what cannot be read: ${explainError(error).message}` };
  }
}
