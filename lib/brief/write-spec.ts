/** Has the planner write a spec under `.dispatch/specs/`, or write one anew. */

import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { consult, type Reading } from '../backends/consult.ts';
import { settingWithoutRun } from '../backends/setting.ts';
import { loadConfig } from '../config/config.ts';
import { DispatchError, explainError } from '../errors/dispatch-error.ts';
import { type ChecklistItem, withMark } from '../files/checklist.ts';
import { findSections, linesUnder, type Outline, parseOutline } from '../files/outline.ts';
import { claim, publish } from '../files/publish.ts';
import { readBytes, readNamedFile } from '../files/read.ts';
import { routeAdviser } from '../route/adviser.ts';
import { noAgent } from '../route/place-model.ts';
import { relevantLessons } from '../rules/advice.ts';
import { checkId } from '../task/id.ts';
import { recall } from '../task/memory.ts';
import { dispatchPath, type Project } from '../task/project.ts';
import { newLogDir } from '../task/scratch.ts';
import { renderTemplate } from '../task/template.ts';
import { formatFrontMatter, splitFrontMatter } from './front-matter.ts';
import { isOpen, labelOf } from './import/boxes.ts';
import { commandOf, TASKS_HEADING, taskBoxes } from './import/spec.ts';
import type { Keys } from './keys.ts';
import { candidateIds } from './make-id.ts';
import { withoutWrapping } from './planner.ts';

export interface SpecRequest {
  /** What is wanted, or what is to change in the draft. */
  readonly text: string | undefined;
  readonly draft: string | undefined;
  /** The file's name, less its ending. */
  readonly name: string | undefined;
  readonly model: string | undefined;
  /** For a spec of an issue: what its name begins with, and the front matter that its tasks get. */
  readonly issue?: { readonly id: string; readonly keys: Keys };
  readonly signal: AbortSignal;
}

export interface WrittenSpec {
  readonly path: string;
  readonly title: string;
  readonly tasks: number;
  /** Where the spec is kept as it was before. */
  readonly backup: string | null;
}

export async function writeSpec(project: Project, request: SpecRequest): Promise<WrittenSpec> {
  const { draft, name, text } = request;
  if (!text?.trim() && draft === undefined) throw new DispatchError('input', 'say what the spec is for');
  const specs = dispatchPath(project, 'specs');
  const readDraft = (): Draft => parseDraft(draft === undefined ? '' : readNamedFile(draft), draft ?? '');
  const values = { request: text?.trim(), draft: readDraft().outline.lines.join('\n').trim() };
  const isRewrite = draft !== undefined && name === undefined && realpathSync(draft).startsWith(`${specs}/`);
  const refuseName = (): DispatchError =>
    new DispatchError(
      'input',
      `there is a spec '${name}' already`,
      `to rewrite it, run 'dispatch brief --spec ${join(specs, `${name}.md`)}'`,
    );
  if (name !== undefined && readBytes(join(specs, `${checkId(name)}.md`))) throw refuseName();

  const config = await loadConfig(project);
  const route = await routeAdviser(config, request.model ?? config.planner);
  if (!route) throw noAgent();
  const logDir = newLogDir(project, 'specs');
  const memory = recall(project, config.memoryLimit);
  const lessons = await relevantLessons(project, config, `${values.request ?? ''}\n${values.draft}`, []);
  const written = await consult(
    { ...(await settingWithoutRun(project, config, logDir, request.signal)), route },
    {
      role: 'planner',
      timeoutMs: config.planTimeoutMs,
      prompt: (trouble) => renderTemplate(project, 'prompts/spec.md', { ...values, memory, lessons, trouble }),
      read: readSpec,
    },
  );
  if (written.error !== undefined)
    throw new DispatchError(
      'refused',
      `no spec was written: the planner ${written.error}`,
      `its output is in '${join(logDir, written.log)}'`,
    );

  // Read again, since a merge may have ticked a box meanwhile.
  const before = readDraft();
  const title = written.value.title ?? before.outline.title ?? text?.trim().split('\n')[0] ?? 'Spec';
  const spec = `${request.issue ? formatFrontMatter(request.issue.keys) : before.frontMatter}${written.value.title ? '' : `# ${title}\n\n`}${keepPromises(written.value, before.outline)}\n`;
  const tasks = taskBoxes(parseDraft(spec, 'the spec').outline).filter(isOpen).length;
  if (isRewrite) {
    const [path, backup] = [realpathSync(draft), join(logDir, 'before.md')];
    publish(backup, readBytes(path) ?? '');
    publish(path, spec);
    return { path, title, tasks, backup };
  }
  for (const id of name === undefined ? candidateIds(title, request.issue?.id) : [name]) {
    const path = join(specs, `${id}.md`);
    if (claim(path, spec)) return { path, title, tasks, backup: null };
  }
  throw refuseName();
}

interface Draft {
  readonly frontMatter: string;
  readonly outline: Outline;
}

function parseDraft(text: string, path: string): Draft {
  const { body, skipped } = splitFrontMatter(text, path);
  return {
    frontMatter: skipped > 0 ? `${text.slice(0, text.length - body.length).trimEnd()}\n\n` : '',
    outline: parseOutline(body, path, skipped),
  };
}

/** Whatever stands above the title goes: chatter, and front matter, which could name commands. */
function readSpec(reply: string): Reading<Outline> {
  try {
    const whole = parseOutline(withoutWrapping(reply), 'its reply');
    const start = whole.title === undefined ? 0 : (whole.headings.find(({ level }) => level === 1)?.line ?? 0);
    const [first] = whole.items;
    if (!first) return { error: 'wrote no tasks' };
    // With this heading the file is read as a spec, and never as a brief whose criteria would be run.
    const lines =
      findSections(whole, TASKS_HEADING).length > 0
        ? whole.lines
        : whole.lines.toSpliced(first.line, 0, '## Tasks', '');
    const outline = parseOutline(lines.slice(start).join('\n').trim(), 'its reply');
    return taskBoxes(outline).length > 0 ? { value: outline } : { error: "wrote no tasks under '## Tasks'" };
  } catch (error) {
    return { error: `wrote what cannot be read: ${explainError(error).message}` };
  }
}

/** What was ticked or declined stays, and stays so; nothing else is. The only commands are those that the draft had. */
function keepPromises(spec: Outline, draft: Outline): string {
  const ticked = draft.items.filter((item) => !isOpen(item));
  const commands = new Set(draft.items.map((item) => commandOf(draft, item)));
  const lines = [...spec.lines];
  for (const item of spec.items) {
    const at = ticked.findIndex((old) => labelOf(old) === labelOf(item));
    const [old] = at < 0 ? [] : ticked.splice(at, 1);
    const marked = withMark(lines[item.line] ?? '', 'open').replace('[ ]', `[${old?.mark ?? ' '}]`);
    const command = commandOf(spec, item);
    lines[item.line] = command === undefined || commands.has(command) ? marked : marked.replace('$ ', () => '\\$ ');
  }
  const asItWas = (item: ChecklistItem): string[] =>
    [draft.lines[item.line] ?? '', ...linesUnder(draft, item)].map((line) =>
      line.slice(Math.min(item.indent, line.search(/\S|$/))),
    );
  return lines.toSpliced(taskBoxes(spec)[0]?.line ?? 0, 0, ...ticked.flatMap(asItWas)).join('\n');
}
