import { type Arguments, DRY_RUN } from '../../cli/command.ts';
import type { ConfigFile } from '../../config/edit.ts';
import type { Project } from '../../task/project.ts';

export const OPTIONS = {
  global: { flag: '--global', help: "use ~/.dispatch/config.yaml alone, not the project's file" },
  showOrigin: { flag: '--show-origin', help: 'list, get: say where each value is set' },
  weight: { flag: '--weight N', help: "add: a model's weight, 1 to 10, for automatic routing" },
  dryRun: { flag: DRY_RUN, help: 'check and print the change, and write nothing' },
} as const;

export type OptionName = keyof typeof OPTIONS;

export interface ConfigRequest {
  readonly project: Project;
  readonly file: ConfigFile;
  readonly operands: readonly string[];
  readonly args: Arguments<OptionName>;
}

export type ConfigAction = (request: ConfigRequest) => Promise<number>;
