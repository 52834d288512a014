/** Files that are one task each: a brief, as aidevops or a person writes it, and a task of Backlog.md. */

import { basename, dirname, join } from 'node:path';
import { findSections, itemsIn, linesIn, sectionText } from '../../files/outline.ts';
import { listDir, readIfText } from '../../files/read.ts';
import { CRITERIA_HEADING } from '../../task/criteria.ts';
import { asProse } from '../../task/plan.ts';
import { rankOf } from '../../task/priority.ts';
import { isOpen } from './boxes.ts';
import { TASKS_HEADING } from './spec.ts';
import { keyOf, type Reading, shortTitle, type TaskFile } from './task-file.ts';
import { contextOfBrief, parentName } from './todo.ts';

const CLOSED = /^(done|completed?|closed|cancell?ed|archived|won'?t do)$/i;
const NAMED_TITLE = /^(t\d+(?:\.\d+)*)(?:\s*[:—–-])?\s+(\S.*)/;

export function isBrief({ outline }: TaskFile): boolean {
  const has = (name: RegExp): boolean => findSections(outline, name).length > 0;
  if (has(TASKS_HEADING)) return false;
  const criteria = itemsIn(outline, findSections(outline, CRITERIA_HEADING));
  const hasOnlyCriteria = criteria.length === outline.items.length;
  return has(CRITERIA_HEADING)
    ? hasOnlyCriteria || has(/^(what|origin)( \(.*)?$/i)
    : hasOnlyCriteria && has(/^what( \(.*)?$/i);
}

/** The id that an aidevops brief has in its title or its file's name. */
export function nameOfBrief({ outline }: TaskFile): string | undefined {
  return NAMED_TITLE.exec(outline.title ?? '')?.[1] ?? /^(t\d+(?:\.\d+)*)-brief\./.exec(basename(outline.path))?.[1];
}

export async function readWrittenBrief(taskFile: TaskFile): Promise<Reading> {
  const { outline, frontMatter, real, file, place } = taskFile;
  const name = nameOfBrief(taskFile);
  const title =
    NAMED_TITLE.exec(outline.title ?? '')?.[2] ?? outline.title ?? basename(outline.path).replace(/\.\w+$/, '');
  const blockers =
    /blocked by\W*(.*)/i.exec(sectionText(outline, /^dependencies\b/i))?.[1]?.match(/\bt\d+(\.\d+)*/g) ?? [];
  const steps = itemsIn(outline, findSections(outline, /^(plan|steps)$/i))
    .filter(isOpen)
    .map(({ text }) => asProse(text));
  const parent =
    /parent task\W*(t\d+(?:\.\d+)*)/i.exec(sectionText(outline, /^origin\b/i))?.[1] ?? parentName(name ?? '');
  const context = real && parent ? await contextOfBrief(join(dirname(real), `${parent}-brief.md`)) : undefined;
  const task = {
    source: { version: 1 as const, key: name ? keyOf(dirname(place), name) : keyOf(place, ''), file, box: null },
    name,
    at: `${outline.path}:1`,
    subject: {
      title: shortTitle(title),
      document: outline.lines.join('\n'),
      steps: steps.filter(Boolean),
      settings: frontMatter,
      context,
    },
    after: blockers.map((other) => keyOf(dirname(place), other)),
  };
  return { tasks: [task] };
}

export function isBacklogTask({ frontMatter: { id, title, status }, outline }: TaskFile): boolean {
  const hasMarkers = outline.lines.some((line) => line.includes('<!-- AC:BEGIN -->'));
  return hasMarkers || [id, title, status].every((value) => typeof value === 'string');
}

/** Its front matter is Backlog.md's own, and none of it but the priority is taken for a setting. */
export function readBacklogTask({ outline, frontMatter, real, file, place }: TaskFile): Reading {
  const field = (key: string): string[] => [frontMatter[key]].flat().filter((value) => typeof value === 'string');
  if (CLOSED.test(field('status')[0] ?? '')) return { tasks: [] };
  const [name, priority] = [field('id')[0]?.toLowerCase(), field('priority')[0]];
  const markerAt = (marker: string): number =>
    outline.lines.findIndex((line) => line.includes(`<!-- AC:${marker} -->`));
  const marked = { start: markerAt('BEGIN'), end: markerAt('END') };
  const criteria = findSections(outline, CRITERIA_HEADING);
  const how = findSections(outline, /^implementation plan$/i);
  const elsewhere = linesIn([...criteria, ...how, marked].map(({ start, end }) => ({ start: start - 1, end })));
  const withoutMarkers = (text: string): string =>
    text
      .replace(/^<!-- [A-Z_:]+ -->$\n?/gm, '')
      .replace(/\n{3,}/g, '\n\n')
      .trim();
  const title = (field('title')[0] ?? outline.title ?? basename(outline.path)).replace(/\s+/g, ' ').trim();
  const subject = {
    title: shortTitle(title),
    what: `${title}\n\n${withoutMarkers(outline.lines.filter((_, line) => !elsewhere.has(line)).join('\n'))}`,
    how: withoutMarkers(sectionText(outline, /^implementation plan$/i)),
    criteria: itemsIn(outline, marked.start >= 0 && marked.end >= 0 ? [marked] : criteria).map(({ text }) =>
      text.replace(/^#\d+\s+/, ''),
    ),
    settings: { priority: rankOf(priority) === undefined ? undefined : priority },
  };
  const blockers = field('dependencies')
    .map((other) => other.toLowerCase())
    .filter((other) => !real || !isClosedBeside(real, other));
  const source = { version: 1 as const, key: name ? keyOf(dirname(place), name) : keyOf(place, ''), file, box: null };
  return {
    tasks: [
      { source, name, at: `${outline.path}:1`, subject, after: blockers.map((other) => keyOf(dirname(place), other)) },
    ],
  };
}

/** Backlog.md names a file `ID - Title.md`, and moves finished ones to `completed/` or `archive/`. */
function isClosedBeside(path: string, name: string): boolean {
  const dir = dirname(path);
  const find = (folder: string): string | undefined =>
    listDir(folder).find((file) => file.toLowerCase().startsWith(`${name} `) || file.toLowerCase() === `${name}.md`);
  const beside = find(dir);
  if (beside)
    return CLOSED.test(
      /^status:(.*)/m
        .exec(readIfText(join(dir, beside)))?.[1]
        ?.trim()
        .replace(/^["']|["']$/g, '') ?? '',
    );
  return ['completed', 'archive/tasks'].some((folder) => find(join(dir, '..', folder)));
}
