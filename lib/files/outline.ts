/** A Markdown file by its sections. Headings and boxes are those that the checklist parser finds. */
import { type Checklist, type ChecklistItem, parseChecklist } from './checklist.ts';

export interface Outline extends Checklist {
  readonly path: string;
  readonly lines: readonly string[];
}

export interface Section {
  /** The line of its heading, and the first line that is no longer its own. */
  readonly start: number;
  readonly end: number;
}

/** `skipped` lines, such as front matter, stood above `text`. They count, so that line numbers are the file's. */
export function parseOutline(text: string, path: string, skipped = 0): Outline {
  const padded = '\n'.repeat(skipped) + text;
  return { ...parseChecklist(padded, path), path, lines: padded.split('\n') };
}

/** Those whose heading matches, once numbering, emphasis and emoji before it are taken off. The title is no section. */
export function findSections({ headings, lines, title }: Outline, name: RegExp): Section[] {
  const sections: Section[] = [];
  for (const [at, { line, level, text }] of headings.entries()) {
    if (line < (sections.at(-1)?.end ?? 0)) continue;
    if ((at === 0 && text === title) || !name.test(text.replace(/^\P{L}+|[*_]/gu, '').replace(/\s+/g, ' '))) continue;
    let next = at + 1;
    while ((headings[next]?.level ?? 0) > level) next++;
    sections.push({ start: line, end: headings[next]?.line ?? lines.length });
  }
  return sections;
}

export function sectionText(outline: Outline, name: RegExp): string {
  return findSections(outline, name)
    .map(({ start, end }) =>
      outline.lines
        .slice(start + 1, end)
        .join('\n')
        .trim(),
    )
    .join('\n\n');
}

export function itemsIn({ items }: Outline, sections: readonly Section[]): ChecklistItem[] {
  const inside = linesIn(sections);
  return items.filter(({ line }) => inside.has(line));
}

/** Those under the headings. */
export function linesIn(sections: readonly Section[]): Set<number> {
  const lines = new Set<number>();
  for (const { start, end } of sections) for (let line = start + 1; line < end; line++) lines.add(line);
  return lines;
}

/** The indented lines under an item, across blank ones, as far as the next box. */
export function linesUnder({ lines, items }: Outline, { line, number }: ChecklistItem): string[] {
  const below = lines.slice(line + 1, items[number]?.line);
  const end = below.findIndex((text) => /^\S/.test(text));
  const own = end < 0 ? below : below.slice(0, end);
  return own.slice(0, own.findLastIndex((text) => text.trim() !== '') + 1);
}

export function dedent(lines: readonly string[]): string {
  const indent = lines.reduce((least, line) => Math.min(least, /\S/.exec(line)?.index ?? least), 1000);
  return lines.map((line) => line.slice(indent)).join('\n');
}

/** Quoted, so that no heading or box in the text can pass for a part of the file that it goes into. */
export function blockQuote(text: string): string {
  return text.trim() === ''
    ? ''
    : text
        .trim()
        .replace(/\r\n?/g, '\n')
        .replace(/(^|\n)/g, '$1> ');
}

export function unquote(text: string): string {
  return text.replace(/^> ?/gm, '');
}

/** A comment that is never closed stays. */
export function withoutComments(text: string): string {
  return text.replace(/<!--[\s\S]*?(-->|$)/g, (comment, closing: string) => (closing ? '' : comment));
}

/** In a code fence that nothing in the text can close. */
export function fenced(code: string): string {
  const fence = '`'.repeat((code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3));
  return `${fence}\n${code.replace(/\n$/, '')}\n${fence}`;
}
