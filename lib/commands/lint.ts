import { existsSync, statSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';

import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { notice, report, STDOUT, write } from '../cli/output.ts';
import { loadConfig } from '../config/config.ts';

import { DispatchError } from '../errors/dispatch-error.ts';
import { counted } from '../files/printable.ts';
import { publish } from '../files/publish.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { lint } from '../rules/lint.ts';
import { rulesRoot } from '../rules/load.ts';
import type { Judged } from '../rules/model/judge.ts';
import type { Judge } from '../rules/scan.ts';
import { toFinding } from '../rules/sightings.ts';
import { findTarget, type Selection } from '../rules/targets.ts';
import { findProject } from '../task/project.ts';
import { chooseRules } from './lint/choose-rules.ts';
import { formatReport } from './lint/formats.ts';
import { FORMATS, type LintArguments, OPTIONS } from './lint/options.ts';
import { mayBeReport } from './lint/report.ts';
import { summarise } from './lint/summary.ts';
import { chooseFormat } from './shared/choose-format.ts';

export const command = defineCommand({
  operands: '[PATH]...',
  count: ANY_NUMBER,
  options: OPTIONS,
  async run(args) {
    const [selection, format, out] = [selectionOf(args), chooseFormat(args, FORMATS), outOf(args)];
    const judges = args.has('judge') || args.has('across');
    const project = findProject();
    const config = await loadConfig(project);
    const finding = findTarget(project, selection);
    const { missing = [], ...set } = await chooseRules(args, rulesRoot(project), config, finding);
    const { top, prefix, files } = await finding;
    let judged: Judged | undefined;
    const judge: Judge = async (documents) => {
      const [isFresh, dryRun, across] = [args.has('fresh'), args.has('dryRun'), args.has('across')];
      const request = {
        project,
        config,
        model: args.value('model'),
        concurrency: set.concurrency,
        isFresh,
        dryRun,
        across,
      };
      judged = await (await import('./shared/judge-with-progress.ts')).judgeWithProgress(request, documents);
      return judged.hits;
    };
    const linted = await lint(
      { ...set, problems: [...set.problems, ...(judges ? missing : [])] },
      { top, prefix, files: files.filter(({ path }) => out === undefined || resolve(top, path) !== resolve(out)) },
      config,
      { countFor: args.has('rules') ? undefined : project, judge: judges ? judge : undefined },
    );
    if (args.has('dryRun')) {
      notice(`the judge would get ${counted(judged?.calls ?? 0, 'call')}; ${judged?.cached ?? 0} cached`);
      return 0;
    }
    const remarks = [
      ...selection.paths.filter((path) => !existsSync(path)).map((path) => `there is no file or directory '${path}'`),
      ...(set.unsupported.length > 0
        ? [`not run, since they are tree-sitter queries: ${nameFiles(set.unsupported)}`]
        : []),
      ...linted.unread.map(({ path, why }) => `skipped '${relative('.', resolve(top, path))}': ${why}`),
      ...(judged?.remarks ?? []),
    ];
    const [summary, scores] = [
      summarise(linted, judged),
      format === 'json' && !args.has('scores') ? [] : (judged?.scores ?? []),
    ];
    const text = await formatReport(format, {
      findings: linted.findings,
      scores,
      summary,
      remarks,
      top,
      isForStdout: out === undefined,
    });
    if (out === undefined) write(STDOUT, text);
    // A device or a pipe must not be replaced.
    else if (statSync(out, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(out, text);
    else publish(resolve(out), text);
    // Only '--judge' needs a pack.
    report(missing);
    for (const line of [...remarks, summary]) notice(line);
    return Number(linted.findings.some((each) => toFinding(each).severity === 'error'));
  },
});

function selectionOf({ operands: paths, has, value }: LintArguments): Selection {
  if (has('all') && paths.length > 0) throw new DispatchError('input', "'--all' does not go with a path");
  return { paths, all: has('all'), staged: has('staged'), base: value('base') };
}

function outOf(args: LintArguments): string | undefined {
  const out = args.value('out');
  const standing = out === undefined ? undefined : statSync(out, { throwIfNoEntry: false });
  if (out === undefined || out === '-') return undefined;
  if (standing?.isDirectory()) throw new DispatchError('input', `'--out' needs a file, and '${out}' is a directory`);
  if (standing?.isFile() && (args.operands.includes(out) || !mayBeReport(out)))
    throw new DispatchError('input', `'--out' would overwrite '${out}', which is no report`, 'name another file');
  return out;
}
