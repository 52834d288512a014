/** The `KIND|key=value|...` lines that run-with-it's scripts read. */
import type { Option } from '../../cli/command.ts';

export type Fields = Readonly<Record<string, string | number | null | undefined>>;

export const LINE_FORMATS = ['text', 'json', 'line'] as const;

export function formatOption(kind: string): Option<never> {
  return { flag: '--format FORMAT', help: `text, json, or line for '${kind}|' lines`, choices: LINE_FORMATS };
}

/** Values are percent-encoded where they need it, so a line can be split at each `|` and `=`, and is safe on a terminal. */
export function formatLine(kind: string, fields: Fields): string {
  const encode = (value: string): string =>
    value.replace(/[%|=\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, encodeURIComponent);
  return `${[kind, ...Object.entries(fields).map(([key, value]) => `${key}=${encode(String(value ?? ''))}`)].join('|')}\n`;
}
