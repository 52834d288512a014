import { realpathSync } from 'node:fs';
import { withoutTerminalCodes } from '../files/printable.ts';
import { findExecutable } from '../process/find-executable.ts';
import type { Backend } from './backend.ts';
import { claude } from './claude.ts';
import { codex } from './codex.ts';
import { copilot } from './copilot.ts';
import { cursor } from './cursor.ts';
import { gemini } from './gemini.ts';
import { opencode } from './opencode.ts';

/** The backend and model that need no agent: the runner runs the plan's `$ ` items itself. */
export const SHELL = 'shell';

/** In the order in which an installed one is chosen. */
export const AGENTS: ReadonlyMap<string, Backend> = new Map(
  Object.entries({ claude, codex, gemini, opencode, copilot, cursor }),
);

export function findAgent(backend: Backend, path?: string): string | undefined {
  return backend.executables
    .map((name) => findExecutable(name, path))
    .find((found) => found && !backend.namesake?.test(realpathSync(found)));
}

/** None if the CLI is not installed, or cannot list them. */
export async function listModels(backend: Backend): Promise<string[]> {
  const executable = findAgent(backend);
  return executable && backend.models ? backend.models.read(await askAgent(executable, backend.models.args)) : [];
}

/** What a CLI prints for a question that needs no model. Some print their help as an error. */
export async function askAgent(executable: string, args: readonly string[], withErrors = false): Promise<string> {
  const { execa } = await import('../process/execa.ts');
  const { stdout, stderr } = await execa(executable, args, { reject: false, stdin: 'ignore', timeout: 30_000 });
  return withoutTerminalCodes([stdout, withErrors && stderr].filter(Boolean).join('\n'));
}
