import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Config } from '../../config/config.ts';
import { hasRules, listMarkdown } from '../../config/settings.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { readIfText } from '../../files/read.ts';
import type { Target } from '../../rules/documents.ts';
import { findRule, type Loaded, loadRules, type RuleSet } from '../../rules/load.ts';
import { joined, loadNamed, loadNeighbours } from '../../rules/neighbours.ts';
import { isTranscript } from '../../rules/rule.ts';
import type { LintArguments } from './options.ts';

export type Chosen = Loaded & Pick<RuleSet, 'root' | 'unsupported'>;

/** The project's rules and those beside the files, or else what `--rules` names. The project's load while git is at work. */
export async function chooseRules(
  args: LintArguments,
  root: string,
  config: Config,
  finding: Promise<Target>,
): Promise<Chosen> {
  const { severity } = config.rules;
  const [own, { top, files }] = await Promise.all([
    args.has('rules') ? undefined : loadRules({ root }, severity),
    finding,
  ]);
  if (own && !hasRules({ root }) && hasTotemLessons(root))
    throw new DispatchError('input', '.totem/ has lessons, and no compiled-rules.json', "run 'dispatch rules compile'");
  const dirs = args.operands
    .filter(existsSync)
    .map((path) => realpathSync(statSync(path).isDirectory() ? path : dirname(path)));
  const paths = files.map(({ path }) => resolve(top, path));
  const all = own
    ? joined([own, await loadNeighbours([top, ...dirs], paths, severity)])
    : await loadNamed(args.values('rules'), severity);
  if (all.rules.length + all.problems.length === 0 && args.operands.length > 0 && paths.some(isTranscript))
    throw new DispatchError(
      'input',
      `there is no kustos.yaml for '${args.operands[0]}', and no other rule`,
      "add one there, or name it with '--rules'",
    );
  const only = all.problems.length === 0 ? args.values('only').map((id) => findRule(all, id).id) : [];
  const rules = only.length > 0 ? all.rules.filter(({ id }) => only.includes(id)) : all.rules;
  return { ...all, rules, root, unsupported: own?.unsupported ?? [] };
}

function hasTotemLessons(root: string): boolean {
  return ['.totem/lessons.md', ...listMarkdown(root, '.totem/lessons')].some((name) =>
    readIfText(join(root, name)).trim(),
  );
}
