import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { OPTIONS, type OptionName } from './guard/options.ts';
import { defineAction, runAction } from './shared/choose-action.ts';

const action = defineAction<OptionName>;

const ACTIONS = {
  status: action('', [], async () => (await import('./guard/workflow.ts')).status),
  list: action('', [], async () => (await import('./guard/workflow.ts')).list),
  start: action('PROFILE...', ['strictness'], async () => (await import('./guard/workflow.ts')).start),
  stop: action('', [], async () => (await import('./guard/workflow.ts')).stop),
  reset: action('', [], async () => (await import('./guard/workflow.ts')).reset),
  check: action('INTENT [PATH]', [], async () => (await import('./guard/workflow.ts')).check),
  satisfy: action('CAPABILITY', ['force'], async () => (await import('./guard/satisfy.ts')).satisfy),
  hook: action('', ['taskDir'], async () => (await import('./guard/hook.ts')).hook),
  install: action('[AGENT]...', ['global', 'dryRun'], async () => (await import('./guard/install.ts')).install),
  uninstall: action('[AGENT]...', ['global', 'dryRun'], async () => (await import('./guard/install.ts')).uninstall),
  scan: action('[FILE]', ['rules', 'turn', 'stateFile'], async () => (await import('./guard/scan.ts')).scan),
};

export const command = defineCommand({
  operands: `[${Object.keys(ACTIONS).join('|')}] [ARGUMENT]...`,
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('guard', ACTIONS, OPTIONS, args),
});
