/** Puts a brief and a plan together from the user's flags, a template, a parent, and what is asked for. Nothing is written. */

import { existsSync } from 'node:fs';
import { DispatchError } from '../errors/dispatch-error.ts';
import { uncoloured } from '../files/checklist.ts';
import { checkSize, LIMITS, splitLines } from '../files/limits.ts';
import { blockQuote, sectionText, unquote, withoutComments } from '../files/outline.ts';
import { packagePath } from '../files/package-path.ts';
import { readNamedFile } from '../files/read.ts';
import { type Brief, readBrief } from '../task/brief.ts';
import { outlineOf } from '../task/criteria.ts';
import { readPastTask } from '../task/past.ts';
import { formatPlan, oneLine, parsePlan } from '../task/plan.ts';
import { existingTaskDir, type Project, taskDir } from '../task/project.ts';
import { fillTemplate } from '../task/template.ts';
import { readBriefTemplate } from './brief-template.ts';
import { readContext } from './conversation.ts';
import { type Keys, mergeKeys } from './keys.ts';
import { formatOrigin, readOrigin } from './origin.ts';
import { checkRequest, type TaskRequest } from './request.ts';

/** One piece of work. */
export interface Subject {
  readonly title: string;
  readonly what?: string;
  readonly how?: string;
  readonly steps?: readonly string[];
  readonly criteria?: readonly string[];
  readonly context?: string;
  readonly settings?: Keys;
  /** The body of a brief that is already written, in the place of `what`. */
  readonly document?: string;
  /** Its file and line. */
  readonly source?: string | undefined;
  /** The file, if it is a list of tasks. */
  readonly list?: string | undefined;
}

export interface Draft {
  readonly title: string;
  readonly files: Readonly<Record<string, string | Buffer>> & { readonly 'brief.md': string };
}

export type Drafter = (subject: Subject) => Promise<Draft>;

export function subjectOf(text: string): Subject {
  if (text.trim() === '') throw new DispatchError('input', 'a title cannot be empty');
  return { title: (text.trim().split(/[\r\n]/)[0] ?? '').trim(), what: text };
}

/** Reads once what the request's tasks share, and gives the function that drafts each. */
export async function startDrafting(project: Project, request: TaskRequest): Promise<Drafter> {
  await checkRequest(project, request);
  const parent = request.settings?.parent;
  const inherited = parent === undefined ? undefined : contextFrom(await briefOf(project, parent));
  const given = request.context && readContext(request.context.text, request.context.path);
  const [template, origin] = await Promise.all([
    readBriefTemplate(project, request.template),
    readOrigin(project, given?.conversation),
  ]);
  const path = packagePath('templates', 'templates', 'default.md');
  const layout = { path, text: readNamedFile(path) };

  return async (subject) => {
    const { title, document } = subject;
    const quoted = (...parts: (string | undefined)[]): string => blockQuote(parts.filter(Boolean).join('\n\n'));
    const values = {
      title,
      date: origin.Date,
      origin: formatOrigin({ ...origin, Parent: parent, Source: subject.source }),
      what: quoted(subject.what),
      source: subject.list && oneLine(subject.list),
      why: quoted(request.why),
      how: quoted(subject.how, request.how),
      criteria: [...(subject.criteria ?? []), ...(request.accept ?? [])]
        .map((text) => `- [ ] ${oneLine(text)}`)
        .join('\n'),
      context: quoted(inherited, subject.context, given?.text),
    };
    // What a template or a written brief has no place for is added in the built-in layout, so that nothing is lost.
    const isPlaced = (key: string): boolean =>
      (key !== 'source' && template?.uses(key)) ||
      (key === 'title' && /^#\s/.test(uncoloured(withoutComments(document ?? '').trimStart()))) ||
      (key === 'origin' && /^#+[ \xa0]Origin\b/im.test(document ?? ''));
    const rest = (wanted: (key: string) => boolean): string =>
      fillTemplate(
        layout,
        Object.fromEntries(Object.entries(values).map(([key, value]) => [key, wanted(key) && !isPlaced(key) && value])),
      );
    const parts = [rest((key) => key === 'title'), document, template?.fill(values), rest((key) => key !== 'title')];
    const body = parts.flatMap((part) => part?.trim() || []).join('\n\n');
    const keys = mergeKeys([template?.settings, subject.settings, request.settings]);
    const frontMatter = Object.keys(keys).length > 0 ? (await import('./front-matter.ts')).formatFrontMatter(keys) : '';
    const steps = [...(subject.steps ?? []), ...(request.steps ?? [])];
    const unplanned: Record<string, string> = request.plan && steps.length === 0 ? { unplanned: '' } : {};
    const files = { 'brief.md': `${frontMatter}${body}\n`, 'plan.md': formatPlan(title, steps), ...unplanned };
    // A task is not made if it could not be read.
    for (const [name, text] of Object.entries(files))
      checkSize(Buffer.byteLength(text), LIMITS.textBytes, `the new ${name}`);
    splitLines(files['brief.md'], 'the new brief.md');
    parsePlan(files['plan.md'], 'the new plan.md');
    return { title, files };
  };
}

/** What a subtask inherits: its parent's title, and all that says why and on what terms. */
export function contextFrom(brief: Brief): string {
  const outline = outlineOf(brief);
  const parts = [/^what\b/i, /^why\b/i, /^context\b/i, /^relevant files\b/i].map((name) =>
    unquote(sectionText(outline, name)),
  );
  const conversation = /^.*conversation context.*$/im.exec(sectionText(outline, /^origin\b/i))?.[0];
  const known = [...parts, conversation].filter(Boolean);
  const title = known[0]?.startsWith(outline.title ?? '') ? undefined : outline.title;
  return known.length > 0 ? [title, ...known].filter(Boolean).join('\n\n') : brief.body.trim();
}

async function briefOf(project: Project, id: string): Promise<Brief> {
  const past = existsSync(taskDir(project, id)) ? undefined : await readPastTask(project, id);
  return past?.brief ?? readBrief(existingTaskDir(project, id));
}
