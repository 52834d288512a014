import { counted } from '../../files/printable.ts';
import type { Linted } from '../../rules/lint.ts';
import type { Judged } from '../../rules/model/judge.ts';
import { toFinding } from '../../rules/sightings.ts';

const SEVERITY_NAMES = { error: 'error', warning: 'warning', info: 'note' } as const;

export function summarise(
  { findings, sightings, rules, files, lines, unread, unjudged }: Linted,
  judged: Judged | undefined,
): string {
  const skipped = unjudged.size > 0 && `${counted(unjudged.size, 'model rule')} skipped without '--judge'`;
  if (rules.length === 0)
    return skipped || "there are no rules for these files; 'dispatch rules add --starter' adds a few";
  const severities = findings.map((each) => toFinding(each).severity);
  const counts = Object.entries(SEVERITY_NAMES).flatMap(([severity, name]) => {
    const count = severities.filter((each) => each === severity).length;
    return count > 0 ? counted(count, name) : [];
  });
  const suppressed = new Set(
    sightings.flatMap(({ fate, rule, file, line }) => (fate === 'suppressed' ? `${rule.id} ${line} ${file}` : [])),
  ).size;
  const details = [
    counted(rules.length - (judged?.notRun.length ?? 0), 'rule'),
    `${counted(lines, 'line')} of ${counted(files, 'file')}`,
    unread.length > 0 && `${unread.length} skipped`,
    skipped,
    judged?.notRun.length && `${counted(judged.notRun.length, 'rule')} not run`,
    judged && `${counted(judged.calls, 'call')}, ${judged.cached} cached`,
  ];
  const found = [counts.join(', ') || 'no findings', suppressed > 0 && `${suppressed} suppressed`];
  return `${found.filter(Boolean).join(', ')} (${details.filter(Boolean).join('; ')})`;
}
