import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { PROJECT_CONFIG, USER_CONFIG } from '../config/settings.ts';
import { findProject } from '../task/project.ts';
import { type ConfigAction, OPTIONS, type OptionName } from './config/options.ts';
import { type Action, defineAction, runAction } from './shared/choose-action.ts';

const reading = (): Promise<typeof import('./config/read.ts')> => import('./config/read.ts');
const changing = (): Promise<typeof import('./config/change.ts')> => import('./config/change.ts');

const ACTIONS = {
  list: action('', ['global', 'showOrigin'], async () => (await reading()).list),
  get: action('KEY', ['global', 'showOrigin'], async () => (await reading()).get),
  set: action('KEY VALUE...', ['global', 'dryRun'], async () => (await changing()).set),
  unset: action('KEY', ['global', 'dryRun'], async () => (await changing()).unset),
  add: action(
    'model|alias NAME [BACKEND|MODEL] [PROMPT]',
    ['global', 'dryRun', 'weight'],
    async () => (await changing()).add,
  ),
  remove: action('model|alias NAME', ['global', 'dryRun'], async () => (await changing()).remove),
  edit: action('', ['global', 'dryRun'], async () => (await changing()).edit),
  migrate: action('', ['global', 'dryRun'], async () => (await changing()).migrate),
  detect: action('', [], async () => (await import('./config/detect.ts')).detect),
};

export const command = defineCommand({
  operands: `[${Object.keys(ACTIONS).join('|')}] [ARGUMENT]...`,
  count: ANY_NUMBER,
  options: OPTIONS,
  run: (args) => runAction('config', ACTIONS, OPTIONS, args),
});

function action(usage: string, takes: readonly OptionName[], load: () => Promise<ConfigAction>): Action<OptionName> {
  return defineAction(usage, takes, async () => async (args, operands) => {
    const [project, name] = [findProject(), args.has('global') ? USER_CONFIG : PROJECT_CONFIG];
    const file = { root: project.root, name, dryRun: args.has('dryRun') };
    return (await load())({ project, file, operands, args });
  });
}
