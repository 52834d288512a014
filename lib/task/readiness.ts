/** What a brief lacks. */
import { sectionText, unquote, withoutComments } from '../files/outline.ts';
import type { Brief } from './brief.ts';
import { criteriaItems, outlineOf } from './criteria.ts';

export interface Lack {
  readonly part: 'what' | 'why' | 'how' | 'criteria' | 'verify';
  readonly message: string;
  /** Without it the task does not start unattended. */
  readonly required: boolean;
}

const FILE_NAMES = [
  /[\w@.-]\/[\w@./[\]()*-]{0,300}(\.[a-z]\w*|\/)(?![\w/])/,
  /`[\w@.*-]*\/[^`\s]+`/,
  /(?<![\w.])(?!(Node|Next|Nuxt|Vue)\.js)[\w-]{2,300}\.(?!com\b|org\b|net\b|io\b)[a-z][a-z\d]{0,5}\b(?!\()/,
  /`\w\.[a-z]+`|\b\w\.(js|ts|py|sh|md|txt|go|rs|c|h)\b|\b(Makefile|Dockerfile|README)\b/,
];

export function findLacks(brief: Brief): Lack[] {
  const outline = outlineOf(brief);
  // Comments and {placeholders} are a template's words, and a link is no file of the project.
  const said = (name: RegExp): string =>
    withoutComments(unquote(sectionText(outline, name)))
      .replace(/(?<!\S)\{[^{}]*\}|\b\w+:\/\/\S+/g, '')
      .trim();
  const how = said(/^how\b/i);
  const criteria = criteriaItems(outline).filter(({ text }) => !/^\{.*\}$/.test(text)).length;
  const lacks: (Lack | false)[] = [
    !said(/^what\b/i) && { part: 'what', message: 'no What', required: false },
    !said(/^why\b/i) && { part: 'why', message: 'no Why', required: false },
    !FILE_NAMES.some((name) => name.test(how)) && {
      part: 'how',
      message: how ? 'its How names no file' : 'no How that names files',
      required: true,
    },
    criteria < 2 && { part: 'criteria', message: `${criteria} of the 2 acceptance criteria needed`, required: true },
  ];
  return lacks.filter((lack) => lack !== false);
}

/** Why a brief marked `auto` may not start by itself; undefined if it may. */
export function whyNotUnattended(brief: Brief): string | undefined {
  const missing = findLacks(brief).filter(({ required }) => required);
  return missing.length > 0 ? `not started unattended: ${missing.map(({ message }) => message).join('; ')}` : undefined;
}
