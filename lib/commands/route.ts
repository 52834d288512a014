import { ANY_NUMBER, type Arguments, DRY_RUN, defineCommand } from '../cli/command.ts';
import { neededIds } from '../cli/input.ts';
import { notice, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { loadConfig } from '../config/config.ts';
import { Complexity, LEVELS, Names, parseValue } from '../config/values.ts';
import { type Forced, Router, writeRoute } from '../route/route.ts';
import { existingTaskDir, findProject } from '../task/project.ts';
import { chooseFormat } from './shared/choose-format.ts';
import { forEachTask } from './shared/each-task.ts';
import { formatOption, LINE_FORMATS } from './shared/format-line.ts';
import { explainRoute, routeLine } from './shared/format-route.ts';

const OPTIONS = {
  model: { flag: '--model MODEL', help: 'use this model, alias or backend, whatever the brief says' },
  backend: { flag: '--backend BACKEND', help: 'use this backend, with the model that suits the task' },
  complexity: { flag: '--complexity LEVEL', help: 'route it as this level, or this score', choices: LEVELS },
  allow: { flag: '--allow NAMES', help: 'use only these backends or models', repeats: true },
  deny: { flag: '--deny NAMES', help: 'use none of these', repeats: true },
  explain: { flag: '--explain', help: 'give the score, its evidence and the pool' },
  format: formatOption('ROUTE'),
  dryRun: { flag: DRY_RUN, help: 'print the choice and write nothing' },
} as const;

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: OPTIONS,
  async run(args) {
    const [project, format, forced] = [findProject(), chooseFormat(args, LINE_FORMATS), forcedBy(args)];
    const [ids, config] = [neededIds(args.operands), await loadConfig(project)];
    const router = new Router(project, config);
    return forEachTask(ids, async (id) => {
      const dir = existingTaskDir(project, id);
      const route = await router.choose(dir, forced, format !== 'text' || args.has('explain'));
      if (!args.has('dryRun')) writeRoute(dir, route);
      if (route.warning) notice(`'${id}': ${route.warning}`);
      if (format === 'line') write(STDOUT, routeLine(config, id, route));
      else await printRecords(format === 'json', [{ id, ...route }], ({ model, backend }) => [id, model, backend]);
      if (args.has('explain') && format !== 'json') write(STDOUT, explainRoute(config, route));
    });
  },
});

function forcedBy(args: Arguments<keyof typeof OPTIONS>): Forced {
  const complexity = args.value('complexity');
  const names = (list: 'allow' | 'deny'): string[] =>
    args.values(list).flatMap((text) => parseValue(Names, text, `'--${list}'`));
  return {
    model: args.value('model'),
    backend: args.value('backend'),
    complexity: complexity === undefined ? undefined : parseValue(Complexity, complexity, "'--complexity'"),
    allow: names('allow'),
    deny: names('deny'),
  };
}
