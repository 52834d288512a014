// Each job at one size and at ten times that. Neither time nor memory may grow more than the job.
import { rmSync } from 'node:fs';
import { serve } from '../support/dashboard.js';
import { kill, TestProject } from '../support/project.js';
import { stagedLint } from './lint.js';
import { dispatch, median, nodeStart, peaksOf, time } from './measure.js';
import { counts, finishedTasks, longLog, timeToDone } from './tasks.js';

/** A shared machine's speed drifts, so each time is divided by that of the node starts just after it. */
async function inStarts(measuring) {
  const [measured, around] = [await measuring, { project: new TestProject(), onAllCores: true }];
  return { ...measured, starts: measured.ms / median(Array.from({ length: 21 }, () => nodeStart(around))) };
}

/** `at` gives the milliseconds and the peaks for one size. */
function grows(name, size, at) {
  return {
    name,
    goal: 10,
    unit: 'times',
    async measure() {
      const [small, large] = [await inStarts(at(size / 10)), await inStarts(at(size))];
      const [from, to] = [small, large].map(({ peaks }) => Math.max(...Object.values(peaks)));
      return {
        value: Math.max(large.starts / small.starts, to / from),
        note: `${small.ms.toFixed(0)} to ${large.ms.toFixed(0)} ms; ${from.toFixed(0)} to ${to.toFixed(0)} MB`,
      };
    },
  };
}

/** For work that can be repeated: the median of five, and the memory of a sixth. */
async function repeated(project, work) {
  const samples = [];
  for (let round = 0; round < 5; round++) {
    samples.push(await work({}));
    await project.quiet();
  }
  return { ms: median(samples), peaks: await peaksOf(project, work) };
}

async function once(project, work) {
  let ms;
  const peaks = await peaksOf(project, (env) => {
    ms = work(env);
  });
  return { ms, peaks };
}

const command = ({ project, args, ...rest }) =>
  repeated(project, (env) => time(dispatch(...args()), { ...rest, project, env, onAllCores: true }));

let made = 0;

/** Its task is taken away again, so that the project stays as it was. */
async function oneMoreTask(project, env) {
  const id = `more-${++made}`;
  const ms = timeToDone(project, `dispatch brief More --id ${id} --step '$ touch ${id}'`, 1, env);
  await project.quiet();
  rmSync(project.task(id), { recursive: true });
  return ms;
}

const graphs = new Map();

/** Rows of five tasks, each after two of the row before. A task adds a line to its column's file, so a worktree stays small. */
async function graph(count) {
  if (graphs.has(count)) return graphs.get(count);
  const project = new TestProject();
  const ids = Array.from({ length: count }, (_, at) => `g${at}`);
  for (const [at, id] of ids.entries()) {
    const row = at - (at % 5) - 5;
    const after = row < 0 ? [] : [ids[at - 5], ids[row + ((at + 1) % 5)]];
    project.write(project.task(id, 'brief.md'), `---\nafter: [${after}]\n---\n`);
    project.write(project.task(id, 'plan.md'), `# Task ${id}\n\n- [ ] $ echo ${id} >> column${at % 5}\n`);
  }
  const ran = await once(project, (env) => timeToDone(project, `printf '%s\\n' ${ids.join(' ')}`, count, env));
  // The four rows above it are reached only in part.
  if (!counts(/^g/gm, count - 10)(project.git('grep', '-h', '^g', `dispatch/${ids.at(-1)}`)))
    throw new Error("the last task lacks its ancestors' work");
  graphs.set(count, { project, ...ran });
  return graphs.get(count);
}

const logs = new Map();
async function log(megabytes) {
  if (!logs.has(megabytes)) logs.set(megabytes, await longLog(megabytes));
  return logs.get(megabytes);
}

export const SCALE = [
  grows('status, 10000 tasks', 10_000, async (count) =>
    command({ project: await finishedTasks(count), args: () => ['status'], check: counts(/\tdone\t/g, count) }),
  ),
  grows('reconcile, 10000 tasks', 10_000, async (count) =>
    command({ project: await finishedTasks(count), args: () => ['reconcile'], check: (out) => out === '' }),
  ),
  grows('dashboard, 10000 tasks', 10_000, async (count) => {
    const project = await finishedTasks(count);
    return repeated(project, async (env) => {
      const started = performance.now();
      const own = project.env;
      project.env = { ...own, ...env };
      const server = await serve(project);
      project.env = own;
      const { repositories } = await (await fetch(`${server.url}api/snapshot.json`)).json();
      const ms = performance.now() - started;
      kill(server.child.pid, 'SIGTERM');
      await server.exit;
      if (repositories[0].tasks.length !== count) throw new Error('the dashboard lacks tasks');
      return ms;
    });
  }),
  grows('one more task, among 10000', 10_000, async (count) => {
    const project = await finishedTasks(count);
    return repeated(project, (env) => oneMoreTask(project, env));
  }),
  grows('graph of 500, run', 500, graph),
  grows('graph of 500, drawn', 500, async (count) =>
    command({ ...(await graph(count)), args: () => ['status', '--graph', '--json'], check: counts(/"done"/g, count) }),
  ),
  grows('graph of 500, merged', 500, async (count) => {
    const { project } = await graph(count);
    const check = (out) => counts(/\tmerged\t/g, count)(out) && counts(/^g/gm, count)(project.git('grep', '-h', '^g'));
    return once(project, (env) => time(dispatch('merge', '--all'), { project, env, check, onAllCores: true }));
  }),
  grows('repository of 50000 files', 50_000, (count) => {
    const files = Array.from({ length: count }, (_, at) => [`src/${at % 500}/${at}.txt`, `File ${at}\n`]);
    const project = new TestProject({ files: Object.fromEntries(files), commit: false });
    project.git('config', 'gc.auto', '0');
    project.commit('first');
    project.git('gc', '--quiet');
    return repeated(project, (env) => {
      const id = `change-${++made}`;
      const ms = timeToDone(project, `dispatch brief Change --id ${id} --step '$ touch ${id}'`, 1, env);
      return ms + time(dispatch('merge', id), { project, env, onAllCores: true, check: () => project.exists(id) });
    });
  }),
  grows('log of 1 GB, run', 1000, log),
  grows('log of 1 GB, printed', 1000, async (megabytes) => {
    const { project } = await log(megabytes);
    const check = (out) => Number(out) >= megabytes * 1000;
    return once(project, (env) =>
      time(['sh', '-c', 'dispatch logs talk | wc -l'], { project, env, check, onAllCores: true }),
    );
  }),
  grows('lint, 20000 added lines', 20_000, (count) => command(stagedLint(count))),
];
