/** A brief's acceptance criteria: the boxes under that heading, each with an optional `verify:` block. */

import * as v from 'valibot';
import { mapOf, Text, TextList } from '../config/values.ts';
import { fileError } from '../errors/dispatch-error.ts';
import type { ChecklistItem } from '../files/checklist.ts';
import { dedent, findSections, itemsIn, linesIn, type Outline, parseOutline } from '../files/outline.ts';
import { toRegExp } from '../files/pattern.ts';
import type { Brief } from './brief.ts';

export const CRITERIA_HEADING = /^acceptance( criteria\b|:?$)/i;

export type Check =
  | { readonly method: 'bash'; readonly run: string }
  | {
      readonly method: 'codebase';
      readonly pattern: RegExp;
      readonly paths: readonly string[];
      readonly absent: boolean;
    }
  | { readonly method: 'subagent'; readonly prompt: string; readonly files: readonly string[] }
  /** Nothing can run it, for this reason. */
  | { readonly method: 'none'; readonly why: string };

export interface Criterion {
  readonly text: string;
  readonly check: Check;
}

const Block = mapOf(
  v.object({
    verify: v.optional(
      mapOf(
        v.object({
          method: v.optional(Text),
          run: v.optional(Text),
          command: v.optional(Text),
          pattern: v.optional(v.string()),
          path: v.optional(TextList, []),
          expect: v.optional(v.picklist(['present', 'absent'])),
          prompt: v.optional(Text),
          files: v.optional(TextList, []),
        }),
      ),
    ),
  }),
);

export function outlineOf({ body, path, skipped }: Brief): Outline {
  return parseOutline(body, path, skipped);
}

export function criteriaItems(outline: Outline): ChecklistItem[] {
  return itemsIn(outline, findSections(outline, CRITERIA_HEADING)).filter(({ mark, text }) => mark !== '-' && text);
}

/** A criterion comes once for each of its blocks, and its tick counts for nothing. Throws for a block that cannot be read. */
export async function readCriteria(brief: Brief): Promise<Criterion[]> {
  if (!/acceptance/i.test(brief.body)) return [];
  const outline = outlineOf(brief);
  const blocks = findBlocks(outline);
  const criteria: Criterion[] = [];
  for (const item of criteriaItems(outline)) {
    const fence = item.body.findIndex((line) => /^\s*(```|~~~|<!--)/.test(line));
    const words = [item.text.replace(/^#\d+ /, ''), ...(fence < 0 ? item.body : item.body.slice(0, fence))];
    const text = words.map((line) => line.trim()).join(' ');
    const own = blocks.get(item) ?? [];
    for (const block of own) criteria.push({ text, check: await parseCheck(block, brief.path) });
    if (own.length === 0) criteria.push({ text, check: { method: 'none', why: 'it has no verify block' } });
  }
  return criteria;
}

interface Fenced {
  readonly line: number;
  readonly yaml: string;
}

/** By the criterion that they are under. */
function findBlocks(outline: Outline): Map<ChecklistItem, Fenced[]> {
  const { lines, items, fences, path } = outline;
  const sections = findSections(outline, CRITERIA_HEADING);
  const inside = linesIn(sections);
  const blocks = new Map<ChecklistItem, Fenced[]>();
  let [item, section] = [-1, -1];
  for (const { line, end } of fences.filter((fence) => inside.has(fence.line))) {
    const content = lines.slice(line + 1, end);
    const language = /^[\s`~]*(\w*)/.exec(lines[line] ?? '')?.[1] ?? '';
    if (!/^(ya?ml)?$/i.test(language) || !content.some((text) => /^\s*verify:/.test(text))) continue;
    while ((items[item + 1]?.line ?? line) < line) item++;
    while ((sections[section + 1]?.start ?? line) < line) section++;
    const owner = items[item];
    if (!owner || owner.line < (sections[section]?.start ?? 0))
      throw fileError(path, line + 1, 'this verify block is under no criterion', "a criterion is a box: '- [ ] text'");
    if (!blocks.has(owner)) blocks.set(owner, []);
    blocks.get(owner)?.push({ line: line + 1, yaml: `${dedent(content)}\n` });
  }
  return blocks;
}

async function parseCheck({ line, yaml }: Fenced, path: string): Promise<Check> {
  const { parseYaml } = await import('../files/yaml.ts');
  const { verify } = parseYaml(yaml, path, Block, line);
  if (!verify) throw fileError(path, line + 1, "'verify' is empty", "indent 'method' and the other keys under it");
  const { run = verify.command, pattern, prompt = '', files } = verify;
  const method = verify.method?.toLowerCase() ?? 'none';
  if (method === 'subagent') return { method, prompt, files };
  if (method === 'bash') return run ? { method, run } : { method: 'none', why: "its block has no 'run'" };
  if (method !== 'codebase') return { method: 'none', why: `its method is '${method}'${prompt && `: ${prompt}`}` };
  if (!pattern) return { method: 'none', why: "its block has no 'pattern'" };
  try {
    return { method, pattern: toRegExp(pattern, 'm'), paths: verify.path, absent: verify.expect === 'absent' };
  } catch (error) {
    throw fileError(
      path,
      line + 1,
      `'verify.pattern': ${error instanceof Error ? error.message : error}`,
      'correct it',
    );
  }
}
