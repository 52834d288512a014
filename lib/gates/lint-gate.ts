import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasRules } from '../config/settings.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { counted, printable } from '../files/printable.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { tunedAs } from '../process/optimiser.ts';
import type { Linted } from '../rules/lint.ts';
import type { Finding, Gate } from '../task/formats.ts';
import type { Case } from './case.ts';
import { describeFindings } from './describe.ts';

const LINT_LOG = 'lint.log';
const MOST_FINDINGS = 50;

/** None where there are no rules. A task's `project` has the rules as they were before its run. */
export async function runLintGate(subject: Case): Promise<Gate[]> {
  return hasRules(subject.project) ? tunedAs('usual', () => lintChanges(subject)) : [];
}

async function lintChanges({ project, config, changes, prefix, place }: Case): Promise<Gate[]> {
  if (!project.repo || !changes) return [];
  const [{ lint }, { loadRules }, { toFinding }, { changesTarget }] = await Promise.all([
    import('../rules/lint.ts'),
    import('../rules/load.ts'),
    import('../rules/sightings.ts'),
    import('../rules/targets.ts'),
  ]);
  const [set, target] = [
    await loadRules(project, config.rules.severity),
    await changesTarget(project.repo.top, prefix, changes),
  ];
  const linted = await lint(set, target, config, { countFor: project }).catch(explainError);
  if (linted instanceof Error) return [{ name: 'lint', passed: false, detail: linted.message.replace(/\n +/g, ' ') }];
  if (linted.rules.length === 0) return [];
  const findings = linted.findings
    .map(toFinding)
    .sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
  const [shown, errors] = [findings.slice(0, MOST_FINDINGS), findings.filter(({ severity }) => severity === 'error')];
  writeFileSync(join(place.logDir, LINT_LOG), printable(describeLog(linted, shown)));
  const gist =
    errors[0] &&
    `${counted(errors.length, 'error')} against the rules, such as ${errors[0].file}:${errors[0].line} (${errors[0].rule})`;
  return [{ name: 'lint', passed: !gist, detail: gist ?? summarise(linted), log: LINT_LOG, findings: shown }];
}

/** It failed, and not for anything in the work. */
export function hasBrokenRules({ name, passed, findings }: Gate): boolean {
  return name === 'lint' && !passed && !findings;
}

/** A worker may excuse its own line, as a person may, but not unseen. */
function summarise({ rules, findings, sightings, unread, unjudged }: Linted): string {
  const excused = sightings.filter(({ fate, rule }) => fate === 'suppressed' && rule.severity === 'error');
  const named = [
    ...new Set(excused.map(({ rule, file, line, note }) => `${rule.id} at ${file}:${line} (${note?.slice(0, 200)})`)),
  ];
  return [
    `${counted(rules.length, 'rule')} passed${findings.length > 0 ? `, with ${counted(findings.length, 'warning')}` : ''}`,
    named.length > 0 && `${counted(named.length, 'error')} suppressed by a comment: ${named.slice(0, 5).join(', ')}`,
    unjudged.size > 0 && `${counted(unjudged.size, 'model rule')} not run`,
    unread.length > 0 && `could not be linted: ${nameFiles(unread.map(({ path }) => path))}`,
  ]
    .filter(Boolean)
    .join('; ');
}

/** A worker is given the end of a log, so the lessons come first and the errors last. */
function describeLog({ rules }: Linted, findings: readonly Finding[]): string {
  const lessons = rules
    .filter(
      ({ id, lesson, message }) =>
        lesson !== message && findings.some(({ rule, severity }) => rule === id && severity === 'error'),
    )
    .map(({ id, lesson }) => `${id}: ${lesson.slice(0, 1500)}\n\n`);
  const gravestLast = findings.toSorted((a, b) => Number(a.severity === 'error') - Number(b.severity === 'error'));
  return `${lessons.join('')}${describeFindings(gravestLast)}\n`;
}
