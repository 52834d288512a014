import { textOperand } from '../../cli/input.ts';
import { notice } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { counted } from '../../files/printable.ts';
import { readNamedFile } from '../../files/read.ts';
import { appendFeedback, parseFeedback, readFeedback, verdictOf } from '../../rules/feedback/log.ts';
import { composeFeedback } from '../../rules/feedback/record.ts';
import { groupReasons, isNoisy, rankRules, standingVerdicts } from '../../rules/feedback/report.ts';
import { refuseBroken } from '../../rules/load.ts';
import { readTallies } from '../../rules/metrics.ts';
import { openRules } from './open.ts';
import type { RulesArguments } from './options.ts';

export async function feedback(
  args: RulesArguments,
  [place = '', word = '', reason]: readonly string[],
): Promise<number> {
  const [[, file, line], verdict] = [/^(.+?):(\d+)(?::\d+)?:?$/s.exec(place) ?? [], verdictOf(word)];
  if (!file) throw new DispatchError('input', `'${place}' is not FILE:LINE`);
  if (!verdict || verdict === 'N/A')
    throw new DispatchError('input', `'${word}' is no verdict`, 'give accept, reject, defer or acknowledge');
  const { project, config, root, set } = await openRules();
  const [rule, task, issue, category] = (['rule', 'task', 'finding', 'category'] as const).map(args.value);
  const row = await composeFeedback(project, config, set, {
    file,
    line: Number(line),
    verdict,
    reason: textOperand(reason).trim(),
    rule,
    task,
    issue,
    category,
  });
  await appendFeedback(root, row);
  await printRecords(args.json, [row], (each) => [
    each.rule_source,
    each.verdict,
    `${each.file}:${each.line}`,
    each.issue,
  ]);
  return 0;
}

export async function report(args: RulesArguments, logs: readonly string[]): Promise<number> {
  const { project, config, root, set } = await openRules();
  refuseBroken(set.problems);
  const log =
    logs.length > 0
      ? logs.flatMap((path) =>
          standingVerdicts(parseFeedback(path === '-' ? textOperand(path) : readNamedFile(path), path), []),
        )
      : standingVerdicts(readFeedback(root), set.rules);
  const standings = rankRules(log, set.rules, readTallies(project));
  const lowered = set.rules.filter(
    ({ id, severity }) =>
      args.has('fix') && severity === 'error' && standings.some((each) => each.rule === id && isNoisy(each)),
  );
  for (const rule of args.has('dryRun') ? [] : lowered)
    await (await import('../../rules/edit.ts')).setSeverity(project.root, config, rule, 'warning');
  const records = standings.map((each) => ({ ...each, lowered: lowered.some(({ id }) => id === each.rule) }));
  await printRecords(args.json, records, ({ rule, flags, rate, rejected, verdicts, proposal, lowered: isLowered }) => [
    rule,
    [...flags, ...(isLowered ? ['lowered'] : [])].join() || '-',
    rate === null ? '-' : `${Math.round(rate * 100)}% rejected (${rejected} of ${verdicts})`,
    proposal,
  ]);
  await printRecords(args.json, groupReasons(log), ({ theme, count, reasons }) => [
    theme,
    'theme',
    counted(count, 'rejection'),
    reasons.slice(0, 3).join(' | '),
  ]);
  const rejected = log.filter(({ verdict }) => verdict === 'REJECT').length;
  notice(
    log.length > 0
      ? `${rejected} of ${counted(log.length, 'finding')} rejected`
      : "there are no verdicts; 'dispatch rules feedback' records one",
  );
  if (args.has('fix'))
    notice(`${counted(lowered.length, 'rule')} ${args.has('dryRun') ? 'would be ' : ''}lowered from error to warning`);
  return 0;
}
