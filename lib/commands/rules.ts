import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { OPTIONS, type OptionName } from './rules/options.ts';
import { defineAction, runAction } from './shared/choose-action.ts';

const action = defineAction<OptionName>;

const ACTIONS = {
  list: action('', ['starter'], async () => (await import('./rules/look.ts')).list),
  show: action('ID', [], async () => (await import('./rules/look.ts')).show),
  test: action('[ID]...', ['judge', 'model'], async () => (await import('./rules/look.ts')).test),
  add: action(
    '[ID]...',
    [
      'starter',
      'lesson',
      'pattern',
      'engine',
      'files',
      'scope',
      'skip',
      'severity',
      'message',
      'bad',
      'good',
      'dryRun',
    ],
    async () => (await import('./rules/change.ts')).add,
  ),
  promote: action('ID...', [], async () => (await import('./rules/change.ts')).promote),
  demote: action('ID...', [], async () => (await import('./rules/change.ts')).demote),
  compile: action(
    '[FILE|ID]...',
    ['upgrade', 'force', 'model', 'dryRun'],
    async () => (await import('./rules/learn.ts')).compile,
  ),
  extract: action('[TASK]...', ['pr', 'model', 'dryRun'], async () => (await import('./rules/learn.ts')).extract),
  search: action('QUERY...', ['kind', 'limit'], async () => (await import('./rules/search.ts')).search),
  feedback: action(
    'FILE:LINE VERDICT [REASON]',
    ['rule', 'task', 'finding', 'category'],
    async () => (await import('./rules/feedback.ts')).feedback,
  ),
  report: action('[LOG]...', ['fix', 'dryRun'], async () => (await import('./rules/feedback.ts')).report),
};

export const command = defineCommand({
  operands: `[${Object.keys(ACTIONS).join('|')}] [ARGUMENT]...`,
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('rules', ACTIONS, OPTIONS, args),
});
