/** A TTSR rule of aidevops. Its front matter is no YAML: a value is the rest of its line. */

import { fileError } from '../../errors/dispatch-error.ts';
import { lineAt } from '../../files/json.ts';
import { withoutComments } from '../../files/outline.ts';
import { toRegExp } from '../../files/pattern.ts';
import type { OutputRule } from './rule.ts';

/** Undefined if it is switched off. */
export function parseTtsr(text: string, path: string): OutputRule | undefined {
  const [, front = '', body = ''] = /^\s*---[^\S\n]*\n([\s\S]*?)\n---[^\S\n]*(?:\n|$)([\s\S]*)/.exec(text) ?? [];
  const values = new Map(
    Array.from(front.matchAll(/^([\w-]+):[^\S\n]*(.*)/gm), ([, key = '', value = '']) => [
      key.replaceAll('-', '_'),
      value.trimEnd(),
    ]),
  );
  const unquoted = (value = ''): string => value.replace(/^(["'])(.*)\1$/, '$2');
  const setting = (key: string): string =>
    unquoted(
      values
        .get(key)
        ?.replace(/(^|\s)#.*/, '')
        .trimEnd(),
    );
  const blame = (key: string, cause: string): Error => fileError(path, lineAt(text, text.indexOf(key)), cause);
  const [id, trigger, gap] = [setting('id'), unquoted(values.get('ttsr_trigger')), setting('gap_turns') || '3'];
  if (/^(false|no|off)$/i.test(setting('enabled'))) return undefined;
  if (id === '' || trigger === '') throw blame('---', `'${id ? 'ttsr_trigger' : 'id'}' is missing`);
  if (!/^\d+$/.test(gap)) throw blame('gap', `'gap_turns' must be a whole number, not '${gap}'`);
  const [severity, policy] = [
    setting('severity').toLowerCase(),
    setting('repeat_policy').toLowerCase().replace('_', '-') || 'once',
  ];
  try {
    // grep has these for the edges of a word.
    const { source, flags } = toRegExp(
      trigger.replace(/\\./g, (pair) => (/[<>]/.test(pair) ? '\\b' : pair)),
      'g',
    );
    return {
      ...{ id, source, flags, gap: Number(gap), body: withoutComments(body).trim() },
      severity: severity === 'error' || severity === 'info' ? severity : 'warning',
      policy: policy === 'once' || policy === 'after-gap' ? policy : 'always',
    };
  } catch (error) {
    throw blame('trigger', `'ttsr_trigger': ${error instanceof Error ? error.message : error}`);
  }
}
