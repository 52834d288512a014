/** A project's templates for briefs: Markdown with front matter, or the JSON of Claude Agent Manager. */
import * as v from 'valibot';
import { listSettings, readOwnSetting, readSetting, type SettingsFile } from '../config/settings.ts';
import { mapOf } from '../config/values.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { parseJson } from '../files/json.ts';
import { blockQuote } from '../files/outline.ts';
import { isFile, readNamedFile } from '../files/read.ts';
import { parseBrief } from '../task/brief.ts';
import type { Project } from '../task/project.ts';
import { fillTemplate, type TemplateValues } from '../task/template.ts';
import type { Keys } from './keys.ts';

export interface BriefTemplate {
  readonly settings: Keys;
  /** Whether it has a place for this value. */
  uses(name: string): boolean;
  fill(values: TemplateValues): string;
}

const maybeText = v.nullish(v.string());
const ManagerTemplate = mapOf(
  v.object({ name: v.string(), description: maybeText, verifyCommand: maybeText, commitFormat: maybeText }),
);

/** With no name, the project's `default`, if it has one. */
export async function readBriefTemplate(
  project: Project,
  name: string | undefined,
): Promise<BriefTemplate | undefined> {
  const file = findTemplate(project, name ?? 'default');
  if (!file && (name === undefined || name === 'default')) return undefined;
  if (!file) {
    const hint = `the templates are ${listSettings(project, 'templates').join(', ')}; a project keeps its own in .dispatch/templates/`;
    throw new DispatchError('input', `there is no template '${name}'`, hint);
  }
  if (/\.json$/i.test(file.path)) {
    const { description, verifyCommand, commitFormat } = parseJson(file.text, file.path, ManagerTemplate);
    return {
      settings: { verify: verifyCommand?.trim() || undefined, commit_format: commitFormat?.trim() || undefined },
      uses: () => false,
      fill: () => blockQuote(description ?? ''),
    };
  }
  await parseBrief(file.text, file.path);
  const { data, body, skipped } = (await import('./front-matter.ts')).splitFrontMatter(file.text, file.path);
  return {
    settings: data,
    uses: (key) => body.includes(`{{${key}}}`),
    fill: (values) => fillTemplate({ path: file.path, text: '\n'.repeat(skipped) + body }, values),
  };
}

function findTemplate(project: Project, name: string): SettingsFile | undefined {
  if (/\.(md|json)$/i.test(name) && isFile(name)) return { path: name, text: readNamedFile(name) };
  const names = name.includes('/') ? [] : [`${name}.md`, `${name}.json`];
  const own = names.map((file) => readOwnSetting(project, `templates/${file}`)).find(Boolean);
  // The built-in default is the layout that every brief gets.
  return own ?? (names[0] && name !== 'default' ? readSetting(project, `templates/${names[0]}`) : undefined);
}
