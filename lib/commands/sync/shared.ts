import { isTerminal, notice, STDERR, STDIN } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { nameFiles } from '../../git/apply-changes.ts';
import { shellQuote } from '../../process/quote.ts';
import type { Asker, Outcome } from '../../sync/outcome.ts';
import { findDirectory, prepareDirectory } from '../../sync/project.ts';
import type { Access } from '../../sync/template.ts';
import type { SyncArguments } from './options.ts';

/** Finds the project, and deals with a command that was killed there. */
export async function enter(args: SyncArguments, named: string | undefined, mayLookUp = true): Promise<Access> {
  const access = {
    dir: findDirectory(named, mayLookUp),
    dryRun: args.has('dryRun'),
    hasTerminal: isTerminal(STDIN) && isTerminal(STDERR),
  };
  const recovered = await prepareDirectory(access);
  if (recovered) notice(`a sync in '${access.dir}' had been cut short, and is now ${recovered}`);
  return access;
}

export function askerFor(args: SyncArguments, { hasTerminal }: Access): Asker {
  const needs = (question: string, flags: string): DispatchError =>
    new DispatchError('input', `${question} There is no terminal to ask on: give ${flags}`, 'nothing was changed');
  return {
    async confirm(question, flags) {
      if (args.has('yes')) return true;
      if (!hasTerminal) throw needs(question, flags);
      return (await import('../../cli/choose.ts')).askYesOrNo(question);
    },
    async choose(question, options, flags) {
      if (args.has('yes')) return options.flatMap(({ value, isChosen }) => (isChosen ? value : []));
      if (!hasTerminal) throw needs(`${question} (${nameFiles(options.map(({ value }) => value))})`, flags);
      return (await import('../../cli/choose.ts')).askForSome(question, options);
    },
  };
}

export async function printOutcomes(args: SyncArguments, outcomes: readonly Outcome[]): Promise<void> {
  const records = outcomes.map(({ path, action, detail = null }) => ({ path, outcome: action, detail }));
  await printRecords(args.json, records, ({ path, outcome, detail }) => [path, outcome, detail]);
}

/** Each of a flag's values may have several, with commas between them. */
export function listOf(args: SyncArguments, name: 'dirs' | 'files'): string[] | undefined {
  return args.has(name)
    ? args.values(name).flatMap((value) => value.split(',').flatMap((item) => item.trim() || []))
    : undefined;
}

/** What to type after `dispatch`, so that it works from where the user is. */
export function commandFor(action: string, named: string | undefined): string {
  return `dispatch sync ${action}${named === undefined ? '' : ` ${shellQuote(named)}`}`;
}
