import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { LISTS } from '../../sync/patterns.ts';
import { readPatterns, track, untrack } from '../../sync/track.ts';
import type { SyncArguments } from './options.ts';
import { enter, printOutcomes } from './shared.ts';

export async function runTrack(args: SyncArguments, patterns: readonly string[]): Promise<number> {
  if (args.has('list') && patterns.length > 0) throw new DispatchError('input', "'--list' does not go with a pattern");
  if (!args.has('list') && patterns.length === 0)
    throw new DispatchError('input', 'too few arguments', "give some patterns, or '--list'");
  const access = await enter(args, args.value('dirs'));
  if (!args.has('list')) await printOutcomes(args, await track(access, patterns));
  else {
    const lists = await readPatterns(access);
    await printRecords(
      args.json,
      LISTS.flatMap((list) => lists[list].map((pattern) => ({ pattern, list }))),
      ({ pattern, list }) => [pattern, list],
    );
  }
  return 0;
}

export async function runUntrack(args: SyncArguments, patterns: readonly string[]): Promise<number> {
  await printOutcomes(args, await untrack(await enter(args, args.value('dirs')), patterns));
  return 0;
}
