import { join } from 'node:path';
import { DispatchError, fileError } from '../errors/dispatch-error.ts';
import { type Checklist, type ChecklistItem, parseChecklist } from '../files/checklist.ts';
import { LIMITS, moreThan, pastLimit } from '../files/limits.ts';
import { readText } from '../files/read.ts';

/** The fence under a shell item that holds the second and later lines of its command. */
const CONTINUED = /^(\s*)(`{3,})continued\s*$/;

export function planPath(dir: string): string {
  return join(dir, 'plan.md');
}

export function readPlan(dir: string): Checklist {
  return parsePlan(readText(planPath(dir)), planPath(dir));
}

export function parsePlan(text: string | undefined, path: string): Checklist {
  const hint = "a plan is a '# Title' line and items such as '- [ ] First step'";
  if (text === undefined) throw new DispatchError('input', `${path}: there is no such file`, hint);
  const plan = parseChecklist(text, path);
  if (plan.items.length === 0) throw fileError(path, 1, 'the plan has no checklist items', hint);
  if (plan.items.length > LIMITS.steps) throw pastLimit(path, `the plan has ${moreThan(LIMITS.steps, 'items')}`);
  return plan;
}

/** Steps that begin with `$ ` become shell items. The title never does. */
export function formatPlan(title: string, steps: readonly string[]): string {
  const items = steps.length > 0 ? steps.map(formatStep) : [asProse(title)];
  return `# ${title}\n\n${items.map((item) => `- [ ] ${item}\n`).join('')}`;
}

/** Text that cannot be taken for a shell item. */
export function asProse(text: string): string {
  return text.trim().replace(/^\$/, '\\$');
}

/** The command of an item that begins with `$ `. Prose under the item is never part of it. */
export function shellCommandOf({ text, body }: Pick<ChecklistItem, 'text' | 'body'>): string | undefined {
  if (!text.startsWith('$ ')) return undefined;
  const start = body.findIndex((line) => CONTINUED.test(line));
  const [, indent = '', fence] = CONTINUED.exec(body[start] ?? '') ?? [];
  if (fence === undefined) return text.slice(2);
  const end = body.findLastIndex((line) => line.trim() === fence);
  return [text.slice(2), ...body.slice(start + 1, end).map((line) => line.slice(indent.length))].join('\n');
}

/** Why an item is blocked or in error: the newest reason that `tick` wrote, else what its worker wrote there. */
export function reasonOf({ text, body }: ChecklistItem): string {
  const written = body.map((line) => /^\s*> (?:Blocked|Error): (.*)/.exec(line)?.[1]).find(Boolean);
  return written?.trim() ?? oneLine([text, ...body].join(' '));
}

export function oneLine(text: string): string {
  return text.trim().replace(/\s+/g, (gap) => (/[\r\n]/.test(gap) ? ' ' : gap));
}

function formatStep(step: string): string {
  const [first = '', ...rest] = step.trim().split(/\r\n|\n|\r/);
  if (!first.startsWith('$ ') || rest.length === 0) return oneLine(step);
  const longestRun = (step.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return [first, `${fence}continued`, ...rest, fence].join('\n  ');
}
