import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { notice, printJson, report } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { parseValue, word } from '../../config/values.ts';
import { DispatchError, explainError } from '../../errors/dispatch-error.ts';
import { actionsOfChange } from '../../guard/actions.ts';
import { currentGuard } from '../../guard/current.ts';
import { describePhase } from '../../guard/describe.ts';
import { beginProgress, decide, phaseOf } from '../../guard/machine.ts';
import { INTENTS } from '../../guard/profile.ts';
import { changeGuard, findGuardPlace, type Guard, type GuardPlace, guardPath } from '../../guard/store.ts';
import type { GuardArguments } from './options.ts';

const INACTIVE = {
  ...{ active: false, profile: null, phase: null, strictness: null, cycle: null, since: null },
  ...{ provides: null, allow: null, block: null, next: null },
};

export async function status(args: GuardArguments): Promise<number> {
  return printGuard(args, await currentGuard(findGuardPlace()));
}

export async function list(args: GuardArguments): Promise<number> {
  const [{ listProfiles, loadProfile }, source] = [
    await import('../../guard/load-profile.ts'),
    { root: findGuardPlace().top },
  ];
  const problems: DispatchError[] = [];
  const records = listProfiles(source).flatMap((name) => {
    try {
      const { strictness, description, phases } = loadProfile(source, name, []).profile;
      return { name, strictness, phases: phases.map((phase) => phase.name), description };
    } catch (error) {
      problems.push(explainError(error));
      return [];
    }
  });
  await printRecords(args.json, records, (each) => [
    each.name,
    each.strictness,
    each.phases.join(', '),
    each.description,
  ]);
  return report(problems);
}

export async function start(args: GuardArguments, words: readonly string[]): Promise<number> {
  const [{ startGuard }, { Strictness }] = [
    await import('../../guard/start.ts'),
    await import('../../guard/load-profile.ts'),
  ];
  const given = args.value('strictness');
  const strictness = given === undefined ? undefined : parseValue(Strictness, given, "'--strictness'");
  return printGuard(args, await startGuard(placeOfPerson(), words.join(' '), strictness));
}

/** It reads nothing, so that it works whatever is broken. */
export async function stop(args: GuardArguments): Promise<number> {
  const place = placeOfPerson();
  if (existsSync(guardPath(place))) await changeGuard(place, () => undefined);
  return printGuard(args, undefined);
}

export async function reset(args: GuardArguments): Promise<number> {
  const place = placeOfPerson();
  const guard = await activeGuard(place);
  const begun = { ...guard, progress: beginProgress(guard.profile), since: new Date().toISOString() };
  return printGuard(args, await changeGuard(place, () => begun));
}

export async function check(args: GuardArguments, [typed = '', path]: readonly string[]): Promise<number> {
  const [named, place] = [parseValue(word(INTENTS), typed, 'the intent'), findGuardPlace()];
  const guard = await currentGuard(place);
  if (path !== undefined && named !== 'write' && named !== 'edit')
    throw new DispatchError('input', "a PATH needs 'write' or 'edit'");
  const change =
    path === undefined
      ? undefined
      : ({ verb: named === 'edit' ? named : 'write', path: relative(place.top, resolve(path)) } as const);
  const found = guard && change ? actionsOfChange(change, place.top, guard.profile.paths)[0]?.intent : named;
  const intent = INTENTS.find((each) => each === found) ?? 'run';
  const decision = guard ? decide(guard.profile, guard.progress, intent) : 'allow';
  const reason = guard && decision !== 'allow' ? describePhase(guard.profile, guard.progress) : null;
  const allowed = decision === 'allow' || decision === 'advise';
  const record = {
    intent,
    decision,
    allowed,
    phase: guard ? phaseOf(guard.profile, guard.progress).name : null,
    reason,
  };
  await printRecords(args.json, [record], () => [intent, decision, reason]);
  return Number(!allowed);
}

export async function activeGuard(place: GuardPlace): Promise<Guard> {
  const guard = await currentGuard(place);
  if (!guard) throw new DispatchError('refused', 'no guard is active', "'dispatch guard start tdd' starts one");
  return guard;
}

export function placeOfPerson(): GuardPlace {
  const place = findGuardPlace();
  if (place.isTask && process.env.DISPATCH_RUN)
    throw new DispatchError('refused', 'a worker cannot do that to its guard', "ask with 'dispatch ipc-ask'");
  return place;
}

export async function printGuard(args: GuardArguments, guard: Guard | undefined): Promise<number> {
  if (!guard) {
    if (args.json) printJson([INACTIVE]);
    else notice('no guard is active');
    return 0;
  }
  const { profile, progress, since } = guard;
  const { name: phase, provides, allow = null, block = null } = phaseOf(profile, progress);
  const next = describePhase(profile, progress);
  const record = {
    active: true,
    profile: profile.name,
    phase,
    strictness: profile.strictness,
    cycle: progress.cycle,
    since,
    provides,
    allow,
    block,
    next,
  };
  await printRecords(args.json, [record], () => [profile.name, phase, profile.strictness, next.replace(/^.*?\. /, '')]);
  return 0;
}
