import { once } from 'node:events';
import { readFileSync, renameSync } from 'node:fs';
import { kill, until } from '../support/project.js';
import { floor, median } from './measure.js';
import { finishedTasks, runningTask } from './tasks.js';

export const pad = (number) => String(number).padStart(3, '0');

async function end({ child }) {
  kill(child.pid);
  await until(() => child.signalCode);
}

async function latencies(project, watcher, from) {
  const samples = [];
  for (let number = from; number <= from + 21; number++) {
    const stem = project.task('busy', 'ipc', pad(number));
    project.write(`${stem}.tmp`, `Question ${number}\n`);
    const started = performance.now();
    renameSync(`${stem}.tmp`, `${stem}.question`);
    while (!watcher.stdout.includes(`Question ${number}\n`)) await once(watcher.child.stdout, 'data');
    samples.push(performance.now() - started);
    project.ok('ipc-answer', 'busy', 'yes');
  }
  await end(watcher);
  // The first includes the start of the watcher itself.
  return samples.slice(1);
}

export async function questionToSentinel() {
  const project = runningTask(0);
  const ours = await latencies(project, project.start(['sentinel', '--follow', 'busy']), 1);
  const [file, ...first] = floor('watch', project.task('busy', 'ipc'));
  const bare = await latencies(project, project.start([], { file, first }), 30);
  return {
    value: median(ours),
    note: `slowest ${Math.max(...ours).toFixed(1)} ms; bare ${median(bare).toFixed(1)} ms`,
  };
}

/** Of one core, over 30 seconds in which nothing happens. It needs Linux's /proc. */
export async function idleSentinel(count) {
  const project = count > 0 ? await finishedTasks(count) : runningTask(0);
  if (count === 0) project.write(project.task('busy', 'ipc/001.question'), 'Which?\n');
  const sentinel = project.start(['sentinel', '--follow']);
  await until(() => sentinel.stdout.split('\n').length > Math.max(count, 1));
  const usedMs = () => {
    const fields = readFileSync(`/proc/${sentinel.child.pid}/stat`, 'utf8').split(' ');
    return (Number(fields[13]) + Number(fields[14])) * 10;
  };
  const pass = (ms) => new Promise((done) => setTimeout(done, ms));
  await pass(2000);
  const before = usedMs();
  await pass(30_000);
  const used = usedMs() - before;
  await end(sentinel);
  return { value: used / 300, note: `${used} ms in 30 s` };
}
