import { ANY_NUMBER, defineCommand } from '../cli/command.ts';
import { idsOrAll } from '../cli/input.ts';
import { isTerminal, notice, printJson, report, STDOUT, write } from '../cli/output.ts';
import { printRecords } from '../cli/records.ts';
import type { DispatchError } from '../errors/dispatch-error.ts';
import type { Summary } from '../task/formats.ts';
import { ID_RULE } from '../task/id.ts';
import { TaskLoader } from '../task/load.ts';
import { existingTaskDir, findProject, listTasks, type Project } from '../task/project.ts';
import { isClosed } from '../task/state.ts';
import { summarise } from '../task/summary.ts';

export const command = defineCommand({
  operands: '[ID...|-]',
  count: ANY_NUMBER,
  options: {
    graph: { flag: '--graph', help: 'draw which tasks come after which' },
    watch: { flag: '-w, --watch', help: 'keep it up to date; into a pipe, print each change', excludes: ['graph'] },
    all: { flag: '-a, --all', help: 'on a terminal, show merged and discarded tasks too' },
  },
  async run(args) {
    const project = findProject();
    const ids = idsOrAll(args.operands);
    for (const id of ids ?? []) existingTaskDir(project, id);
    if (args.has('watch'))
      return (await import('./shared/watch-status.ts')).watchStatus(project, ids, args.has('all'), args.json, pipedRow);
    const listed = ids ? { ids, misnamed: [] } : listTasks(project);
    const problems: DispatchError[] = [];
    const forPerson = isTerminal(STDOUT) && !args.json;
    const tasks = await new TaskLoader(project).mapAll(listed.ids, (task) => {
      if (forPerson && !ids && !args.has('all') && isClosed(task)) return undefined;
      if (task.problem) problems.push(task.problem);
      return summarise(task);
    });
    const shown = tasks.filter((task) => task !== undefined);
    const heading = ['TASK', 'STATE', 'PLAN', 'MODEL', 'ABOUT'];
    if (args.has('graph')) await printGraph(project, shown, args.json);
    else await printRecords(args.json, shown, forPerson ? terminalRow : pipedRow, heading);

    report(problems);
    for (const dir of listed.misnamed) notice(`${dir}: not a task, since ${ID_RULE}`);
    if (forPerson && shown.length === 0 && !ids) {
      notice(
        tasks.length > 0
          ? "no open tasks; '--all' shows the rest"
          : `no tasks yet; start one with 'dispatch run "TITLE"'`,
      );
    }
    return 0;
  },
});

async function printGraph(project: Project, tasks: readonly Summary[], json: boolean): Promise<void> {
  const [{ ancestry }, { drawGraph }] = await Promise.all([
    import('../task/graph.ts'),
    import('./shared/draw-graph.ts'),
  ]);
  const nodes = await ancestry(
    project,
    tasks.map(({ id }) => id),
  );
  if (json) printJson(nodes.map(({ id, state, after }) => ({ id, state, after })));
  else write(STDOUT, drawGraph(nodes));
}

function pipedRow({ id, state, plan, model, title, detail }: Summary): string[] {
  return [id, state, `${plan.done}/${plan.total}`, model ?? '-', title, detail ?? ''];
}

/** What needs attention takes the place of the title, which the id already gives away. */
function terminalRow(task: Summary): string[] {
  const isQuiet = task.state === 'done' || task.state === 'merged';
  return [...pipedRow(task).slice(0, 4), isQuiet ? task.title : (task.detail ?? task.title)];
}
