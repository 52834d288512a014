/** How large, deep and long an input may be. dispatch-limits(7) states each of these, and a test holds it to them. */
import { DispatchError } from '../errors/dispatch-error.ts';

const MB = 1 << 20;

export const LIMITS = {
  textBytes: 16 * MB,
  jsonBytes: 64 * MB,
  /** What is only searched, copied or sifted. */
  dataBytes: 256 * MB,
  yamlBytes: MB,
  /** What is parsed word by word, or merged key by key. */
  proseBytes: 2 * MB,
  mergedBytes: MB,
  commandBytes: MB,
  lineLength: 1_000_000,
  lines: 500_000,
  /** Boxes, and headings. */
  items: 50_000,
  /** Of one rule in one file. */
  matches: 50_000,
  steps: 10_000,
  importedTasks: 20_000,
  parents: 10_000,
  links: 1_000_000,
  depth: 100,
  jsonDepth: 1000,
  yamlTokens: 100_000,
  yamlAliases: 1000,
  blankRun: 1000,
  /** Of a glob, and of a rule's sequence. */
  globLength: 4096,
} as const;

/** `place` is a file, with its line if it has one. */
export function pastLimit(place: string, cause: string): DispatchError {
  return new DispatchError('input', `${place}: ${cause}`, "'dispatch help limits' lists the limits");
}

/** As in `more than 50,000 boxes`. */
export function moreThan(most: number, things: string): string {
  return `more than ${most.toLocaleString('en-US')} ${things}`;
}

export function overSize(most: number): string {
  return `it is over ${most / MB} MB`;
}

export function checkSize(size: number, most: number, place: string): void {
  if (size > most) throw pastLimit(place, overSize(most));
}

export function splitLines(text: string, path: string): string[] {
  checkSize(text.length, LIMITS.textBytes, path);
  const lines = text.split('\n', LIMITS.lines + 2);
  if (lines.length - Number(lines.at(-1) === '') > LIMITS.lines)
    throw pastLimit(path, `it has ${moreThan(LIMITS.lines, 'lines')}`);
  return lines;
}

/** `line` counts from 0. */
export function checkLine(text: string, path: string, line: number): void {
  if (text.length > LIMITS.lineLength)
    throw pastLimit(`${path}:${line + 1}`, `the line has ${moreThan(LIMITS.lineLength, 'characters')}`);
}
