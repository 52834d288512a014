import { isUnchecked } from '../../brief/check.ts';
import type { CreatedTask } from '../../brief/create.ts';
import { notice } from '../../cli/output.ts';
import { findTestCommand } from '../../gates/test-command.ts';
import { shellQuote } from '../../process/quote.ts';
import { readBrief } from '../../task/brief.ts';
import type { Project } from '../../task/project.ts';

export async function suggestCheck(project: Project, task: CreatedTask | undefined): Promise<void> {
  const command = task && findTestCommand(project.root);
  if (!command) return;
  const brief = await readBrief(task.dir);
  if (brief.verify.length > 0) return;
  // A broken configuration is reported by the commands that need it.
  const config = await (await import('../../config/config.ts')).loadConfig(project).catch(() => undefined);
  if (!config || !(await isUnchecked(project, config, brief))) return;
  notice(
    `no check is set, so nothing will be tested; add --verify ${shellQuote(command)}, or 'verify: ${command}' to .dispatch/config.yaml`,
  );
}
