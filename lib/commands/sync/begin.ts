import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as v from 'valibot';
import { notice } from '../../cli/output.ts';
import { parseValue } from '../../config/values.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { init, STRATEGIES } from '../../sync/init.ts';
import { setUpDirectory, setUpRemote } from '../../sync/setup.ts';
import { describeSource } from '../../sync/source.ts';
import type { Access } from '../../sync/template.ts';
import type { SyncArguments } from './options.ts';
import { askerFor, enter, listOf, printOutcomes } from './shared.ts';

const Strategy = v.picklist(STRATEGIES, 'must be overwrite, skip or prompt');

export function runInit(args: SyncArguments, [named]: readonly string[]): Promise<number> {
  const strategy = parseValue(Strategy, args.value('strategy') ?? 'prompt', "'--overwrite-strategy'");
  const request = {
    from: args.value('from'),
    fromDir: args.value('fromDir'),
    ref: args.value('ref'),
    dirs: listOf(args, 'dirs'),
    strategy,
  };
  return inDirectory(args, named, async (access) => {
    const { outcomes, source } = await init(access, askerFor(args, access), request);
    await printOutcomes(args, outcomes);
    if (!access.dryRun) notice(`synced with ${describeSource(source)}; commit .ziku/ with the files`);
    return Number(outcomes.some(({ action }) => action === 'blocked'));
  });
}

export function runSetup(args: SyncArguments, [named]: readonly string[]): Promise<number> {
  const wanted = { from: args.value('from'), ref: args.value('ref') };
  const stray = (['from', 'ref'] as const).find(args.has);
  if (stray && !args.has('remote')) throw new DispatchError('input', `'--${stray}' needs '--remote'`);
  return inDirectory(args, named, async (access) => {
    await printOutcomes(args, [args.has('remote') ? await setUpRemote(access, wanted) : await setUpDirectory(access)]);
    return 0;
  });
}

/** Makes the directory if it is not there. A dry run gets an empty one in its place. */
async function inDirectory(
  args: SyncArguments,
  named: string | undefined,
  work: (access: Access) => Promise<number>,
): Promise<number> {
  const isNew = named !== undefined && !existsSync(named);
  const standIn = isNew && args.has('dryRun') ? mkdtempSync(join(tmpdir(), 'dispatch-sync-')) : undefined;
  if (isNew && !standIn) mkdirSync(named, { recursive: true });
  try {
    return await work(await enter(args, standIn ?? named, false));
  } finally {
    if (standIn) rmSync(standIn, { recursive: true });
  }
}
