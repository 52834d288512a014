import { ANY_NUMBER, type Arguments, defineCommand } from '../cli/command.ts';
import { idsOrAll } from '../cli/input.ts';
import { INTERRUPTED, onInterrupt } from '../cli/interrupt.ts';
import { gravest, notice } from '../cli/output.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { findTestCommand } from '../gates/test-command.ts';
import { findProject, type Project } from '../task/project.ts';
import { runDir } from '../task/runs.ts';
import { forEachTask } from './shared/each-task.ts';
import { printVerdict } from './shared/format-gates.ts';

const OPTIONS = {
  review: { flag: '--review', help: 'ask the reviewer too' },
  model: { flag: '--model MODEL', help: "without an id: the reviewer's model" },
  verify: { flag: '--verify COMMAND', help: 'without an id: a check that must pass', repeats: true },
  scope: { flag: '--scope GLOB', help: 'without an id: the files that may be changed', repeats: true },
  mode: { flag: '--mode MODE', help: 'without an id: the mode to hold the changes to' },
} as const;

export const command = defineCommand({
  operands: '[ID...|-]',
  count: ANY_NUMBER,
  options: OPTIONS,
  async run(args) {
    const [project, ids] = [findProject(), idsOrAll(args.operands)];
    return ids ? verifyTasks(project, ids, args) : verifyOwn(project, args);
  },
});

async function verifyTasks(
  project: Project,
  ids: readonly string[],
  args: Arguments<keyof typeof OPTIONS>,
): Promise<number> {
  const misplaced = (['model', 'verify', 'scope', 'mode'] as const).find(args.has);
  if (misplaced)
    throw new DispatchError(
      'input',
      `'--${misplaced}' is for your own changes`,
      "a task's gates are in its brief: 'dispatch brief --edit ID'",
    );
  const [{ verifyTask }, { waitForTasks }] = await Promise.all([
    import('../reconcile/retry.ts'),
    import('../reconcile/wait.ts'),
  ]);
  let verdict = 0;
  const refusal = await forEachTask(ids, async (id) => {
    await verifyTask(project, id, args.has('review'));
    for (const { state, reason, detail, dir, result } of await waitForTasks(project, { ids: [id] })) {
      const { gates = [], criteria, review, run = 0 } = result ?? {};
      verdict = gravest(
        verdict,
        await printVerdict(args.json, { id, state, reason, detail, gates, criteria, review, logs: runDir(dir, run) }),
      );
    }
  });
  return gravest(refusal, verdict);
}

async function verifyOwn(project: Project, args: Arguments<keyof typeof OPTIONS>): Promise<number> {
  const { verifyOwnChanges } = await import('../gates/own-changes.ts');
  const signal = onInterrupt();
  const {
    verdict: { state, reason, detail },
    gates,
    review,
    logDir,
  } = await verifyOwnChanges(project, {
    verify: args.values('verify'),
    scope: args.values('scope'),
    mode: args.value('mode'),
    review: args.has('review') || args.has('model'),
    model: args.value('model'),
    signal,
  });
  if (signal.aborted) return INTERRUPTED;
  const suggested = state === 'done' && !gates.some(({ command }) => command) && findTestCommand(project.root);
  if (suggested) notice(`to run the tests, put 'verify: ${suggested}' in .dispatch/config.yaml`);
  return printVerdict(args.json, { id: null, state, reason, detail, gates, review, logs: logDir });
}
