import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gitError, tryGit } from '../../git/git.ts';
import { mapSides, type Side, type Sides } from './order.ts';

export interface ByLines {
  readonly text: string;
  readonly isClean: boolean;
}

const LABELS = ['LOCAL', 'BASE', 'TEMPLATE'] as const;

/** Git's own merge. Each text ends with a line break, or is empty. */
export async function mergeLines(texts: Sides<string>, encoding: 'utf8' | 'latin1', size: number): Promise<ByLines> {
  const dir = mkdtempSync(join(tmpdir(), 'dispatch-merge-'));
  try {
    const names = ['ours', 'base', 'theirs'] as const;
    for (const name of names) writeFileSync(join(dir, name), texts[name], encoding);
    const args = [
      'merge-file',
      '--stdout',
      '--diff3',
      `--marker-size=${size}`,
      ...LABELS.flatMap((label) => ['-L', label]),
      ...names,
    ];
    const result = await tryGit(dir, args, { encoding, whole: true });
    if (result.code > 127) throw gitError(args, result);
    return { text: result.stdout, isClean: result.code === 0 };
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** Longer than any marker that is part of the content. */
export function markerSize({ base, ours, theirs }: Sides<string>): number {
  const runs = [base, ours, theirs].flatMap((text) => text.match(/^(<{7,}|>{7,}|\|{7,})/gm) ?? []);
  return runs.reduce((size, run) => Math.max(size, run.length + 1), 7);
}

/** One conflict, from the first line that differs to the last. */
export function markWhole(texts: Sides<string>, size: number): string {
  const { base, ours, theirs } = mapSides(texts, linesOf);
  const all = base.length > 0 ? [ours, base, theirs] : [ours, theirs];
  const shortest = Math.min(...all.map((lines) => lines.length));
  let [top, bottom] = [0, 0];
  while (top < shortest && all.every((lines) => lines[top] === ours[top])) top++;
  while (top + bottom < shortest && all.every((lines) => lines.at(-1 - bottom) === ours.at(-1 - bottom))) bottom++;
  const middle = (lines: readonly string[]): string => lines.slice(top, Math.max(top, lines.length - bottom)).join('');
  const marker = (sign: string, label?: string): string => `${sign.repeat(size)}${label ? ` ${label}` : ''}\n`;
  const conflict = [
    marker('<', LABELS[0]),
    middle(ours),
    marker('|', LABELS[1]),
    middle(base),
    marker('='),
    middle(theirs),
    marker('>', LABELS[2]),
  ];
  return [...ours.slice(0, top), ...conflict, ...ours.slice(ours.length - bottom)].join('');
}

/** A line of `=` alone is no sign of a conflict: it underlines a heading. */
export function hasMarkers(text: string, size: number): boolean {
  return new RegExp(`^(<{${size}} LOCAL|\\|{${size}} BASE|>{${size}} TEMPLATE)\\r?$`, 'm').test(text);
}

/** Takes one side of each conflict that is still marked. */
export function takeSide(text: string, size: number, side: Side): string {
  const line = (marker: string): string => `^${marker}\\r?\\n`;
  const conflict = `${line(`<{${size}} LOCAL`)}([^]*?)(?:${line(`\\|{${size}} BASE`)}[^]*?)?${line(`={${size}}`)}([^]*?)^>{${size}} TEMPLATE(?:\\r?\\n|$)`;
  return text.replace(new RegExp(conflict, 'gm'), side === 'ours' ? '$1' : '$2');
}

export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n/gy) ?? [];
}
