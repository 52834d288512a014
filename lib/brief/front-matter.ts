/** Writes a brief's front matter, and carries that of other files over with its unknown keys. */
import * as v from 'valibot';
import { stringify } from 'yaml';
import { mapOf } from '../config/values.ts';
import { parseFrontMatter } from '../files/front-matter.ts';
import type { Keys } from './keys.ts';

const AnyKeys = mapOf(v.record(v.string(), v.unknown()));
const NOT_TEXT = ['worktree', 'auto', 'review', 'attempts', 'max_turns', 'budget', 'complexity'];

export function splitFrontMatter(text: string, path: string): { data: Keys; body: string; skipped: number } {
  return parseFrontMatter(text, path, AnyKeys);
}

export function formatFrontMatter(keys: Keys): string {
  // They were read as text.
  const typed = (key: string, value: unknown): unknown =>
    NOT_TEXT.includes(key) && typeof value === 'string' && /^(true|false|[1-9]\d*)$/.test(value)
      ? JSON.parse(value)
      : value;
  const given = Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : [[key, typed(key, value)]]));
  return given.length > 0 ? `---\n${stringify(Object.fromEntries(given), { lineWidth: 0 })}---\n\n` : '';
}

/** A key whose new value is undefined is taken out. */
export function withFrontMatter(text: string, path: string, changes: Keys): string {
  const { data, body } = splitFrontMatter(text, path);
  return formatFrontMatter({ ...data, ...changes }) + body.replace(/^\n+/, '');
}
