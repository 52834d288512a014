/** The one parser of Markdown checklists. */
import { fileError } from '../errors/dispatch-error.ts';

export type ItemState = 'open' | 'done' | 'blocked' | 'error';

export interface ChecklistItem {
  /** Counted from 1, in the order of the file, nested items included. */
  readonly number: number;
  /** Counted from 0. */
  readonly line: number;
  readonly state: ItemState;
  /** What is in the box. */
  readonly mark: string;
  readonly indent: number;
  /** The rest of the box's line. */
  readonly text: string;
  /** The lines that continue the item, as they are in the file. */
  readonly body: readonly string[];
}

export interface Heading {
  readonly line: number;
  readonly level: number;
  readonly text: string;
}

export interface Checklist {
  readonly title: string | undefined;
  readonly items: readonly ChecklistItem[];
  readonly headings: readonly Heading[];
  /** The lines inside fences and comments. */
  readonly hidden: ReadonlySet<number>;
}

interface Block {
  readonly line: number;
  readonly indent: number;
  readonly name: string;
  readonly closes: (line: string) => boolean;
  hidesBoxes?: boolean;
}

// Not boxes: '[1] a citation', '[a](link)', '[a][reference]' and '[a]: definition'.
const ITEM = /^(\s*(?:[-*+]|\d+[.)])\s+)\[([^\]\d]\uFE0F?)\](?![([:])\s*(.*)$/su;
export const MARKS: Readonly<Record<ItemState, string>> = { open: ' ', done: 'x', blocked: '?', error: '!' };
const STATES: Readonly<Record<string, ItemState>> = { x: 'done', X: 'done', '?': 'blocked', '!': 'error' };

export function parseChecklist(text: string, path: string): Checklist {
  const items: ChecklistItem[] = [];
  const headings: Heading[] = [];
  const hidden = new Set<number>();
  let title: string | undefined;
  let body: string[] | undefined;
  let block: Block | undefined;
  // `status` parses a plan for each task, before V8 has optimised anything; taking arrays apart would triple the cost.
  const lines = text.split('\n');
  for (let line = 0; line < lines.length; line++) {
    const content = lines[line] ?? '';
    const match = ITEM.exec(content);
    // A fence inside an item ends with that item, closed or not.
    if (block && match && indentOf(content) < block.indent) block = undefined;
    if (block) {
      body?.push(content);
      hidden.add(line);
      block.hidesBoxes ||= match !== null;
      if (block.closes(content)) block = undefined;
    } else if (match) {
      body = [];
      const { 2: mark = '', 3: rest = '' } = match;
      const state = STATES[mark] ?? 'open';
      items.push({
        number: items.length + 1,
        line,
        state,
        mark,
        indent: indentOf(content),
        text: rest.trimEnd(),
        body,
      });
    } else if (content === '') {
      body = undefined;
    } else {
      if (!/^\s+\S/.test(content)) body = undefined;
      body?.push(content);
      const { 1: hashes, 2: words = '' } = /^ {0,3}(#{1,6})\s+(\S.*)/s.exec(content) ?? [];
      if (hashes) headings.push({ line, level: hashes.length, text: words.trimEnd() });
      if (hashes === '#' && items.length === 0) title ??= words.trimEnd();
      block = hashes ? undefined : openBlock(content, line);
    }
  }
  if (block?.hidesBoxes) {
    throw fileError(
      path,
      block.line + 1,
      `this ${block.name} is never closed, which hides the boxes below it`,
      'close it',
    );
  }
  return { title, items, headings, hidden };
}

/** An item's line with another mark in its box. */
export function withMark(line: string, state: ItemState): string {
  const [, bullet = '', mark = ''] = ITEM.exec(line) ?? [];
  return `${bullet}[${MARKS[state]}${line.slice(bullet.length + 1 + mark.length)}`;
}

/** The white space that a line needs in order to continue the item on `line`. */
export function continuationIndent(line: string): string {
  return (ITEM.exec(line)?.[1] ?? '').replace(/\S/g, ' ');
}

function openBlock(content: string, line: number): Block | undefined {
  if (/^\s*<!--/.test(content) && !content.includes('-->')) {
    return { line, indent: 0, name: 'comment', closes: (next) => next.includes('-->') };
  }
  const fence = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(content)?.[1];
  if (!fence) return undefined;
  const closing = new RegExp(`^\\s*${fence}+\\s*$`);
  return { line, indent: indentOf(content), name: 'code fence', closes: (next) => closing.test(next) };
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}
