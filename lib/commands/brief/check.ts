import { checkBrief } from '../../brief/check.ts';
import { neededIds } from '../../cli/input.ts';
import { gravest } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { loadConfig } from '../../config/config.ts';
import type { Project } from '../../task/project.ts';
import { forEachTask } from '../shared/each-task.ts';
import type { BriefArguments } from './options.ts';

export async function checkBriefs(project: Project, args: BriefArguments): Promise<number> {
  const config = await loadConfig(project);
  let verdict = 0;
  const status = await forEachTask(neededIds([...args.values('from'), ...args.operands]), async (name) => {
    const checked = await checkBrief(project, config, name);
    if (!checked.ready) verdict = 1;
    await printRecords(args.json, [checked], ({ id, ready, lacks }) => [
      id,
      ready ? 'ready' : 'unready',
      lacks.map(({ message }) => message).join('; '),
    ]);
  });
  return gravest(status, verdict);
}
