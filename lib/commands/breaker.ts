import { existsSync } from 'node:fs';
import { ANY_NUMBER, type Arguments, defineCommand } from '../cli/command.ts';
import { notice, printJson, report } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { loadConfig } from '../config/config.ts';
import { formatTime } from '../config/duration.ts';
import { Duration, parseValue } from '../config/values.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { CLOSED, changeBreaker, describeOpen, opened, readBreaker } from '../task/breaker.ts';
import { endCooldown, readCooldowns } from '../task/cooldown.ts';
import { dispatchPath, findProject, type Project } from '../task/project.ts';
import { defineAction, runAction } from './shared/choose-action.ts';

const OPTIONS = {
  duration: { flag: '--for DURATION', help: "trip: stay open this long, not 'breaker.cooldown'" },
} as const;

type Name = keyof typeof OPTIONS;

const ACTIONS = {
  status: defineAction<Name>('', [], async () => printStatus),
  check: defineAction<Name>('', [], async () => check),
  trip: defineAction<Name>('[REASON]', ['duration'], async () => trip),
  reset: defineAction<Name>('', [], async () => reset),
};

export const command = defineCommand({
  operands: '[status|check|trip [REASON]|reset]',
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('breaker', ACTIONS, OPTIONS, args),
});

async function printStatus({ json }: Arguments<Name>): Promise<number> {
  const project = findProject();
  const [{ open, failed, problem }, { active, problems }] = [readBreaker(project), readCooldowns(project)];
  const { threshold } = (await loadConfig(project)).breaker;
  const [state, cooldowns] = [
    open ? 'open' : 'closed',
    [...active.values()].map(({ version: _, ...cooldown }) => cooldown),
  ];
  report([...(problem ? [problem] : []), ...problems]);
  if (json) {
    printJson([
      { state, failures: failed.length, threshold, failed, since: null, until: null, reason: null, ...open, cooldowns },
    ]);
    return 0;
  }
  const rows = [
    [
      'breaker',
      state,
      `${failed.length}/${threshold || '-'}`,
      open && `until ${formatTime(open.until)}: ${open.reason}`,
    ],
    ...cooldowns.map(({ backend, failure, until, message }) => [
      backend,
      'cooling',
      failure,
      `until ${formatTime(until)}: ${message}`,
    ]),
  ];
  await printRecords(false, rows, (row) => row);
  return 0;
}

async function check(args: Arguments<Name>): Promise<number> {
  const { open, problem } = readBreaker(findProject());
  if (args.json) await printStatus(args);
  else if (open) notice(describeOpen(open));
  else report(problem ? [problem] : []);
  return open ? 75 : 0;
}

async function trip(args: Arguments<Name>, [reason]: readonly string[]): Promise<number> {
  const project = findProject();
  const [config, given] = [await loadConfig(project), args.value('duration')];
  const ms = given === undefined ? config.breaker.cooldownMs : parseValue(Duration, given, "'--for'");
  const breaker = await changeBreaker(project, (before) => opened(before, reason?.trim() || 'tripped by hand', ms));
  await (await import('../worker/announce.ts')).announceBreaker(project, config, breaker);
  return reconcileAndPrint(project, args);
}

async function reset(args: Arguments<Name>): Promise<number> {
  const project = findProject();
  await changeBreaker(project, () => CLOSED);
  endCooldown(project);
  const status = await reconcileAndPrint(project, args);
  // The reset stands whatever the tracker says, and the next pass closes the issue if this cannot.
  if (existsSync(dispatchPath(project, 'state', 'tracker'))) {
    const { closeBreakerIssue } = await import('../trackers/pass.ts');
    report(await closeBreakerIssue(project).catch((error: unknown) => [explainError(error)]));
  }
  return status;
}

async function reconcileAndPrint(project: Project, args: Arguments<Name>): Promise<number> {
  const { failures } = await (await import('../reconcile/reconcile.ts')).reconcile(project);
  await printStatus(args);
  return report(failures);
}
