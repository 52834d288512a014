import { DispatchError } from '../errors/dispatch-error.ts';

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;
const PART = /(\d+(?:\.\d+)?)\s*(ms|s|m|h|d)\s*/gy;

export const DURATION_EXAMPLE = 'a duration such as 90s, 10m or 2h';

/** Milliseconds. A bare number means seconds. Undefined if the text is no duration. */
export function toMilliseconds(text: string): number | undefined {
  const spelt = text.trim().replace(/^[\d.]+$/, '$&s');
  if (spelt === '' || spelt.replace(PART, '') !== '') return undefined;
  const units: Readonly<Record<string, number>> = UNITS;
  const total = [...spelt.matchAll(PART)].reduce(
    (sum, [, count, unit = '']) => sum + Number(count) * (units[unit] ?? 0),
    0,
  );
  // Ten years stands for "never", and is still a valid date when added to today's.
  return Math.min(Math.round(total), 3650 * UNITS.d);
}

export function parseDuration(text: string, source: string): number {
  const ms = toMilliseconds(text);
  if (ms === undefined) throw new DispatchError('input', `${source} must be ${DURATION_EXAMPLE}, not '${text}'`);
  return ms;
}

/** The two largest units, as in `1h30m`. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  const counts = [
    Math.floor(ms / UNITS.d),
    Math.floor(ms / UNITS.h) % 24,
    Math.floor(ms / UNITS.m) % 60,
    Math.floor(ms / 1000) % 60,
  ];
  const first = counts.findIndex((count) => count > 0);
  return counts.map((count, at) => (count > 0 && at <= first + 1 ? `${count}${'dhms'[at]}` : '')).join('');
}

/** In local time, to the minute that it has passed by. */
export function formatTime(iso: string): string {
  const time = new Date(Math.ceil(Date.parse(iso) / 60_000) * 60_000);
  const local = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 16).replace('T', ' ');
}
