import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { relative } from 'node:path';
import { ANY_NUMBER, type Arguments, DRY_RUN, defineCommand } from '../cli/command.ts';
import { isTerminal, notice, STDERR, STDIN, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { type Choices, configPath, type Found, formatConfig, survey, writeConfig } from '../setup/config.ts';
import { placeCopy, promptCopies, skillCopies, templateCopies } from '../setup/copies.ts';
import { findHookFolder, setHooks } from '../setup/hooks.ts';
import type { Step } from '../setup/step.ts';
import { findProject, type Project } from '../task/project.ts';

const OPTIONS = {
  yes: { flag: '-y, --yes', help: 'take what was detected, and ask nothing' },
  hooks: { flag: '--hooks', help: "run 'lint' before a commit and 'reconcile' after a merge" },
  prePush: { flag: '--pre-push', help: "with --hooks: run 'lint' before a push instead", needs: ['hooks'] },
  skill: { flag: '--skill', help: 'teach Claude Code or Codex to be a dispatcher' },
  agent: {
    flag: '--agent NAME',
    help: 'with --skill: claude or codex',
    repeats: true,
    choices: ['claude', 'codex'],
    needs: ['skill'],
  },
  global: { flag: '--global', help: 'with --skill: for all your projects', needs: ['skill'] },
  eject: { flag: '--eject', help: 'copy the prompts, or those that are named, for editing' },
  template: { flag: '--template', help: "lay the project out as a template for 'sync'" },
  undo: {
    flag: '--undo',
    help: 'take the hooks, the skill or the prompts out again',
    needs: ['hooks', 'skill', 'eject'],
  },
  force: {
    flag: '--force',
    help: 'replace or remove a skill or a prompt that has been edited',
    needs: ['skill', 'eject'],
  },
  dryRun: { flag: DRY_RUN, help: 'say what would be done, and change nothing' },
} as const;
type Name = keyof typeof OPTIONS;

export const command = defineCommand({
  operands: '[PROMPT]...',
  count: ANY_NUMBER,
  options: OPTIONS,
  async run(args) {
    if (args.operands.length > 0 && !args.has('eject'))
      throw new DispatchError('input', `unexpected argument '${args.operands[0]}'`, "'-C DIR' names another directory");
    const project = findProject();
    const isPart = (['hooks', 'skill', 'eject', 'template'] as const).some(args.has);
    await (isPart ? setUpParts(project, args) : setUpConfig(project, args));
    return 0;
  },
});

async function setUpParts(project: Project, args: Arguments<Name>): Promise<void> {
  const [undo, force, dryRun] = [args.has('undo'), args.has('force'), args.has('dryRun')];
  const copies = [
    ...(args.has('skill') ? skillCopies(args.has('global') ? homedir() : project.root, args.values('agent')) : []),
    ...(args.has('eject') ? promptCopies(project.root, args.operands) : []),
  ];
  const hooks = undo ? [] : ([args.has('prePush') ? 'pre-push' : 'pre-commit', 'post-merge'] as const);
  const layout = args.has('template') && !undo ? templateCopies(project.root) : [];
  const steps = [
    ...(args.has('hooks') ? setHooks(await findHookFolder(project), hooks, dryRun) : []),
    ...copies.map((copy) => placeCopy(copy, { undo, force, dryRun })),
    ...layout.map((copy) => placeCopy(copy, { undo, force: false, dryRun })),
  ];
  await printSteps(args.json, steps);
  if (steps.length === 0) notice('there is nothing to undo');
  if (steps.some(({ part, outcome }) => outcome === 'kept' && part !== 'template'))
    notice(`a file that differs from dispatch's own was kept; '--force' ${undo ? 'removes' : 'replaces'} it`);
}

async function setUpConfig(project: Project, args: Arguments<Name>): Promise<void> {
  const [path, dryRun] = [configPath(project), args.has('dryRun')];
  if (existsSync(path)) {
    await printSteps(args.json, [{ part: 'config', outcome: 'unchanged', path }]);
    return notice("there is a configuration already; 'dispatch doctor' checks it, and 'dispatch config' changes it");
  }
  const mustAsk = !args.has('yes') && !dryRun;
  if (mustAsk && !(isTerminal(STDIN) && isTerminal(STDERR)))
    throw new DispatchError('input', 'there is no terminal to ask on', "add '--yes' to take what is detected");
  const found = await survey(project);
  const choices = mustAsk ? await ask(found) : { ...found, default: null };
  const text = formatConfig(choices);
  const step = { ...writeConfig(project, text, dryRun), ...choices, text };
  if (dryRun && !args.json) return write(STDOUT, text);
  await printSteps(args.json, [step]);
  if (found.agents.length === 0) notice("no agent is installed; 'dispatch doctor' says how to get one");
  else if (!dryRun) notice(`commit it, then try 'dispatch run "TITLE"'; 'dispatch init -h' has more to set up`);
}

async function ask(found: Found): Promise<Choices> {
  const { askForOne, askForText, askYesOrNo } = await import('../cli/choose.ts');
  const ANY = 'whichever suits each task';
  const agent =
    found.agents.length > 1 ? await askForOne('Which agent should do the work?', [ANY, ...found.agents]) : ANY;
  const verify = await askForText('Which command must pass before a task is done?', found.verify ?? '');
  const setup = await askForText('What must run first in a new worktree, if anything?', found.setup ?? '');
  const isTracked =
    found.tracker &&
    (await askYesOrNo(`Take in issues from ${found.tracker} that are labelled 'ready-for-agent'?`, true));
  return {
    ...{ agents: found.agents, default: agent === ANY ? null : agent, verify: verify || null, setup: setup || null },
    tracker: isTracked ? found.tracker : null,
  };
}

function printSteps(json: boolean, steps: readonly Step[]): Promise<void> {
  return printRecords(json, steps, ({ part, outcome, path }) => [part, outcome, relative('.', path)]);
}
