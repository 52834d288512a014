import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { notice } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { parseValue, word } from '../../config/values.ts';
import { setHook } from '../../guard/install.ts';
import { findGuardPlace } from '../../guard/store.ts';
import { findExecutable } from '../../process/find-executable.ts';
import { shellQuote } from '../../process/quote.ts';
import { LAUNCHER } from '../../task/environment.ts';
import type { GuardArguments } from './options.ts';

const AGENTS = ['claude', 'gemini', 'codex'] as const;

export function install(args: GuardArguments, named: readonly string[]): Promise<number> {
  // npx puts its own directory on PATH for one command, and takes seconds to start.
  const found = findExecutable('dispatch', process.env.PATH);
  const program =
    found && !found.includes('/node_modules/') ? 'dispatch' : `${shellQuote(process.execPath)} ${shellQuote(LAUNCHER)}`;
  return change(args, named, `${program} guard hook`);
}

export function uninstall(args: GuardArguments, named: readonly string[]): Promise<number> {
  return change(args, named, undefined);
}

async function change(args: GuardArguments, named: readonly string[], command: string | undefined): Promise<number> {
  const dir = args.has('global') ? homedir() : findGuardPlace().top;
  const used = AGENTS.filter((agent) => existsSync(join(dir, `.${agent}`)));
  const agents =
    named.length > 0
      ? named.map((name) => parseValue(word(AGENTS), name, 'the agent'))
      : used.length > 0
        ? used
        : [AGENTS[0]];
  for (const agent of agents) {
    const { path, isChanged } = await setHook(dir, agent, command, args.has('dryRun'));
    const outcome = !isChanged ? 'unchanged' : command ? 'installed' : 'removed';
    await printRecords(args.json, [{ agent, outcome, path }], () => [agent, outcome, relative('.', path)]);
    if (command && agent === 'codex') notice('Codex skips a hook, without a word, until you have trusted it there');
  }
  return 0;
}
