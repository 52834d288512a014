// Projects with tasks that really run.
import { cpSync, statSync } from 'node:fs';
import { say, withClis } from '../support/clis.js';
import { TestProject, which } from '../support/project.js';
import { floor, median, nodeStart, peaksOf, time } from './measure.js';

export const counts = (pattern, count) => (out) => (out.match(pattern)?.length ?? 0) === count;
const numbers = (count) => Array.from({ length: count }, (_, at) => at + 1);

/** A task whose worker is running, and stays so, with `items` more items in its plan. */
export function runningTask(items) {
  const project = new TestProject();
  project.brief('busy', ['sleep 600'], '--model', 'shell', ...numbers(items).flatMap((n) => ['--step', `Item ${n}`]));
  project.ok('spawn', 'busy');
  project.sh('until [ -s .dispatch/tasks/busy/runs/001/stdout.log ]; do sleep 0.02; done');
  return project;
}

/** Each task writes a file, in a worktree. With `oneByOne`, each has a `brief` of its own, and not a line of a spec. */
export function runTasks(project, count, { oneByOne = false, env } = {}) {
  project.write(
    '../spec.md',
    numbers(count)
      .map((n) => `- [ ] (P) $ echo ${n} > f${n}.txt\n`)
      .join(''),
  );
  const briefs = oneByOne
    ? `for n in $(seq ${count}); do dispatch brief "Task $n" --step "\\$ echo $n > f$n.txt"; done`
    : 'dispatch brief --from ../spec.md';
  return timeToDone(project, briefs, count, env);
}

/** From the first brief until all are done. Each must have committed a file. */
export function timeToDone(project, briefs, count, env) {
  const script = `${briefs} | dispatch spawn | dispatch wait -`;
  const before = project.git('for-each-ref', '--no-merged=trunk', 'refs/heads').match(/\tref/g)?.length ?? 0;
  const ms = time(['sh', '-c', script], { project, env, onAllCores: true, check: counts(/\tdone\t/g, count) });
  if (!counts(/\tref/g, before + count)(project.git('for-each-ref', '--no-merged=trunk', 'refs/heads')))
    throw new Error('a task has no commit');
  return ms;
}

export async function fiftyTasks(options) {
  const [values, floors] = [[], []];
  for (let round = 0; round < 3; round++) {
    const project = new TestProject();
    const starts = () => numbers(15).map(() => nodeStart({ project, onAllCores: true }));
    const [before, ms] = [starts(), runTasks(project, 50, options)];
    await project.quiet();
    const start = median([...before, ...starts()]);
    values.push(ms / 50 / start);
    floors.push(median(numbers(11).map((n) => time(floor('task', `b${n}`), { project, onAllCores: true }))) / start);
  }
  const all = values.map((value) => value.toFixed(2)).join(', ');
  return { value: median(values), note: `of ${all}; bare, one at a time ${median(floors).toFixed(2)}` };
}

const finished = new Map();

/** Up to 1,000 have run. Any more are copies of those. */
export async function finishedTasks(count) {
  if (!finished.has(count)) {
    const project = new TestProject();
    if (count <= 1000) runTasks(project, count);
    else {
      const real = await finishedTasks(1000);
      const ids = real.json('status').map(({ id }) => id);
      project.write('.dispatch/.gitignore', real.read('.dispatch/.gitignore'));
      for (const n of numbers(count)) cpSync(real.task(ids[n % 1000]), project.task(`t${n}`), { recursive: true });
    }
    await project.quiet();
    finished.set(count, project);
  }
  return finished.get(count);
}

/** An agent that prints so many megabytes of its stream. Gives the time to done, and each command's peak memory. */
export async function longLog(megabytes) {
  const text = { type: 'assistant', message: { content: [{ type: 'text', text: 'and so on '.repeat(92) }] } };
  const project = withClis({
    claude: `yes '${JSON.stringify(text)}' | head -n ${megabytes * 1000}
      touch f; dispatch tick >/dev/null; ${say({ type: 'result', is_error: false, result: 'The end', total_cost_usd: 0.5 })}`,
  });
  project.tool('yes', `exec ${which('yes')} "$@"`);
  let ms;
  const peaks = await peaksOf(project, (env) => {
    ms = timeToDone(project, 'dispatch brief Talk --model sonnet', 1, env);
  });
  const isWhole = statSync(project.task('talk', 'runs/001/stdout.log')).size > megabytes * 0.98e6;
  if (!isWhole || project.readJson(project.task('talk', 'result.json')).usage.cost_usd !== 0.5)
    throw new Error('the log was not read to its end');
  return { project, ms, peaks };
}
