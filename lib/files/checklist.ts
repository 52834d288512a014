/** The one parser of Markdown checklists. */
import { fileError } from '../errors/dispatch-error.ts';
import { checkLine, LIMITS, moreThan, pastLimit, splitLines } from './limits.ts';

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

export interface Fence {
  /** The line that opens it, and the first that is no longer its content. */
  readonly line: number;
  readonly end: number;
}

export interface Checklist {
  readonly title: string | undefined;
  readonly items: readonly ChecklistItem[];
  readonly headings: readonly Heading[];
  readonly fences: readonly Fence[];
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
const ITEM = /^(\s*(?:[-*+]|\d+[.)])\s+)\[([^\]\d]\uFE0F?)\](?![([:])/u;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const COLOUR = /\x1b\[[\d;]*m/g;
export const MARKS: Readonly<Record<ItemState, string>> = { open: ' ', done: 'x', blocked: '?', error: '!' };
const STATES: Readonly<Record<string, ItemState>> = { x: 'done', X: 'done', '?': 'blocked', '!': 'error' };

export function parseChecklist(text: string, path: string): Checklist {
  const items: ChecklistItem[] = [];
  const headings: Heading[] = [];
  const fences: Fence[] = [];
  const hidden = new Set<number>();
  let title: string | undefined;
  let body: string[] | undefined;
  let block: Block | undefined;
  const close = (end: number): void => {
    if (block?.name === 'code fence') fences.push({ line: block.line, end });
    block = undefined;
  };
  const lines = splitLines(text, path);
  // `status` parses a plan for each task, before V8 has optimised anything; taking arrays apart would triple the cost.
  for (let line = 0; line < lines.length; line++) {
    const raw = lines[line] ?? '';
    const content = uncoloured(raw);
    const match = ITEM.exec(content);
    // A fence inside an item ends with that item, closed or not.
    if (block && match && indentOf(content) < block.indent) close(line);
    if (block) {
      body?.push(raw);
      hidden.add(line);
      block.hidesBoxes ||= match !== null;
      if (block.closes(content)) close(line);
    } else if (match) {
      admit(items.length, 'boxes', content, path, line);
      body = [];
      const { 0: box, 2: mark = '' } = match;
      const state = STATES[mark] ?? 'open';
      items.push({
        number: items.length + 1,
        line,
        state,
        mark,
        indent: indentOf(content),
        text: content.slice(box.length).trim(),
        body,
      });
    } else if (content === '') {
      body = undefined;
    } else {
      if (!/^\s+\S/.test(content)) body = undefined;
      body?.push(content);
      const { 1: hashes, 2: words = '' } = /^ {0,3}(#{1,6})\s+(\S.*)/s.exec(content) ?? [];
      if (hashes) admit(headings.length, 'headings', content, path, line);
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
  close(lines.length);
  return { title, items, headings, fences, hidden };
}

function admit(before: number, things: string, content: string, path: string, line: number): void {
  if (before >= LIMITS.items) throw pastLimit(`${path}:${line + 1}`, `it has ${moreThan(LIMITS.items, things)}`);
  checkLine(content, path, line);
}

/** A line that was copied from a terminal begins with its colour. In any other line, such a code is content. */
export function uncoloured(line: string): string {
  return line.includes('\x1b') && line.trimStart().startsWith('\x1b') ? line.replace(COLOUR, '') : line;
}

/** An item's line with another mark in its box. */
export function withMark(line: string, state: ItemState): string {
  const [, , mark = ''] = ITEM.exec(uncoloured(line)) ?? [];
  return line.replace(`[${mark}]`, `[${MARKS[state]}]`);
}

/** The white space that a line needs in order to continue the item on `line`. */
export function continuationIndent(line: string): string {
  return (ITEM.exec(uncoloured(line))?.[1] ?? '').replace(/\S/g, ' ');
}

function openBlock(content: string, line: number): Block | undefined {
  if (/^\s*<!--/.test(content) && !content.includes('-->')) {
    return { line, indent: 0, name: 'comment', closes: (next) => next.includes('-->') };
  }
  const closes = fenceCloser(content);
  return closes && { line, indent: indentOf(content), name: 'code fence', closes };
}

/** If the line opens a code fence, the test for the line that closes it. */
export function fenceCloser(line: string): ((next: string) => boolean) | undefined {
  const fence = /^\s*(`{3,}(?=[^`]*$)|~{3,})/.exec(line)?.[1];
  if (!fence) return undefined;
  return (next) => next.trim().startsWith(fence) && /^(`+|~+)$/.test(next.trim());
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}
