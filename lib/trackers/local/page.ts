/** A list of tasks in Markdown, read as issues: a box with an id is one, and the quoted lines under it are its comments. */

import { isOpen, locator } from '../../brief/import/boxes.ts';
import { openFile } from '../../brief/import/read-file.ts';
import type { TaskFile } from '../../brief/import/task-file.ts';
import { type Entry, readEntries, valuesOf } from '../../brief/import/todo.ts';
import { fileError } from '../../errors/dispatch-error.ts';
import type { ChecklistItem } from '../../files/checklist.ts';
import { lineAt } from '../../files/json.ts';
import { dedent, linesUnder } from '../../files/outline.ts';
import type { Project } from '../../task/project.ts';
import { isHosts, isStaged } from '../comments.ts';
import type { Comment, Issue } from '../tracker.ts';

export interface Page {
  readonly file: TaskFile;
  /** Of two with one id, the first that is open is meant. */
  readonly entries: ReadonlyMap<string, Entry>;
  /** For an id that two open boxes have, the line of the second. */
  readonly twins: ReadonlyMap<string, number>;
  /** The open boxes that have no id and belong to no other. */
  readonly strays: readonly ChecklistItem[];
  readonly locate: ReturnType<typeof locator>;
}

/** Whoever wrote it could write to the repository. */
const AUTHOR = { name: 'a maintainer' };

export function parsePage(project: Project, path: string, text: string): Page {
  const conflict = text.search(/^<{7} /m);
  const middle = conflict < 0 ? -1 : text.indexOf('\n=======\n', conflict);
  if (middle >= 0 && text.includes('\n>>>>>>> ', middle))
    throw fileError(path, lineAt(text, conflict), 'it has a merge conflict', 'resolve it first');
  const file = openFile(project, { path }, text);
  const { entries, strays } = readEntries(file);
  const open = entries.filter(({ item }) => isOpen(item)).toReversed();
  const byId = new Map([...entries, ...open].map((entry) => [entry.name, entry]));
  return {
    ...{ file, strays, entries: byId },
    twins: new Map(open.flatMap((entry) => (byId.get(entry.name) === entry ? [] : [[entry.name, entry.item.line]]))),
    locate: locator(file),
  };
}

export function issueOf({ file, locate }: Page, entry: Entry): Issue {
  const { name, item, words, steps } = entry;
  const own = (box: ChecklistItem): string[] =>
    linesUnder(file.outline, box).filter((_, at) => box !== item || !isQuoted(file, item.line + 1 + at));
  const below = [...own(item), ...steps.flatMap((step) => [file.outline.lines[step.line] ?? '', ...own(step)])];
  const { file: path, box, checkout } = locate(item).source;
  return {
    ...{ id: name, title: words || name, author: AUTHOR, isOpen: isOpen(item), url: path ?? '' },
    body: dedent(below).trim(),
    labels: [...tagsIn(item.text), ...valuesOf(entry, 'priority').map((value) => `priority:${value}`)],
    box: { file: path, box, checkout },
  };
}

/** Outside code spans. */
export function tagsIn(text: string): string[] {
  return text.replace(/`[^`]*`/g, '').match(/(?<=(?:^|\s)#)[a-zA-Z][\w:/.-]*(?<!\.)(?=\s|$)/g) ?? [];
}

/** A comment's id is its first line. The host's have one line, so that a reply just below is never taken for a part of one. */
export function commentsOf({ file }: Page, { item }: Entry): Comment[] {
  const comments: { id: string; author: Comment['author']; body: string }[] = [];
  let open: (typeof comments)[number] | undefined;
  for (const [at, content] of linesUnder(file.outline, item).entries()) {
    const [line, body] = [item.line + 1 + at, content.replace(/^\s*> ?/, '')];
    if (!isQuoted(file, line)) open = undefined;
    else if (open && !isHosts({ body }) && !isStaged({ body })) open.body += `\n${body}`;
    else {
      open = { id: String(line), author: AUTHOR, body };
      comments.push(open);
      if (isHosts(open)) open = undefined;
    }
  }
  return comments.map((comment) => ({ ...comment, body: comment.body.trim() })).filter(({ body }) => body);
}

function isQuoted({ outline }: TaskFile, line: number): boolean {
  return /^\s+>/.test(outline.lines[line] ?? '') && !outline.hidden.has(line);
}
