import { ANY_NUMBER, type Arguments, DRY_RUN, defineCommand } from '../cli/command.ts';
import { notice, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { loadConfig } from '../config/config.ts';
import { parseDuration } from '../config/duration.ts';
import { parseValue, word } from '../config/values.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { installSchedule, KINDS, readSchedules, type Schedule, uninstallSchedules } from '../schedule/schedule.ts';
import { TRACKER_TOKENS } from '../task/environment.ts';
import { findProject } from '../task/project.ts';
import { defineAction, runAction } from './shared/choose-action.ts';

const OPTIONS = {
  with: { flag: '--with SCHEDULER', help: 'install: cron, systemd or launchd', choices: KINDS },
  every: { flag: '--every DURATION', help: 'install: how often; 5m by default' },
  dryRun: { flag: DRY_RUN, help: 'install: print the file; uninstall: say what would go. Change nothing' },
} as const;
type Name = keyof typeof OPTIONS;

const ACTIONS = {
  status: defineAction<Name>('', [], async () => status),
  install: defineAction<Name>('', ['with', 'every', 'dryRun'], async () => install),
  uninstall: defineAction<Name>('', ['dryRun'], async () => uninstall),
};

export const command = defineCommand({
  operands: '[status|install|uninstall]',
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('schedule', ACTIONS, OPTIONS, args),
});

async function status({ json }: Arguments<Name>): Promise<number> {
  const project = findProject();
  const found = await readSchedules(project, await loadConfig(project));
  await print(json, found);
  const isFine = found.length > 0 && found.every(({ state }) => state === 'installed');
  if (!isFine) notice(`${found.length > 0 ? '' : 'this project has no schedule; '}run 'dispatch schedule install'`);
  return Number(!isFine);
}

async function install(args: Arguments<Name>): Promise<number> {
  const [named, every, dryRun] = [args.value('with'), args.value('every'), args.has('dryRun')];
  const kind = named === undefined ? undefined : parseValue(word(KINDS), named, "'--with'");
  const minutes = every === undefined ? undefined : parseDuration(every, "'--every'") / 60_000;
  if (minutes !== undefined && (minutes < 1 || !Number.isInteger(minutes)))
    throw new DispatchError('input', `'--every' must be whole minutes, such as 5m, not '${every}'`);
  const project = findProject();
  const schedule = await installSchedule(project, await loadConfig(project), { kind, minutes, dryRun });
  const { files } = schedule;
  if (dryRun && !args.json)
    write(STDOUT, files.map(({ path, text }) => (files.length > 1 ? `# ${path}\n` : '') + text).join('\n'));
  else await print(args.json, [schedule]);
  const secrets = Object.keys(process.env).filter(
    (name) => TRACKER_TOKENS.test(name) || /_(API_KEY|OAUTH_TOKEN)$/.test(name),
  );
  if (secrets.length > 0) notice(`the schedule does not get ${secrets.join(', ')}; see 'dispatch help schedule'`);
  if (!dryRun && schedule.scheduler === 'systemd')
    notice("to keep it running while you are logged out, run 'loginctl enable-linger'");
  return 0;
}

async function uninstall(args: Arguments<Name>): Promise<number> {
  const removed = await uninstallSchedules(findProject(), args.has('dryRun'));
  await print(args.json, removed);
  if (removed.length === 0) notice('this project has no schedule');
  return 0;
}

function print(json: boolean, schedules: readonly Schedule[]): Promise<void> {
  return printRecords(json, schedules, ({ scheduler, state, detail, log }) => [scheduler, state, detail, log]);
}
