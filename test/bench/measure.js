// Times are in node starts: multiples of `node -e 0`, run in turns with the work so that both see the same machine.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, which } from '../support/project.js';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

// The cores of a virtual machine can differ in speed by a third, and two commands run in turns tend to keep one each.
const ON_ONE_CORE = which('taskset') ? [which('taskset'), '-c', '0'] : [];

export const dispatch = (...args) => [process.execPath, BIN, ...args];
export const floor = (...args) => [process.execPath, join(import.meta.dirname, 'floors.cjs'), ...args];

/** Runs a command, which must give the right result. */
export function time(command, { project, env, onAllCores, input, status = 0, check = () => true }) {
  const [file, ...words] = [...(onAllCores ? [] : ON_ONE_CORE), ...command];
  const options = { cwd: project.dir, env: { ...project.env, ...env }, encoding: 'utf8', input, maxBuffer: 1 << 28 };
  const started = performance.now();
  const result = spawnSync(file, words, options);
  const ms = performance.now() - started;
  if (result.status !== status || !check(result.stdout))
    throw new Error(
      `wrong result of ${words.join(' ')}, which ended with ${result.status ?? result.signal}:\n${result.stdout.slice(-300)}${result.stderr}`,
    );
  return ms;
}

export function nodeStart({ project, onAllCores }) {
  return time([process.execPath, '-e', '0'], { project, onAllCores });
}

/** `beside` has other commands for the same job, by name: a bare script, or a peer. */
export function inNodeStarts({ args, check, beside = {}, ...around }, rounds = 41) {
  const [starts, samples, others] = [[], [], Object.keys(beside).map(() => [])];
  for (let round = 0; round < rounds; round++) {
    const words = args(round);
    starts.push(nodeStart(around));
    samples.push(time(dispatch(...words), { ...around, check: (out) => check(out, round) }));
    for (const [at, other] of Object.values(beside).entries())
      others[at].push(time(other.command, { ...around, status: 0, ...other }));
  }
  const start = median(starts);
  const compared = Object.keys(beside).map((name, at) => `; ${name} ${(median(others[at]) / start).toFixed(2)}`);
  return {
    value: median(samples) / start,
    note: `${median(samples).toFixed(1)} ms; node alone ${start.toFixed(1)} ms${compared.join('')}`,
  };
}

/** The most megabytes that a process of each command had resident while `work` ran with the variables that it is given. */
export async function peaksOf(project, work) {
  const log = join(project.scratch, 'peaks');
  rmSync(log, { force: true });
  await work({ NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, 'peak.cjs'))}` });
  await project.quiet();
  const peaks = {};
  for (const [, command, kilobytes] of project.read(log).matchAll(/^(.*) (\d+)$/gm))
    peaks[command] = Math.max(peaks[command] ?? 0, (kilobytes * 1024) / 1e6);
  return peaks;
}
