/** Gathers the facts that a score rests on. The repository and the other tasks are read once for any number of tasks. */

import { basename } from 'node:path';
import type { Config } from '../config/config.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { bareGlob } from '../files/glob.ts';
import { findSections, linesIn, unquote, withoutComments } from '../files/outline.ts';
import { listDir } from '../files/read.ts';
import { gitList } from '../git/git.ts';
import { ATTEMPT_OF } from '../task/attempts.ts';
import { type Brief, readBrief } from '../task/brief.ts';
import { criteriaItems, outlineOf } from '../task/criteria.ts';
import { readMode } from '../task/mode.ts';
import { readPastTask } from '../task/past.ts';
import { readPlan } from '../task/plan.ts';
import { listTaskIds, type Project, taskDir } from '../task/project.ts';
import { isAtRest } from '../task/read.ts';
import { scopesOverlap } from '../task/scope.ts';
import type { Facts } from './facts.ts';
import { Repository } from './repository.ts';

/** Tasks of one spec share these sections, which say nothing of what each is to do. */
const BACKGROUND = /^(origin|context|why|background|notes?|references?)\b/i;
const LONGEST_TEXT = 20_000;

interface Request extends Pick<Facts, 'title' | 'text' | 'steps' | 'criteria' | 'files'> {
  readonly brief: Brief;
}

export class Survey {
  readonly #project: Project;
  readonly #config: Config;
  #repository: Promise<Repository> | undefined;
  #unfinished: Promise<Map<string, Request>> | undefined;

  constructor(project: Project, config: Config) {
    this.#project = project;
    this.#config = config;
  }

  async factsOf(dir: string): Promise<Facts> {
    const [project, id] = [this.#project, basename(dir)];
    this.#repository ??= listFiles(project).then((files) => new Repository(files));
    const repository = await this.#repository;
    const { brief, ...request } = await readRequest(dir, repository);
    if (request.files.length + brief.after.length > 0) this.#unfinished ??= readUnfinished(project, repository);
    const others = (await this.#unfinished) ?? new Map<string, Request>();
    const [earlier, later] = [reach(others, brief.after), laterThan(others, id)];
    const shared = [...others]
      .filter(([other]) => other !== id && !earlier.has(other) && !later.has(other))
      .map(([other, { files }]) => ({ other, files: request.files.filter((file) => meets(file, files)) }))
      .filter(({ files }) => files.length > 0);
    const unknownAfter: string[] = [];
    for (const parent of brief.after) {
      const exists = listDir(taskDir(project, parent)).length > 0 || (await readPastTask(project, parent));
      if (!exists || parent === id || later.has(parent)) unknownAfter.push(parent);
    }
    return {
      ...request,
      checks:
        new Set([...brief.verify, ...this.#config.verify]).size +
        (brief.body.match(/^[ \t]+method: *(bash|codebase)/gm)?.length ?? 0),
      readsOnly: (await readMode(project, brief.mode, brief.path)).may_change?.length === 0,
      effort: brief.effort,
      modules: repository.modulesOf(request.files),
      mentioned: repository.modulesMentionedIn(`${request.title}\n${request.text}`),
      after: brief.after,
      unknownAfter,
      rivals: shared.map(({ other }) => other),
      contested: [...new Set(shared.flatMap(({ files }) => files))],
    };
  }
}

async function listFiles({ repo, root }: Project): Promise<string[]> {
  const files = repo ? await gitList(root, ['ls-files', '-z']) : [];
  return files.filter((file) => !file.startsWith('.dispatch/'));
}

async function readRequest(dir: string, repository: Repository): Promise<Request> {
  const [brief, plan] = [await readBrief(dir), readPlan(dir)];
  const [outline, title] = [outlineOf(brief), plan.title ?? basename(dir)];
  const background = linesIn(findSections(outline, BACKGROUND).map(({ start, end }) => ({ start: start - 1, end })));
  const asked = outline.lines.filter((_, at) => !background.has(at));
  const steps = plan.items.map(({ text }) => text);
  const lines = unquote(withoutComments([...asked, ...steps].join('\n'))).split('\n');
  const own = lines.filter((line) => !/^(#+ |This is one task of )/.test(line) && line.trim() !== title);
  const text = own.join('\n').trim().slice(0, LONGEST_TEXT);
  const scope = brief.scope.filter((glob) => !glob.startsWith('!')).map(bareGlob);
  const files = [...new Set([...repository.namedIn(`${title}\n${text}`), ...scope])];
  return {
    brief,
    title: title.slice(0, 1000),
    text,
    steps: steps.length,
    criteria: criteriaItems(outline).length,
    files,
  };
}

/** Attempts are left out, since their task stands for them. So is a task that cannot be read: its own commands report that. */
async function readUnfinished(project: Project, repository: Repository): Promise<Map<string, Request>> {
  const requests = new Map<string, Request>();
  for (const id of listTaskIds(project)) {
    try {
      const names = listDir(taskDir(project, id));
      const isAnothers = names.includes('ipc') && !names.includes('runs');
      if (!isAtRest(names) && !names.includes(ATTEMPT_OF) && !isAnothers)
        requests.set(id, await readRequest(taskDir(project, id), repository));
    } catch (error) {
      explainError(error);
    }
  }
  return requests;
}

function meets(file: string, others: readonly string[]): boolean {
  const isGlob = (path: string): boolean => /[*?[{]/.test(path);
  return others.some((other) =>
    isGlob(file) || isGlob(other)
      ? scopesOverlap([file], [other])
      : other === file || other.startsWith(`${file}/`) || file.startsWith(`${other}/`),
  );
}

/** These tasks, and all that they come after. */
function reach(tasks: ReadonlyMap<string, Request>, ids: readonly string[]): Set<string> {
  const reached = new Set(ids);
  for (const id of reached) for (const parent of tasks.get(id)?.brief.after ?? []) reached.add(parent);
  return reached;
}

function laterThan(tasks: ReadonlyMap<string, Request>, id: string): Set<string> {
  const children = new Map<string, string[]>();
  for (const [child, { brief }] of tasks)
    for (const parent of brief.after) children.set(parent, [...(children.get(parent) ?? []), child]);
  const later = new Set(children.get(id));
  for (const each of later) for (const child of children.get(each) ?? []) later.add(child);
  return later;
}
