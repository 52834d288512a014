import { realpathSync } from 'node:fs';
import { neededIds } from '../../cli/input.ts';
import { onInterrupt } from '../../cli/interrupt.ts';
import { gravest, notice, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { readFeedback } from '../../rules/feedback/log.ts';
import { isNoisy, rankRules, ruleOf, standingVerdicts } from '../../rules/feedback/report.ts';
import type { Bench } from '../../rules/lessons/ask.ts';
import { type Compiled, compileLessons } from '../../rules/lessons/compile.ts';
import { type Extracted, extractLessons } from '../../rules/lessons/extract.ts';
import type { Lesson } from '../../rules/lessons/lesson.ts';
import { loadLessons } from '../../rules/lessons/load.ts';
import { type Complained, upgradeRules } from '../../rules/lessons/upgrade.ts';
import { findRule, refuseBroken } from '../../rules/load.ts';
import { readTallies, tallyOf } from '../../rules/metrics.ts';
import { forEachTask } from '../shared/each-task.ts';
import { fromHere, type Opened, openRules } from './open.ts';
import type { RulesArguments } from './options.ts';

export async function compile(args: RulesArguments, named: readonly string[]): Promise<number> {
  const opened = await openRules();
  refuseBroken(opened.set.problems);
  const bench = benchFor(args, opened);
  if (args.has('upgrade'))
    return printCompiled(
      args,
      upgradeRules(bench, chooseNoisy(opened, named)),
      'no rule is noisy; name one to upgrade it all the same',
    );
  const { lessons, problems } = await loadLessons(opened.root);
  const unread = report(problems);
  const chosen = named.length > 0 ? named.flatMap((path) => lessonsIn(lessons, path)) : lessons;
  const idle =
    lessons.length + problems.length > 0
      ? `no ${problems.length > 0 ? 'other ' : ''}lesson is new or changed`
      : "there are no lessons; 'dispatch rules add --lesson TEXT' writes one";
  return gravest(
    unread,
    await printCompiled(
      args,
      compileLessons(bench, opened.set, { all: lessons, chosen, force: args.has('force') }),
      idle,
    ),
  );
}

export async function extract(args: RulesArguments, operands: readonly string[]): Promise<number> {
  const pulls = args.values('pr');
  const [ids, bench] = [pulls.length > 0 ? operands : neededIds(operands), benchFor(args, await openRules())];
  let drafted = 0;
  const print = async (lessons: AsyncIterable<Extracted>): Promise<void> => {
    for await (const each of lessons) {
      await printRecords(args.json, [each], ({ id, outcome, path, title }) => [
        id,
        outcome,
        path && fromHere(path),
        title,
      ]);
      drafted += Number(each.outcome === 'drafted');
    }
  };
  const status = gravest(
    await forEachTask(ids, (id) => print(extractLessons(bench, id))),
    await forEachTask(pulls, async (number) => {
      const [{ connect }, { lessonsOfPull }] = [
        await import('../../trackers/connect.ts'),
        await import('../../trackers/pulls/review.ts'),
      ];
      await print(lessonsOfPull(await connect(bench.project), bench, number));
    }),
  );
  if (status === 0 && drafted === 0) notice('there is nothing new to learn from');
  else if (status === 0 && !bench.dryRun) notice("read the drafts, then run 'dispatch rules compile'");
  return status;
}

function benchFor(args: RulesArguments, { project, config, root }: Opened): Bench {
  return { project, config, root, model: args.value('model'), dryRun: args.has('dryRun'), signal: onInterrupt() };
}

async function printCompiled(args: RulesArguments, results: AsyncIterable<Compiled>, idle: string): Promise<number> {
  const outcomes = new Set<string>();
  for await (const each of results) {
    const record = { id: each.rule, outcome: each.outcome, from: each.from, detail: each.detail };
    await printRecords(args.json, [record], ({ id, outcome, from, detail }) => [id ?? '-', outcome, from, detail]);
    outcomes.add(each.outcome === 'accepted' && each.detail.startsWith('warning') ? 'warning' : each.outcome);
  }
  if (outcomes.size === 0) notice(idle);
  if (outcomes.has('warning')) notice("a warning fails nothing; 'dispatch rules promote ID' makes it an error");
  return Number(outcomes.has('rejected') || outcomes.has('failed'));
}

function lessonsIn(lessons: readonly Lesson[], named: string): Lesson[] {
  const path = `${realpathSync(named)}/`;
  const found = lessons.filter((lesson) => `${realpathSync(lesson.path)}/`.startsWith(path));
  if (found.length === 0)
    throw new DispatchError(
      'input',
      `there is no lesson in '${named}'`,
      'lessons are in .dispatch/lessons/ and .totem/lessons/',
    );
  return found;
}

/** One that has been upgraded is taken again only for new rejections, or by name. */
function chooseNoisy({ project, root, set }: Opened, ids: readonly string[]): Complained[] {
  const [whole, tallies] = [readFeedback(root), readTallies(project)];
  const log = standingVerdicts(whole, set.rules);
  const flagged = rankRules(log, set.rules, tallies).filter((each) => isNoisy(each) || each.flags.includes('quoted'));
  const rules =
    ids.length > 0
      ? ids.map((id) => findRule(set, id))
      : set.rules.filter(({ id, oldVerdicts }) =>
          flagged.some(({ rule, flags }) => rule === id && (oldVerdicts === undefined || flags.includes('rejected'))),
        );
  return rules.map((rule) => {
    const lines = tallyOf(tallies, rule).hits.flatMap(({ file, text, kind }) =>
      kind === 'code' ? [] : `${file}: ${text}`,
    );
    const rejected = log.filter((row) => row.verdict === 'REJECT' && ruleOf(row) === rule.id);
    return {
      rule,
      verdicts: whole.filter((row) => ruleOf(row) === rule.id).length,
      complaints: [...lines, ...rejected.map(({ file, line, rationale }) => `${file}:${line}: ${rationale}`)],
    };
  });
}
