import { textOperand } from '../../cli/input.ts';
import { notice } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError, explainError } from '../../errors/dispatch-error.ts';
import { suggestName } from '../../errors/nearest.ts';
import { addRule, composeRule, type RuleFile, setSeverity, starterRules } from '../../rules/edit.ts';
import { writeLesson } from '../../rules/lessons/write.ts';
import { findRule } from '../../rules/load.ts';
import { fromHere, openRules } from './open.ts';
import type { RulesArguments } from './options.ts';

export async function add(args: RulesArguments, ids: readonly string[]): Promise<number> {
  if (!(['pattern', 'lesson', 'starter'] as const).some(args.has))
    throw new DispatchError(
      'input',
      "'rules add' needs '--pattern', '--lesson' or '--starter'",
      "as in: dispatch rules add no-eval --pattern '\\beval\\(' -m 'Parse it instead.'",
    );
  const [{ root, config, set }, dryRun] = [await openRules(), args.has('dryRun')];
  const records = [];
  if (args.has('lesson')) records.push({ id: null, outcome: 'added', path: addLesson(root, args, ids) });
  for (const file of args.has('starter')
    ? chooseStarters(root, ids)
    : args.has('pattern')
      ? [ownRule(root, args, ids)]
      : []) {
    const isNew = await addRule(set, file, config.rules.timeoutMs, dryRun);
    if (!isNew && args.has('pattern'))
      throw new DispatchError(
        'refused',
        `there is a rule '${file.rule.id}' already`,
        'edit its file, or choose another id',
      );
    records.push({ id: file.rule.id, outcome: isNew ? 'added' : 'kept', path: file.rule.path });
  }
  await printRecords(args.json, records, ({ id, outcome, path }) => [id ?? '-', outcome, fromHere(path)]);
  if (args.has('pattern') && !args.has('bad')) notice("nothing shows that it can match; '--bad TEXT' would");
  return 0;
}

export function promote(args: RulesArguments, ids: readonly string[]): Promise<number> {
  return changeSeverity(args, ids, 'error');
}

export function demote(args: RulesArguments, ids: readonly string[]): Promise<number> {
  return changeSeverity(args, ids, 'warning');
}

async function changeSeverity(
  args: RulesArguments,
  ids: readonly string[],
  severity: 'error' | 'warning',
): Promise<number> {
  const { project, config, set } = await openRules();
  for (const rule of ids.map((id) => findRule(set, id))) {
    if (rule.severity !== severity) await setSeverity(project.root, config, rule, severity);
    await printRecords(args.json, [{ id: rule.id, severity }], ({ id }) => [id, severity]);
  }
  return 0;
}

function addLesson(root: string, args: RulesArguments, [extra]: readonly string[]): string {
  const text = textOperand(args.value('lesson'));
  if (extra !== undefined || text.trim() === '')
    throw new DispatchError('input', "'--lesson' takes some text, and no id", 'put quotes around text with spaces');
  return writeLesson(
    root,
    { text, tags: [], files: args.values('files'), bad: args.values('bad'), good: args.values('good') },
    args.has('dryRun'),
  );
}

function chooseStarters(root: string, ids: readonly string[]): RuleFile[] {
  const all = starterRules(root);
  const names = all.map(({ rule }) => rule.id);
  const unknown = ids.find((id) => !names.includes(id));
  if (unknown !== undefined)
    throw new DispatchError('input', `there is no starter rule '${unknown}'`, suggestName(unknown, names));
  // Style is a matter of taste, so such a rule is added only by name.
  return all.filter(({ rule }) => (ids.length === 0 ? !rule.tags.includes('style') : ids.includes(rule.id)));
}

function ownRule(root: string, args: RulesArguments, [id, extra]: readonly string[]): RuleFile {
  if (id === undefined || extra !== undefined)
    throw new DispatchError('input', 'give the rule one id', 'usage: dispatch rules add ID --pattern PATTERN');
  const [patterns, [files, skip, bad, good]] = [
    args.values('pattern'),
    (['files', 'skip', 'bad', 'good'] as const).map(args.values),
  ];
  const keys = {
    id,
    engine: args.value('engine') ?? 'regex',
    pattern: patterns.length > 1 ? patterns : patterns[0],
    files,
    scope: args.value('scope'),
    skip,
  };
  try {
    return composeRule(
      root,
      { ...keys, severity: args.value('severity') ?? 'error', bad, good },
      args.value('message') ?? '',
    );
  } catch (error) {
    // There is no file yet to name.
    throw new DispatchError('input', explainError(error).message.replace(/^.*\.md:\d+: /, ''), 'nothing was written');
  }
}
