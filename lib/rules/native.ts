/** A rule of `.dispatch/rules/`: front matter, then the explanation. */

import { basename } from 'node:path';
import * as v from 'valibot';
import { count, mapOf, Names, RULE_LEVELS, Text, TextList, word } from '../config/values.ts';
import { type DispatchError, fileError } from '../errors/dispatch-error.ts';
import { nearestNames, suggestName } from '../errors/nearest.ts';
import { parseFrontMatter } from '../files/front-matter.ts';
import { isRecord, lineAt } from '../files/json.ts';
import { LIMITS, moreThan } from '../files/limits.ts';
import { literally } from '../files/pattern.ts';
import { LANGUAGES, languagesIn, languagesNamed } from './languages.ts';
import { QUESTION_KEYS, toQuestion } from './model/keys.ts';
import { toLineRegex } from './patterns.ts';
import { ENGINES, gistOf, type Matcher, QUOTINGS, REPEATS, type Rule, SCOPES, splitGlobs } from './rule.ts';
import { toSequenceRegex } from './sequence.ts';

export const RULE_ID = /^\w(?:[\w./-]{0,98}\w)?$/;

/** For a rule on words that names no files. */
const PROSE_FILES = ['*.{md,mdx,markdown,txt,vtt,srt}'];

/** Not trimmed: a space may be a part of it. */
const Verbatim = v.pipe(
  v.unknown(),
  v.transform((value) => (Array.isArray(value) ? value : [value])),
  v.array(v.pipe(v.string(), v.nonEmpty('must be some text'))),
);
const Tree = v.optional(v.custom<Record<string, unknown>>(isRecord, 'must be a map of keys'));

const Keys = v.looseObject({
  id: v.optional(v.pipe(Text, v.regex(RULE_ID, "must be letters and digits, with '-', '_', '.' or '/' inside"))),
  engine: v.optional(word(ENGINES)),
  pattern: v.optional(Verbatim, []),
  flags: v.optional(v.pipe(Text, v.regex(/^[gimsuv]+$/, "must be letters such as 'i' or 'u'")), 'g'),
  rule: Tree,
  constraints: Tree,
  utils: Tree,
  language: v.optional(Names),
  ...QUESTION_KEYS,
  files: v.optional(TextList, []),
  scope: v.optional(
    v.pipe(
      v.string(),
      v.transform((text) => text.replace(/^(line|sentence|heading)$/, '$1s')),
      word(SCOPES),
    ),
  ),
  skip: v.optional(v.pipe(Names, v.array(word(QUOTINGS))), []),
  severity: v.optional(word(RULE_LEVELS), 'error'),
  on: v.optional(word(['files', 'output']), 'files'),
  repeat_policy: v.optional(word(REPEATS), 'once'),
  gap_turns: v.optional(count(1), '3'),
  message: v.optional(Text),
  tags: v.optional(Names, []),
  bad: v.optional(Verbatim, []),
  good: v.optional(Verbatim, []),
  upgraded: v.optional(count(0)),
});
const FrontMatter = mapOf(Keys);
type Blame = (key: string, cause: string, hint?: string) => DispatchError;

export function parseRule(text: string, path: string): Rule {
  const { data, body, skipped } = parseFrontMatter(text, path, FrontMatter);
  const blame: Blame = (key, cause, hint) =>
    fileError(path, lineAt(text, text.search(new RegExp(`^${literally(key)}\\s*:`, 'm'))), cause, hint);
  if (skipped === 0)
    throw blame('id', 'it has no front matter', 'a lesson in plain words goes into .dispatch/lessons/');
  const known = Object.keys(Keys.entries);
  // Other keys are the user's own, but a slip in 'files' or 'skip' would change what the rule does without a word.
  for (const key of Object.keys(data).filter((each) => !known.includes(each) && each !== 'name')) {
    const [meant] = nearestNames(key, known, key.length > 5 ? 2 : 1);
    if (meant) throw blame(key, `there is no key '${key}'`, `did you mean '${meant}'?`);
  }
  const { id = basename(path, '.md'), severity, on, skip, tags, bad, good } = data;
  if (!RULE_ID.test(id)) throw blame('id', "'id' is missing, and the file's name is none");
  const named = data.files.flatMap(splitGlobs);
  if (named.some(({ length }) => length > LIMITS.globLength))
    throw blame('files', `the glob has ${moreThan(LIMITS.globLength, 'characters')}`);
  const matcher = matcherOf(data, named, body, blame);
  const needsProse = matcher.engine === 'sequence' || matcher.engine === 'model';
  if (data.scope && (matcher.engine === 'sequence' ? data.scope === 'lines' : !('regex' in matcher)))
    throw blame('scope', `the engine '${matcher.engine}' cannot have the scope '${data.scope}'`);
  if (on === 'output' && (needsProse || matcher.engine === 'ast-grep' || (data.scope ?? 'lines') !== 'lines'))
    throw blame('on', "a rule on output is a 'regex' or a 'keyword', on lines");
  const isOnWords = needsProse || (data.scope ?? 'lines') !== 'lines';
  const files = isOnWords && named.every((glob) => glob.startsWith('!')) ? [...PROSE_FILES, ...named] : named;
  const pattern = data.rule ? JSON.stringify(data.rule) : data.pattern.join('\n');
  const message = gistOf(data.message ?? body) || `matches the rule '${id}'`;
  const lesson = body.trim() || message;
  return {
    id,
    format: 'native',
    path,
    severity,
    on,
    repeat: on === 'output' ? { policy: data.repeat_policy, gap: data.gap_turns } : undefined,
    matcher,
    pattern,
    files,
    scope: data.scope,
    skip,
    message,
    lesson,
    tags,
    bad,
    good,
    oldVerdicts: data.upgraded,
  };
}

function matcherOf(data: v.InferOutput<typeof Keys>, files: readonly string[], body: string, blame: Blame): Matcher {
  const { pattern: patterns, rule, constraints, utils, engine = rule ? 'ast-grep' : 'regex' } = data;
  if (engine === 'model') {
    if (patterns.length > 0 || body.trim() === '')
      throw blame('engine', "a model rule has no 'pattern'; its prompt goes below the front matter");
    return toQuestion(data, body);
  }
  if (patterns.length === 0 && !(engine === 'ast-grep' && rule))
    throw blame('engine', "'pattern' is missing", data.engine ? undefined : "a prompt needs 'engine: model'");
  if (engine === 'ast-grep') {
    if (rule && patterns.length > 0)
      throw blame('rule', "it has both 'pattern' and 'rule'", "move 'pattern' under 'rule'");
    const unknown = data.language?.find((name) => languagesNamed(name).length === 0);
    if (unknown) throw blame('language', `there is no language '${unknown}'`, suggestName(unknown, LANGUAGES));
    const languages = data.language?.flatMap(languagesNamed) ?? languagesIn(files);
    if (languages.length === 0) throw blame('files', "'files' names no language that ast-grep has");
    const own = patterns.length === 1 ? { pattern: patterns[0] } : { any: patterns.map((pattern) => ({ pattern })) };
    return { engine, config: { rule: rule ?? own, constraints, utils }, languages };
  }
  try {
    return {
      engine,
      regex: engine === 'sequence' ? toSequenceRegex(patterns) : toLineRegex(engine, patterns, data.flags),
    };
  } catch (error) {
    throw blame('pattern', `'pattern': ${error instanceof Error ? error.message : error}`);
  }
}
