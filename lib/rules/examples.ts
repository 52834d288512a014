/** Tries rules on their examples. Globs do not apply to these, and a comment suppresses nothing. */
import { join } from 'node:path';
import { listMarkdown } from '../config/settings.ts';
import { readNamedFile } from '../files/read.ts';
import { documentOf } from './documents.ts';
import { endingOf, languagesIn } from './languages.ts';
import { blocksOf } from './lessons/lesson.ts';
import type { RuleSet } from './load.ts';
import { needsModel, type Rule, readsLines } from './rule.ts';
import { type Judge, scan } from './scan.ts';

export interface Trial {
  readonly rule: Rule;
  readonly examples: number;
  /** In words, each with its example. */
  readonly faults: readonly string[];
}

export async function tryExamples(
  set: Pick<RuleSet, 'root' | 'rules' | 'problems'>,
  limitMs: number,
  judge?: Judge,
): Promise<Trial[]> {
  const cases = set.rules.flatMap((rule, number) => {
    const [language = ''] = rule.matcher.engine === 'ast-grep' ? rule.matcher.languages : languagesIn(rule.files);
    const isOnWords = !readsLines(rule, '') && rule.matcher.engine !== 'ast-grep';
    return (needsModel(rule) && !judge ? [] : [...rule.bad, ...rule.good]).map((text, at) => ({
      rule,
      text,
      isBad: at < rule.bad.length,
      path: `example-${number + 1}-${at + 1}.${isOnWords ? 'md' : endingOf(language)}`,
    }));
  });
  const documents = cases.map(({ rule, text, path }) => ({ ...documentOf(path, text), rules: [rule] }));
  const { sightings } = await scan(set, [documents], limitMs, judge);
  const fates = new Map<string, string>(
    sightings.filter(({ fate }) => fate !== 'skipped').map(({ file, fate }) => [file, fate]),
  );
  return set.rules.map((rule) => {
    const own = cases.filter((each) => each.rule === rule);
    const runaway = own.find(({ path }) => fates.get(path) === 'stopped');
    const faults = (runaway ? [runaway] : own.filter(({ path, isBad }) => fates.has(path) !== isBad)).map(
      ({ text, isBad }) =>
        `${runaway ? (needsModel(rule) ? 'could not be judged on' : 'runs away on') : isBad ? 'misses the bad example' : 'catches the good example'} ${JSON.stringify(text)}`,
    );
    return { rule, examples: own.length, faults };
  });
}

/** With the examples of `.totem/tests/`. For a regular expression each line of them is one. */
export function withTotemTests(root: string, rules: readonly Rule[]): Rule[] {
  const tests = listMarkdown(root, '.totem/tests').map((name) => readNamedFile(join(root, name)));
  return rules.map((rule) => {
    const examples = { bad: [...rule.bad], good: [...rule.good] };
    for (const test of tests.filter((text) => /^rule:\s*['"]?([\w.-]+)/m.exec(text)?.[1] === rule.id)) {
      let list: string[] | undefined;
      for (const { text, code } of blocksOf(test.split('\n'))) {
        if (code !== undefined)
          list?.push(...(rule.matcher.engine === 'ast-grep' ? [code] : code.split('\n').filter((line) => line.trim())));
        else if (text.startsWith('#'))
          list = /should fail/i.test(text) ? examples.bad : /should pass/i.test(text) ? examples.good : undefined;
      }
    }
    return { ...rule, ...examples };
  });
}
