/** Files in which the order of the boxes is the order of the work: Dispatch specs, and spec-kit's `tasks.md`. */

import type { ChecklistItem } from '../../files/checklist.ts';
import { LIMITS, pastLimit } from '../../files/limits.ts';
import { dedent, findSections, itemsIn, linesUnder, type Outline, sectionText } from '../../files/outline.ts';
import { excerpt } from '../../files/printable.ts';
import { CRITERIA_HEADING, criteriaItems } from '../../task/criteria.ts';
import { shellCommandOf } from '../../task/plan.ts';
import { lastUpTo } from '../../text/piece.ts';
import { isOpen, labelOf, locator, ORDER_PREFIX, OWN_ID } from './boxes.ts';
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

export const TASKS_HEADING = /^tasks\s*(:|\(.*\))?$/i;

interface Entry {
  readonly text: string;
  readonly isParallel: boolean;
  /** Parallel boxes run together only within one phase. */
  readonly phase?: number | undefined;
  readonly name?: string | undefined;
  readonly command?: string | undefined;
  readonly needs?: readonly string[];
}

/** Acceptance criteria are no tasks. */
export function taskBoxes(outline: Outline): readonly ChecklistItem[] {
  const sections = findSections(outline, TASKS_HEADING);
  const criteria = new Set(sections.length > 0 ? [] : criteriaItems(outline));
  return (sections.length > 0 ? itemsIn(outline, sections) : outline.items).filter(
    (item) => labelOf(item) !== '' && !criteria.has(item),
  );
}

/** The lines under a shell step are a part of it as far as the shell would read on; the rest is prose. */
export function commandOf(outline: Outline, item: ChecklistItem): string | undefined {
  const text = item.text.replace(ORDER_PREFIX, '');
  const command = shellCommandOf({ text, body: item.body });
  if (command === undefined || command.includes('\n')) return command;
  const lines = [command, ...dedent(linesUnder(outline, item)).split('\n')];
  const word = /(?<!<)<<-?\s*["'\\]?([a-zA-Z_]\w*)/.exec(command)?.[1];
  const last = lines.findIndex((line) => (word ? line.trim() === word : !/(\\|&&|\|)\s*$/.test(line)));
  return (last < 0 ? lines : lines.slice(0, last + 1)).join('\n').trimEnd();
}

export function readSpec(file: TaskFile): Reading {
  const { outline } = file;
  const tasks = readInOrder(file, taskBoxes(outline), (item) => ({
    text: item.text.replace(ORDER_PREFIX, ''),
    isParallel: ORDER_PREFIX.exec(item.text)?.[1]?.toUpperCase() === 'P',
    command: commandOf(outline, item),
  }));
  const hasBlocks = /^[ \t]*verify:/m.test(sectionText(outline, CRITERIA_HEADING));
  const notice = `${outline.path}: a spec's criteria are context for its tasks, and their verify blocks are not run; put checks in its front matter`;
  return { tasks, notices: hasBlocks ? [notice] : [] };
}

export function readSpecKit(file: TaskFile): Reading {
  const { items, headings } = file.outline;
  const phases = [-1, ...headings.map(({ line }) => line)];
  const open = new Set(items.filter(isOpen).map(labelOf));
  const tasks = readInOrder(
    file,
    items.filter(({ text }) => OWN_ID.test(text)),
    (item) => {
      const [tags = ''] = /^(\[[^\]]*\]\s+)*/.exec(item.text.replace(OWN_ID, '')) ?? [];
      const text = item.text.replace(OWN_ID, '').slice(tags.length) || labelOf(item);
      const named = /depends on ([^)]*)/i.exec(text)?.[1]?.match(/\bT\d+[a-z]?/g) ?? [];
      return {
        text,
        isParallel: /\[P\]/i.test(tags),
        phase: lastUpTo(phases, item.line),
        name: labelOf(item),
        needs: named.filter((name) => open.has(name)).map((name) => keyOf(file.place, name)),
      };
    },
  );
  return {
    tasks,
    notices: passedOver(
      file,
      items.filter((item) => isOpen(item) && !OWN_ID.test(item.text)),
      'T001',
    ),
  };
}

/**
 * A run of parallel boxes is one stage, and any other box is a stage by itself. Each stage waits for the one before.
 * The boxes under a box follow it by the same rule, and belong to its stage.
 */
function readInOrder(
  file: TaskFile,
  boxes: readonly ChecklistItem[],
  read: (item: ChecklistItem) => Entry,
): OpenTask[] {
  const { outline, frontMatter } = file;
  const locate = locator(file);
  const context = excerpt(proseAround(outline, boxes), LONGEST_CONTEXT, outline.path);
  const tasks: OpenTask[] = [];
  const collect = collector(tasks);
  const add = (item: ChecklistItem, { text, name, command, needs = [] }: Entry, before: readonly string[]): string => {
    const { source, at } = locate(item);
    const subject = {
      title: shortTitle(text),
      what: [text, dedent(linesUnder(outline, item))].join('\n'),
      steps: command === undefined ? [] : [`$ ${command}`],
      context,
      settings: frontMatter,
      list: file.file ?? undefined,
    };
    collect({ source, at, name, subject, after: [...before, ...needs] });
    return source.key;
  };
  let next = 0;
  /** Reads the boxes that are indented further than `outer`. Gives the tasks with which they end. */
  const readLevel = (outer: number, start: readonly string[], depth: number): readonly string[] => {
    let [before, stage]: [readonly string[], string[]] = [start, []];
    let last: Entry | undefined;
    for (let item = boxes[next]; item && item.indent > outer; item = boxes[next]) {
      if (depth > LIMITS.depth) throw pastLimit(locate(item).at, `the boxes are nested more than ${LIMITS.depth} deep`);
      next++;
      const entry = read(item);
      const staysInStage = entry.isParallel && last?.isParallel && last.phase === entry.phase;
      if (!staysInStage && stage.length > 0) [before, stage] = [stage, []];
      last = entry;
      const ends = readLevel(item.indent, isOpen(item) ? [add(item, entry, before)] : before, depth + 1);
      if (ends !== before) stage.push(...ends);
    }
    return stage.length > 0 ? stage : before;
  };
  readLevel(-1, [], 1);
  return tasks;
}

function proseAround(outline: Outline, boxes: readonly ChecklistItem[]): string {
  const lines: (string | undefined)[] = [...outline.lines];
  for (const item of boxes) lines.fill(undefined, item.line, item.line + 1 + linesUnder(outline, item).length);
  return lines
    .filter((line) => line !== undefined && !/^#+ tasks\s*$/i.test(line))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}
