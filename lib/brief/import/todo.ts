/** The `TODO.md` of aidevops. Its order means nothing: `blocked-by`, `blocks` and subtasks make the graph. */

import { dirname, join } from 'node:path';
import type { ChecklistItem } from '../../files/checklist.ts';
import { dedent, findSections, itemsIn, linesUnder } from '../../files/outline.ts';
import { excerpt } from '../../files/printable.ts';
import { isFile, listDir, readNamedFile } from '../../files/read.ts';
import { parseBrief } from '../../task/brief.ts';
import { asProse } from '../../task/plan.ts';
import { rankOf } from '../../task/priority.ts';
import { contextFrom, type Subject } from '../draft.ts';
import { splitFrontMatter } from '../front-matter.ts';
import { isOpen, labelOf, locator, OWN_ID } from './boxes.ts';
import {
  collector,
  keyOf,
  LONGEST_CONTEXT,
  type OpenTask,
  passedOver,
  type Reading,
  shortTitle,
  type TaskFile,
} from './task-file.ts';

const FIELD_NAMES =
  'blocked-by|blocks|ref|priority|assignee|tier|pr|logged|started|completed|verified|actual|status|risk|parent|category|declined';
/** `#tag`, `@owner`, `~30m (ai:20m)` and `key:value`. A `model:` in the middle of a sentence is prose. */
const FIELD = new RegExp(
  String.raw`(?<=^|\s)(#[a-zA-Z][\w:/.-]*(?<!\.)|@[\w.-]+|~\d[\w.]*(?: \(ai:[^()]*\))?|model:\S+(?!\S| +[a-zA-Z]+(?: |$))|(?:${FIELD_NAMES}):\S+(?:(?<=,) t[\d.,]+)*)(?=\s|$)`,
  'g',
);

export interface Entry {
  readonly item: ChecklistItem;
  readonly name: string;
  readonly words: string;
  readonly fields: readonly string[];
  /** The boxes under it that have no id. */
  readonly steps: ChecklistItem[];
}

/** What a subtask has from its parent. */
interface Legacy {
  readonly blockers: readonly string[];
  readonly context: string;
}

/** `only` picks one task of the file. */
export async function readTodo(file: TaskFile, only?: string): Promise<Reading> {
  const { entries, strays } = readEntries(file);
  const locate = locator(file);
  const open = entries.filter(({ item }) => isOpen(item));
  // Of two with one id, the first that is open is meant.
  const byName = new Map([...entries, ...open.toReversed()].map((entry) => [entry.name, entry]));
  const implied = new Map<string, string[]>();
  const imply = (later: string, earlier: string): unknown =>
    implied.get(later)?.push(earlier) ?? implied.set(later, [earlier]);
  for (const entry of open) {
    for (const later of valuesOf(entry, 'blocks')) imply(later, entry.name);
    const parent = parentName(entry.name);
    if (parent && !valuesOf(entry, 'blocked-by').includes(parent)) imply(parent, entry.name);
  }
  const briefs = file.real === undefined ? '' : join(dirname(file.real), 'todo', 'tasks');
  const written = new Set(briefs ? listDir(briefs) : []);
  const briefPath = (name: string | undefined): string | undefined =>
    written.has(`${name}-brief.md`) ? join(briefs, `${name}-brief.md`) : undefined;

  // A parent is read once, however many children it has.
  const legacies = new Map<Entry, Legacy>();
  const legacyOf = async (parent: Entry): Promise<Legacy> => {
    const legacy = legacies.get(parent) ?? {
      blockers: isOpen(parent.item)
        ? valuesOf(parent, 'blocked-by').filter((other) => !other.startsWith(`${parent.name}.`))
        : [],
      context:
        (await contextOfBrief(briefPath(parent.name))) ??
        excerpt(describe(file, parent), LONGEST_CONTEXT, file.outline.path),
    };
    legacies.set(parent, legacy);
    return legacy;
  };

  const tasks: OpenTask[] = [];
  const collect = collector(tasks);
  for (const entry of open.filter(({ name }) => only === undefined || name === only)) {
    const { name, item } = entry;
    const parent = byName.get(parentName(name) ?? '');
    const { blockers: inherited = [], context } = parent ? await legacyOf(parent) : {};
    const after = [...valuesOf(entry, 'blocked-by'), ...inherited, ...(implied.get(name) ?? [])].flatMap((other) => {
      const known = byName.get(other)?.item;
      return known ? (isOpen(known) ? locate(known).source.key : []) : keyOf(file.place, other);
    });
    const own = briefPath(name);
    const subject = subjectFrom(file, entry, context);
    const brief = own === undefined ? undefined : splitFrontMatter(readNamedFile(own), own);
    const whole = brief
      ? { ...subject, document: brief.body, settings: { ...subject.settings, ...brief.data } }
      : subject;
    collect({ ...locate(item), name, subject: whole, after, written: own });
  }
  return { tasks, notices: only === undefined ? passedOver(file, strays, 't001') : [] };
}

export function readEntries({ outline }: TaskFile): { entries: Entry[]; strays: ChecklistItem[] } {
  const entries: Entry[] = [];
  const strays: ChecklistItem[] = [];
  let owner: Entry | undefined;
  const declined = new Set(itemsIn(outline, findSections(outline, /^declined$/i)));
  let dropped: ChecklistItem | undefined;
  for (const box of outline.items) {
    // What is under a declined box, or under that heading, is declined too.
    if (!dropped || box.indent <= dropped.indent) dropped = box.mark === '-' ? box : undefined;
    const item = dropped || declined.has(box) ? { ...box, mark: '-' } : box;
    if (OWN_ID.test(item.text)) {
      const line = item.text.replace(OWN_ID, '');
      // Most boxes of a real file are done, and of those only the id is needed.
      const fields = isOpen(item) ? (line.replace(/`[^`]*`/g, '').match(FIELD) ?? []) : [];
      const words =
        fields.length > 0
          ? line.replace(/`[^`]*`|[^`]+/g, (part) => (part.startsWith('`') ? part : part.replace(FIELD, '')))
          : line;
      owner = { item, name: labelOf(item), words: words.replace(/\s+/g, ' ').trim(), fields, steps: [] };
      entries.push(owner);
    } else if (owner && item.indent > owner.item.indent) owner.steps.push(item);
    else {
      owner = undefined;
      if (isOpen(item)) strays.push(item);
    }
  }
  return { entries, strays };
}

function subjectFrom(file: TaskFile, entry: Entry, context: string | undefined): Subject {
  const { name, words, fields, steps } = entry;
  const [priority] = valuesOf(entry, 'priority');
  const settings = {
    model: valuesOf(entry, 'model')[0],
    priority: rankOf(priority) === undefined ? undefined : priority,
    auto: fields.includes('#auto-dispatch') || undefined,
  };
  return {
    title: shortTitle(words || name),
    what: describe(file, entry),
    steps: steps
      .filter(isOpen)
      .map(({ text }) => asProse(text))
      .filter(Boolean),
    context,
    settings: { ...file.frontMatter, ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value)) },
    list: file.file ?? undefined,
  };
}

function describe({ outline }: TaskFile, { item }: Entry): string {
  return [item.text, dedent(linesUnder(outline, item))].join('\n').trim();
}

export function valuesOf({ fields }: Entry, key: string): string[] {
  return fields.flatMap((field) =>
    field.startsWith(`${key}:`)
      ? field
          .slice(key.length + 1)
          .split(/,\s*/)
          .filter(Boolean)
      : [],
  );
}

export async function contextOfBrief(path: string | undefined): Promise<string | undefined> {
  return path && isFile(path) ? contextFrom(await parseBrief(readNamedFile(path), path)) : undefined;
}

export function parentName(name: string): string | undefined {
  return /^(.+)\.\d+$/.exec(name)?.[1];
}
