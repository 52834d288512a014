import { notice, printJson, STDOUT, write } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { counted } from '../../files/printable.ts';
import { tryExamples, withTotemTests } from '../../rules/examples.ts';
import { findRule, refuseBroken } from '../../rules/load.ts';
import type { Rule } from '../../rules/rule.ts';
import { type Judge, scan } from '../../rules/scan.ts';
import { formatPage } from '../shared/format-page.ts';
import { fromHere, openRules } from './open.ts';
import type { RulesArguments } from './options.ts';

export async function list(args: RulesArguments): Promise<number> {
  const { root, config, set } = await openRules();
  const rules = args.has('starter')
    ? (await import('../../rules/edit.ts')).starterRules(root).map(({ rule }) => rule)
    : set.rules;
  await printRecords(
    args.json,
    rules.map(describe),
    ({ id, severity, engine, message }) => [id, severity, engine, message],
    ['RULE', 'SEVERITY', 'ENGINE', 'MESSAGE'],
  );
  if (!args.has('starter')) await scan(set, [], config.rules.timeoutMs);
  for (const id of config.rules.severity.keys())
    if (!set.rules.some((rule) => rule.id === id)) notice(`'rules.severity' names '${id}', which is no rule`);
  if (rules.length === 0) notice("there are no rules; 'dispatch rules add --starter' adds a few");
  return 0;
}

export async function show(args: RulesArguments, [typed = '']: readonly string[]): Promise<number> {
  const { set } = await openRules();
  if (!set.rules.some(({ id }) => id.startsWith(typed))) refuseBroken(set.problems);
  const rule = describe(findRule(set, typed));
  const { id, severity, remark, engine, files, skip, tags, path, pattern, lesson, bad, good } = rule;
  const facts = {
    engine,
    scope: rule.scope,
    files: files.join(', ') || 'all',
    skips: skip.join(', '),
    tags: tags.join(', '),
    from: fromHere(path),
  };
  const sections = { Pattern: pattern, Lesson: lesson, Bad: bad.join('\n'), Good: good.join('\n') };
  if (args.json) printJson([rule]);
  else write(STDOUT, formatPage({ id, state: severity, detail: remark }, facts, sections));
  return 0;
}

export async function test(args: RulesArguments, ids: readonly string[]): Promise<number> {
  const { project, root, config, set } = await openRules();
  const judge: Judge = async (documents) => {
    const request = { project, config, model: args.value('model'), isFresh: false, dryRun: false, across: false };
    const { hits, remarks } = await (await import('../shared/judge-with-progress.ts')).judgeWithProgress(
      request,
      documents,
    );
    for (const remark of remarks) notice(remark);
    return hits;
  };
  const chosen = ids.length > 0 && set.problems.length === 0 ? ids.map((id) => findRule(set, id)) : set.rules;
  const trials = await tryExamples(
    { ...set, rules: withTotemTests(root, chosen) },
    config.rules.timeoutMs,
    args.has('judge') ? judge : undefined,
  );
  const records = trials.map(({ rule: { id }, examples, faults }) => ({
    id,
    status: faults.length > 0 ? 'failed' : examples > 0 ? 'passed' : 'untested',
    examples,
    faults,
  }));
  await printRecords(args.json, records, ({ id, status, examples, faults }) => [
    id,
    status,
    faults.join('; ') || counted(examples, 'example'),
  ]);
  const count = (status: string): number => records.filter((each) => each.status === status).length;
  notice(`${count('passed')} passed, ${count('failed')} failed, ${count('untested')} with no example`);
  return Number(count('failed') > 0);
}

type Described = Omit<Rule, 'matcher' | 'unless' | 'oldVerdicts' | 'forFile' | Optional> & {
  readonly [Key in Optional]: NonNullable<Rule[Key]> | null;
} & { readonly engine: string };
type Optional = 'remark' | 'scope' | 'level' | 'repeat';

function describe({ id, matcher, unless: _, oldVerdicts: __, forFile: ___, ...shown }: Rule): Described {
  const { remark = null, scope = null, level = null, repeat = null } = shown;
  return { id, ...shown, engine: matcher.engine, remark, scope, level, repeat };
}
