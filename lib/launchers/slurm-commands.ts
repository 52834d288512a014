/** `sbatch`, `squeue` and `scancel`. Each exits 1 both for a refusal and for a controller that is down. */
import type { Config } from '../config/config.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import type { Environment } from '../process/run-logged.ts';
import type { Job } from '../task/formats.ts';

export type Listed = Pick<Job, 'name' | 'state' | 'node' | 'reason'> & { readonly id: string };

export interface Submission {
  readonly name: string;
  readonly needs: readonly string[];
  readonly cwd: string;
  readonly log: string;
  readonly env: Environment;
  /** Shell text. */
  readonly script: string;
}

const PASSING =
  /unable to contact|timed out|connection (refused|reset)|zero bytes|temporarily|standby|MaxSubmit|submit limit/i;
const PATIENCE_MS = 60_000;

/** A model's settings take the place of the project's, and its `args` follow them. */
export function needsOf({ slurm, models }: Config, model: string): string[] {
  const own = models.get(model)?.slurm;
  const flags = {
    partition: own?.partition ?? slurm.partition,
    'cpus-per-task': own?.cpus ?? slurm.cpus,
    mem: own?.memory ?? slurm.memory,
  };
  const given = Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`));
  return [...given, ...(slurm.args ?? []), ...(own?.args ?? [])];
}

/** Gives the job's id. What safety rests on comes after the user's arguments, and so wins. */
export async function submit({ name, needs, cwd, log, env, script }: Submission): Promise<string> {
  const own = [
    ...['--parsable', '--no-requeue', '--nodes=1', '--ntasks=1', '--export=ALL', '--open-mode=append'],
    ...[`--job-name=${name}`, `--chdir=${cwd}`, `--output=${log.replaceAll('%', '%%')}`],
  ];
  const said = await call('sbatch', [...needs, ...own], env, `#!/bin/sh\n${script}\n`);
  const id = /^(\d+)(;.*)?$/m.exec(said)?.[1];
  if (id === undefined) throw new DispatchError('later', `sbatch gave no job id: ${said}`);
  return id;
}

/** By name, since a list of ids fails or shrinks when one is unknown. Jobs that have ended are listed for a while. */
export async function listJobs(names: readonly string[]): Promise<Listed[]> {
  const args = ['--noheader', '--all', '--states=all', `--name=${names.join(',')}`, '--format=%i|%j|%T|%N|%r'];
  return (await call('squeue', args)).split('\n').flatMap((line) => {
    const [id = '', name = '', state = '', node, ...why] = line.trim().split('|');
    const reason = state === 'PENDING' && why[0] !== 'None' ? why.join('|') : null;
    return /^\d+$/.test(id) ? { id, name, state, node: node || null, reason } : [];
  });
}

export async function cancel(name: string): Promise<void> {
  await call('scancel', [`--name=${name}`]);
}

async function call(
  program: string,
  args: readonly string[],
  given: Environment = process.env,
  input = '',
): Promise<string> {
  const { execa } = await import('../process/execa.ts');
  // Those of a job that this runs in would pass for the new one's, and the user's filters would hide jobs.
  const isKept = ([name]: [string, unknown]): boolean =>
    !/^(SLURM_(?!CONF|JWT)|SQUEUE_|SCANCEL_|SBATCH_(ARRAY|WAIT|CLUSTERS))/.test(name);
  const env = Object.fromEntries(Object.entries(given).filter(isKept));
  const result = await execa(program, args, { env, extendEnv: false, input, reject: false, timeout: PATIENCE_MS });
  if (result.exitCode === 0) return result.stdout;
  if (result.code === 'ENOENT')
    throw new DispatchError(
      'refused',
      `cannot find ${program} on PATH`,
      "use a machine that can submit to Slurm, or set 'launcher: local'",
    );
  const cause =
    result.stderr.replaceAll(`${program}: `, '').replaceAll('error: ', '').replaceAll('\n', '; ') || 'no answer';
  if (result.exitCode === undefined || PASSING.test(cause))
    throw new DispatchError(
      'later',
      `${program} failed: ${cause}`,
      'jobs that run go on, and a later pass tries again',
    );
  throw new DispatchError('refused', `${program} refused: ${cause}`, "see 'slurm' in the configuration");
}
