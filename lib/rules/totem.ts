/** Totem's `compiled-rules.json`. */

import * as v from 'valibot';
import { type DispatchError, explainError, fileError } from '../errors/dispatch-error.ts';
import { isRecord, lineAt, parseJson } from '../files/json.ts';
import { compiled } from '../files/pattern.ts';
import { validate } from '../files/validate.ts';
import { languagesIn, languagesNamed } from './languages.ts';
import { gistOf, type Matcher, QUOTINGS, type Rule } from './rule.ts';

const text = v.string();
const Compiled = v.object({
  rules: v.array(v.unknown()),
  nonCompilable: v.optional(v.array(v.union([text, v.object({ hash: text })])), []),
});
const Entry = v.object({
  lessonHash: text,
  lessonHeading: v.optional(text, ''),
  message: text,
  engine: v.picklist(['regex', 'ast', 'ast-grep']),
  pattern: v.optional(text, ''),
  astGrepPattern: v.optional(v.union([text, v.record(text, v.unknown())])),
  astGrepYamlRule: v.optional(v.record(text, v.unknown())),
  language: v.optional(text),
  fileGlobs: v.optional(v.array(text), []),
  excludeGlobs: v.optional(v.array(text), []),
  requires: v.optional(v.object({ pattern: text, scope: v.optional(v.picklist(['line', 'file']), 'line') })),
  severity: v.optional(v.picklist(['error', 'warning']), 'error'),
  ruleClass: v.optional(v.picklist(['hard', 'advisory'])),
  category: v.optional(text),
  recoveryHint: v.optional(text),
  badExample: v.optional(text),
  goodExample: v.optional(text),
  examples: v.optional(v.array(v.object({ bad: v.optional(text), good: v.optional(text) })), []),
});
type Entry = v.InferOutput<typeof Entry>;

export interface TotemRules {
  readonly rules: Rule[];
  readonly problems: DispatchError[];
  /** The ids of active rules that are tree-sitter queries, for which there is no engine. */
  readonly unsupported: string[];
  /** The hashes of all the lessons that Totem has dealt with. */
  readonly settled: Set<string>;
}

export function parseTotemRules(source: string, path: string): TotemRules {
  const { rules, nonCompilable } = parseJson(source, path, Compiled);
  const settled = new Set(nonCompilable.map((each) => (typeof each === 'string' ? each : each.hash)));
  const found: TotemRules = { rules: [], problems: [], unsupported: [], settled };
  for (const data of rules) {
    const { lessonHash, status = 'active' } = isRecord(data) ? data : {};
    settled.add(String(lessonHash));
    if (status !== 'active') continue;
    const line = (): number => lineAt(source, source.indexOf(`"${lessonHash}"`));
    try {
      const entry = validate(Entry, data, path, line);
      if (entry.engine === 'ast') found.unsupported.push(entry.lessonHash);
      else found.rules.push(toRule(entry, path));
    } catch (error) {
      found.problems.push(error instanceof SyntaxError ? fileError(path, line(), error.message) : explainError(error));
    }
  }
  return found;
}

/** Totem lets an error block only if its rule is hard, which a regular expression is not unless it says so. */
export function isAdvisory(engine: string, ruleClass?: string): boolean {
  return ruleClass === 'advisory' || (ruleClass === undefined && engine === 'regex');
}

/** A bare name is that of a file at any depth. */
export function totemGlob(glob: string): string {
  return /^!?[^/*]+$/.test(glob) ? glob.replace(/^!?/, '$&**/') : glob;
}

function toRule(entry: Entry, path: string): Rule {
  const { engine, requires, examples } = entry;
  const files = [...entry.fileGlobs, ...entry.excludeGlobs.map((glob) => glob.replace(/^!?/, '!'))].map(totemGlob);
  const tree = entry.astGrepYamlRule ?? entry.astGrepPattern;
  const written = engine === 'regex' ? entry.pattern : tree;
  if (!written) throw new SyntaxError('the rule has no pattern');
  const matcher: Matcher =
    engine === 'regex'
      ? { engine, regex: compiled(new RegExp(entry.pattern, 'g')) }
      : {
          engine: 'ast-grep',
          config: typeof written === 'string' ? { rule: { pattern: written } } : written,
          languages: entry.language ? languagesNamed(entry.language) : languagesIn(files),
        };
  const isLowered = entry.severity === 'error' && isAdvisory(engine, entry.ruleClass);
  return {
    id: entry.lessonHash,
    format: 'totem',
    path,
    severity: isLowered ? 'warning' : entry.severity,
    remark: isLowered ? 'an error in Totem, but advisory' : undefined,
    on: 'files',
    matcher,
    pattern: typeof written === 'string' ? written : JSON.stringify(written),
    files,
    scope: 'lines',
    skip: engine === 'regex' ? QUOTINGS : [],
    unless: requires && { regex: compiled(new RegExp(requires.pattern, 'm')), scope: requires.scope },
    message: gistOf(entry.message) || entry.lessonHeading,
    lesson: [entry.message, entry.recoveryHint].filter(Boolean).join('\n\n'),
    tags: entry.category ? [entry.category] : [],
    bad: [entry.badExample, ...examples.map(({ bad }) => bad)].flatMap((each) => each || []),
    good: [entry.goodExample, ...examples.map(({ good }) => good)].flatMap((each) => each || []),
  };
}
