import { type Arguments, DRY_RUN } from '../../cli/command.ts';

export const OPTIONS = {
  strictness: {
    flag: '--strictness LEVEL',
    help: 'start: strict, standard or relaxed',
    choices: ['strict', 'standard', 'relaxed'],
  },
  force: { flag: '--force', help: 'satisfy: without the evidence' },
  global: { flag: '--global', help: 'install, uninstall: the settings in your home directory' },
  dryRun: { flag: DRY_RUN, help: 'install, uninstall: change nothing' },
  taskDir: { flag: '--task-dir DIR', help: 'hook: the task whose worker calls it' },
  rules: { flag: '--rules DIR', help: "scan: these rules, in place of the project's", repeats: true },
  turn: { flag: '--turn N', help: 'scan: the number of this turn; 1 by default' },
  stateFile: { flag: '--state-file FILE', help: 'scan: where to remember what has fired' },
} as const;

export type OptionName = keyof typeof OPTIONS;
export type GuardArguments = Arguments<OptionName>;
