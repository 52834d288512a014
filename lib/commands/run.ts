import { type CreatedTask, createTask } from '../brief/create.ts';
import { startDrafting, subjectOf } from '../brief/draft.ts';
import { defineCommand, ONE_OR_MORE } from '../cli/command.ts';
import { textOperand } from '../cli/input.ts';
import { INTERRUPTED } from '../cli/interrupt.ts';
import { gravest, isTerminal, notice, report, STDERR, write } from '../cli/output.ts';
import { loadConfig } from '../config/config.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { isFile } from '../files/read.ts';
import { spawnTasks } from '../reconcile/spawn.ts';
import { findProject } from '../task/project.ts';
import { BRIEF_OPTIONS, taskRequest } from './shared/brief-options.ts';
import { followTasks } from './shared/follow.ts';
import { printOutcomes, tellOfRoutes } from './shared/print-states.ts';
import { suggestCheck } from './shared/suggest-check.ts';

export const command = defineCommand({
  operands: 'TITLE|FILE...',
  count: ONE_OR_MORE,
  options: { ...BRIEF_OPTIONS, merge: { flag: '--merge', help: 'merge the tasks that end as done' } },
  async run(args) {
    const files = args.operands.filter(isTaskFile);
    const titles = args.operands.filter((operand) => !files.includes(operand));
    checkTitles(titles);
    if (args.has('id') && args.operands.length > 1)
      throw new DispatchError('input', "'--id' names one task, but several titles are given");
    const project = findProject();
    await loadConfig(project);
    const request = taskRequest(args);
    const subjects = titles.map((title) => subjectOf(textOperand(title)));
    const imported =
      files.length > 0
        ? await (await import('./shared/import-files.ts')).importFiles(project, files, request, false)
        : undefined;
    const made: CreatedTask[] = [...(imported?.tasks ?? [])];
    const draftOf = subjects.length > 0 ? await startDrafting(project, request) : undefined;
    for (const draft of draftOf ? await Promise.all(subjects.map(draftOf)) : [])
      made.push(await createTask(project, draft, request.id));
    await suggestCheck(project, made[0]);
    const created = made.map(({ id }) => id);
    const { tasks: started, failures, damaged, paused } = await spawnTasks(project, created);
    const ids = started.map(({ id }) => id);
    report([...damaged, ...(paused ? [paused] : [])]);
    tellOfRoutes(started);
    const refusal = report([...(imported?.refusals ?? []), ...failures]);
    for (const id of created) if (!ids.includes(id)) notice(`'${id}' is saved; start it with 'dispatch spawn ${id}'`);

    const detach = (): void => {
      write(STDERR, '\n');
      notice(`detached; the work goes on. Follow it with 'dispatch wait ${ids.join(' ')}'`);
      process.exit(INTERRUPTED);
    };
    process.once('SIGINT', detach);
    const tasks = await followTasks(project, { ids }, true);
    process.off('SIGINT', detach);

    const ready = tasks.filter(({ state, result }) => state === 'done' && result?.branch).map(({ id }) => id);
    const toMerge = args.has('merge') ? ready : [];
    const outcome = await printOutcomes(
      args.json,
      tasks.filter(({ id }) => !toMerge.includes(id)),
    );
    if (toMerge.length === 0) {
      if (ready.length > 0 && isTerminal(STDERR))
        notice(`look with 'dispatch diff ${ready.join(' ')}', then 'dispatch merge ${ready.join(' ')}'`);
      return gravest(refusal, outcome);
    }
    const { mergeEach } = await import('./shared/merge-each.ts');
    return gravest(refusal, outcome, await mergeEach(project, toMerge, args.json, { squash: true, dryRun: false }));
  },
});

/** Each title starts a paid agent, so what looks like a slip is refused. */
function checkTitles(titles: readonly string[]): void {
  if (
    titles.length > 2 &&
    titles.every((title) => /^\S+$/.test(title)) &&
    titles.some((title) => /^\p{Ll}/u.test(title))
  ) {
    throw new DispatchError(
      'input',
      `this would start ${titles.length} tasks of one word each`,
      'put quotes around the title',
    );
  }
}

/** One word with such an ending is a file even if there is none, so that a misspelt name starts nothing. */
function isTaskFile(operand: string): boolean {
  return /\.(md|markdown|txt)$/i.test(operand) && (isFile(operand) || !/\s/.test(operand));
}
