import { hostname } from 'node:os';
import { defineCommand } from '../cli/command.ts';
import { wholeNumber } from '../cli/input.ts';
import { report } from '../cli/output.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { tunedAs } from '../process/optimiser.ts';
import { reconcileAfter } from '../reconcile/reconcile.ts';
import { existingTaskDir, findProject } from '../task/project.ts';
import { readRun, runDir } from '../task/runs.ts';
import { vacate } from '../worker/fence.ts';
import { superviseRun } from '../worker/supervise.ts';

export const command = defineCommand({
  operands: 'ID RUN [TURN]',
  count: [2, 3],
  options: { vacate: { flag: '--vacate', help: 'in a job of Slurm: end what its dead runner has left' } },
  async run({ operands: [id = '', run, turn], has }) {
    const project = findProject();
    const number = wholeNumber(run, 'the run') ?? 1;
    const { SLURM_JOB_ID: jobId, SLURMD_NODENAME: node = hostname() } = process.env;
    const dir = existingTaskDir(project, id);
    const info = readRun(dir, number);
    if (has('vacate')) {
      if (info && jobId) vacate(runDir(dir, number), info, jobId);
      return 1;
    }
    const isJob = info?.sbatch !== undefined;
    if (isJob && !jobId) throw new DispatchError('refused', `run ${number} of '${id}' is for a job of Slurm`);
    const job = isJob && jobId ? { id: jobId, node } : undefined;
    const own = { id, run: number, turn: wholeNumber(turn, 'the turn') ?? 1, job };
    // Loaded while V8 still takes its code cache.
    await Promise.all([import('../files/front-matter.ts'), import('../files/yaml.ts')]);
    await tunedAs('small', () => superviseRun(project, own));
    // Whatever a pass started here would end with the job, so that is left to the sleeper.
    if (job) return 0;
    return report((await reconcileAfter(project, id)).failures);
  },
});
