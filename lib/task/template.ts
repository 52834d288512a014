import { readSetting, type SettingsFile } from '../config/settings.ts';
import { fileError } from '../errors/dispatch-error.ts';
import { lineAt } from '../files/json.ts';
import { LIMITS, pastLimit } from '../files/limits.ts';
import type { Project } from './project.ts';

export type TemplateValues = Readonly<Record<string, string | boolean | undefined>>;

/**
 * Fills `templates/<name>`, or the project's `.dispatch/<name>` if there is one. `{{key}}` is a value; `{{#key}}` and
 * `{{^key}}`, closed by `{{/key}}`, keep their part when the value is set, or is not. Values are never expanded again.
 */
export function renderTemplate(project: Project, name: string, values: TemplateValues): string {
  return fillTemplate(readSetting(project, name) ?? { path: name, text: '' }, values);
}

export function fillTemplate({ path, text: template }: SettingsFile, values: TemplateValues): string {
  const open: { key: string; shown: boolean; offset: number }[] = [];
  const fail = (offset: number, cause: string): Error =>
    fileError(path, lineAt(template, offset), cause, `the placeholders are ${Object.keys(values).join(', ')}`);
  let output = '';
  let from = 0;
  const emit = (text: string): void => {
    if (open.every(({ shown }) => shown)) output += text;
  };
  for (const tag of template.matchAll(/^\{\{([#^/])(\w+)\}\}\n|\{\{([#^/]?)(\w+)\}\}/gm)) {
    const [kind, key = ''] = tag[2] ? tag.slice(1, 3) : tag.slice(3);
    emit(template.slice(from, tag.index));
    from = tag.index + tag[0].length;
    if (!Object.hasOwn(values, key)) throw fail(tag.index, `there is no placeholder '${key}'`);
    if (open.length > LIMITS.depth)
      throw pastLimit(`${path}:${lineAt(template, tag.index)}`, `it is nested more than ${LIMITS.depth} deep`);
    if (kind === '') emit(String(values[key] ?? ''));
    else if (kind !== '/') open.push({ key, shown: Boolean(values[key]) === (kind === '#'), offset: tag.index });
    else if (open.pop()?.key !== key) throw fail(tag.index, `'{{/${key}}}' closes nothing`);
  }
  if (open[0]) throw fail(open[0].offset, `the part for '${open[0].key}' is never closed`);
  return output + template.slice(from);
}
