/** What the reader of each format gives. */
import type { ChecklistItem } from '../../files/checklist.ts';
import { LIMITS, moreThan, pastLimit } from '../../files/limits.ts';
import type { Outline } from '../../files/outline.ts';
import { counted } from '../../files/printable.ts';
import type { Source } from '../../task/formats.ts';
import type { Subject } from '../draft.ts';
import type { Keys } from '../keys.ts';

export interface TaskFile {
  readonly outline: Outline;
  readonly frontMatter: Keys;
  /** Its real path; undefined for standard input. */
  readonly real: string | undefined;
  /** That path from the project's root. */
  readonly file: string | null;
  /** The linked worktree that it is in, which then stands for the root. */
  readonly checkout: string | undefined;
  /** What the keys of its tasks begin with. */
  readonly place: string;
}

/** A task that is not done yet. */
export interface OpenTask {
  readonly source: Source;
  /** The id that it has in its file. */
  readonly name: string | undefined;
  /** `FILE:LINE`, for messages. */
  readonly at: string;
  readonly subject: Subject;
  /** The keys of the tasks that it comes after. Those that are done or declined are left out. */
  readonly after: readonly string[];
  /** Another file, which holds its brief. */
  readonly written?: string | undefined;
}

export interface Reading {
  readonly tasks: readonly OpenTask[];
  readonly notices?: readonly string[];
}

/** Every task's brief holds a copy. */
export const LONGEST_CONTEXT = 50_000;

/** Gives the function that takes each task of a file, and refuses the first that is past a limit. */
export function collector(tasks: OpenTask[]): (task: OpenTask) => void {
  let links = 0;
  return (task) => {
    const refuse = (cause: string): Error => pastLimit(task.at, cause);
    links += task.after.length;
    if (tasks.length >= LIMITS.importedTasks) throw refuse(`it has ${moreThan(LIMITS.importedTasks, 'open tasks')}`);
    if (task.after.length > LIMITS.parents) throw refuse(`this task waits for ${moreThan(LIMITS.parents, 'others')}`);
    if (links > LIMITS.links) throw refuse(`it has ${moreThan(LIMITS.links, 'links between tasks')}`);
    tasks.push(task);
  };
}

export function keyOf(place: string, label: string, nth = 0): string {
  return `${place}#${label}${nth > 0 ? `#${nth + 1}` : ''}`;
}

export function passedOver({ outline }: TaskFile, boxes: readonly ChecklistItem[], example: string): string[] {
  const what = `${counted(boxes.length, 'open box', 'open boxes')} with no id such as ${example}`;
  return boxes[0] ? [`${outline.path}:${boxes[0].line + 1}: passed over ${what}`] : [];
}

const LONGEST_TITLE = 100;

/** A long line is a title and its explanation. */
export function shortTitle(text: string): string {
  if (text.length <= LONGEST_TITLE) return text;
  const end = text.slice(15, LONGEST_TITLE).search(/ [—–-]{1,2} |[.;] /);
  return end >= 0
    ? text.slice(0, 15 + end)
    : `${text.slice(0, LONGEST_TITLE).replace(/\s+\S*$|[\ud800-\udbff]$/, '')}…`;
}
