import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { defineAction, runAction } from './shared/choose-action.ts';
import { OPTIONS, type OptionName } from './sync/options.ts';

const action = defineAction<OptionName>;

const ACTIONS = {
  status: action('[DIR]...', ['check'], async () => (await import('./sync/status.ts')).status),
  diff: action('[DIR]', ['verbose'], async () => (await import('./sync/diff.ts')).diff),
  pull: action(
    '[DIR]',
    ['continue', 'abort', 'ours', 'theirs', 'resolve'],
    async () => (await import('./sync/pull.ts')).runPull,
  ),
  push: action(
    '[DIR]',
    ['files', 'deletions', 'secrets', 'message', 'edit'],
    async () => (await import('./sync/push.ts')).runPush,
  ),
  init: action(
    '[DIR]',
    ['from', 'fromDir', 'ref', 'dirs', 'strategy'],
    async () => (await import('./sync/begin.ts')).runInit,
  ),
  setup: action('[DIR]', ['remote', 'from', 'ref'], async () => (await import('./sync/begin.ts')).runSetup),
  track: action('[PATTERN]...', ['dirs', 'list'], async () => (await import('./sync/track.ts')).runTrack),
  untrack: action('PATTERN...', ['dirs'], async () => (await import('./sync/track.ts')).runUntrack),
  undo: action('[DIR]', [], async () => (await import('./sync/undo.ts')).runUndo),
};

export const command = defineCommand({
  operands: `[${Object.keys(ACTIONS).join('|')}] [ARGUMENT]...`,
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('sync', ACTIONS, OPTIONS, args),
});
