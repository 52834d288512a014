/** Finds the finding that a person means, and writes down their verdict. */
import { relative, resolve } from 'node:path';
import type { Config } from '../../config/config.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { isFile } from '../../files/read.ts';
import type { Finding } from '../../task/formats.ts';
import { listTaskIds, type Project, workingPlace } from '../../task/project.ts';
import { lint } from '../lint.ts';
import { findRule, type RuleSet } from '../load.ts';
import { toFinding } from '../sightings.ts';
import { EVERYTHING, findTarget } from '../targets.ts';
import type { Feedback, Verdict } from './log.ts';
import { readVerdicts } from './verdicts.ts';

export interface Said {
  readonly file: string;
  readonly line: number;
  readonly verdict: Verdict;
  readonly reason: string;
  /** A rule's id, or `review`. */
  readonly rule: string | undefined;
  readonly task: string | undefined;
  readonly category: string | undefined;
  /** The finding's words: a part of them to pick one, or all of one that is not on record. */
  readonly issue: string | undefined;
}

interface Sourced extends Pick<Finding, 'rule' | 'file' | 'line' | 'severity' | 'message'> {
  readonly source: string;
}

const SEVERITIES = { error: 'critical', warning: 'major', info: 'minor' } as const;

export async function composeFeedback(project: Project, config: Config, set: RuleSet, said: Said): Promise<Feedback> {
  const { line, verdict, reason, issue } = said;
  if (verdict === 'REJECT' && reason.trim() === '')
    throw new DispatchError(
      'input',
      'a rejection needs a reason',
      'give it after the verdict; the report and the reviewer go by it',
    );
  const rule = said.rule === undefined || said.rule === 'review' ? undefined : findRule(set, said.rule);
  const { checkout, cwd } = workingPlace(project);
  const file = relative(checkout?.top ?? cwd, resolve(said.file));
  const wanted = rule?.id ?? said.rule;
  const isMeant = (each: Sourced): boolean =>
    [file, said.file].includes(each.file) &&
    each.line === line &&
    (wanted ?? each.rule) === each.rule &&
    each.message.includes(issue ?? '');
  const found = [...(await tasksFindings(project, said)), ...(await filesFindings(project, config, set, said))].filter(
    isMeant,
  );
  const distinct = [...new Map(found.map((each) => [`${each.rule} ${each.message}`, each])).values()];
  if (distinct.length > 1) {
    const listed = distinct.map((each) => `\n  ${each.rule}: ${each.message}`).join('');
    throw new DispatchError(
      'input',
      `there are several findings at ${said.file}:${line}:${listed}`,
      "pick one with '--rule', or with some of its words as '--finding'",
    );
  }
  const message = issue ?? rule?.message;
  const severity = rule && rule.severity !== 'off' ? rule.severity : 'warning';
  const [
    finding = message && {
      rule: rule?.id ?? 'review',
      source: rule ? `lint:${rule.id}` : 'review:other',
      file,
      line,
      severity,
      message,
    },
  ] = distinct;
  if (!finding)
    throw new DispatchError(
      'input',
      `there is no finding at ${said.file}:${line}`,
      "if it has been mended, name its rule with '--rule', or give its words with '--finding'",
    );
  const tag = set.rules.find(({ id }) => id === finding.rule)?.tags[0];
  return {
    date: new Date().toLocaleDateString('sv'),
    file: finding.file,
    line: String(line),
    rule_source: finding.source,
    category: said.category ?? tag ?? (finding.rule === 'review' ? 'review' : 'lint'),
    severity: SEVERITIES[finding.severity],
    issue: finding.message,
    verdict,
    rationale: reason,
  };
}

async function tasksFindings(project: Project, { task }: Said): Promise<Sourced[]> {
  const found: Sourced[] = [];
  for (const id of task === undefined ? listTaskIds(project) : [task]) {
    for (const { review, gates } of (await readVerdicts(project, id)).results) {
      found.push(...(review?.findings ?? []).map((each) => ({ ...each, source: `review:${review?.model}` })));
      found.push(...gates.flatMap(({ findings = [] }) => findings).map(fromLint));
    }
  }
  return found;
}

async function filesFindings(
  project: Project,
  config: Config,
  set: RuleSet,
  { file, task, rule }: Said,
): Promise<Sourced[]> {
  if (task !== undefined || rule === 'review' || !isFile(file)) return [];
  const { sightings } = await lint(
    set,
    await findTarget(project, { ...EVERYTHING, all: false, paths: [file] }),
    config,
  );
  return sightings
    .filter(({ fate }) => fate === 'found' || fate === 'suppressed')
    .map((each) => fromLint(toFinding({ ...each, note: undefined })));
}

function fromLint(finding: Finding): Sourced {
  return { ...finding, source: `lint:${finding.rule}` };
}
