/** The `regex` and `keyword` engines, on one line at a time. */
import { LIMITS } from '../files/limits.ts';
import { type Document, type Hit, type Rule, readsLines } from './rule.ts';
import type { Step } from './steps.ts';

const MOST_ON_A_LINE = 100;

export function lineSteps(document: Document): Step[] {
  const rules = document.rules.filter((rule) => readsLines(rule, document.path));
  const numbers =
    rules.length === 0 ? [] : document.added ? [...document.added] : document.lines.map((_, at) => at + 1);
  return rules.map((rule) => ({ document, rule, run: (progress) => matchLines(document, numbers, rule, progress) }));
}

function matchLines(document: Document, numbers: readonly number[], rule: Rule, progress: { line: number }): Hit[] {
  if (!('regex' in rule.matcher)) return [];
  const [{ regex }, found] = [rule.matcher, [] as Hit[]];
  regex.lastIndex = 0;
  for (let next = 0; next < numbers.length && found.length <= LIMITS.matches; next++) {
    const line = numbers[next] ?? 1;
    const text = document.lines[line - 1] ?? '';
    progress.line = line;
    if (!regex.test(text)) continue;
    regex.lastIndex = 0;
    const before = found.length;
    for (const { index, 0: match } of text.matchAll(regex)) {
      found.push({ rule, document, line, column: index + 1, endLine: line, endColumn: index + match.length + 1 });
      if (found.length - before === MOST_ON_A_LINE) break;
    }
  }
  return found;
}
