// What needs no cluster. The rest is in test/cluster.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { identify } from '../../lib/process/identity.ts';
import { TestProject } from '../support/project.js';

test('a job stays on this cluster, and a pass with a tracker asks squeue once and reports its failure', () => {
  const project = new TestProject({
    config: 'launcher: slurm\ntracker: { file: TODO.md }\n',
    files: { 'TODO.md': '' },
  });
  // This process stands in for the sleeper, whose own calls would be counted.
  project.write('.dispatch/state/sleeper.json', JSON.stringify({ version: 1, ...identify(process.pid) }));
  project.tool('sbatch', 'echo "sbatch$SBATCH_CLUSTERS" >> "$TEST_SCRATCH/calls"; cat > /dev/null; echo 7');
  project.tool('squeue', `echo squeue >> "$TEST_SCRATCH/calls"; echo "7|\${4#--name=}|PENDING||Priority"`);
  project.env.SBATCH_CLUSTERS = 'other';
  project.ok('spawn', project.brief('x', 'true'));
  project.ok('reconcile', '--tracker');
  assert.is(project.read(project.scratch, 'calls'), 'sbatch\nsqueue\n');
  project.tool('squeue', 'echo Unable to contact slurm controller >&2; exit 1');
  project.fails(75, /squeue failed/, 'reconcile', '--tracker');
});

test.run();
