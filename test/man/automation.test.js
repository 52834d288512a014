import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { example } from '../support/examples.js';
import { needing, until, which, withAgent } from '../support/project.js';
import { ruleFiles } from '../support/rules.js';
import { slow } from '../support/slow.js';

const withJq = needing('jq', 'xargs');
function projectFor(agent, options) {
  const project = withAgent(`${agent}; dispatch tick`, options);
  for (const tool of ['jq', 'xargs'].filter(which)) symlinkSync(which(tool), join(project.bin, tool));
  return project;
}

withJq('a pipeline', () => {
  const agent = 'case $DISPATCH_TASK in *file*) echo done > "src/a file.js" ;; *) touch outside ;; esac';
  const project = projectFor(agent, {
    config: 'retries: 0\n',
    files: { 'src/a file.js': 'TODO', 'src/b.js': 'TODO', 'src/c.js': '' },
  });
  assert.match(
    project.sh(example('automation.7', 'A PIPELINE')).stdout,
    /^resolve-the-todos-in-src-a-file-js\tmerged.*\nresolve-the-todos-in-src-b-js: .*outside/,
  );
  assert.is(project.read('src/a file.js'), 'done\n');
});

test('a git hook', async () => {
  const project = projectFor('mkdir -p docs; echo new > docs/a; git add docs; git commit -qm docs');
  project.write('.git/hooks/post-commit', example('automation.7', 'A GIT HOOK'), 0o755);
  project.commit('elsewhere', { a: '1' });
  project.commit('the source', { 'src/a': '1' });
  await project.quiet();
  assert.equal(
    project.json('status').map(({ state }) => state),
    ['done'],
  );
});

test('cron', () => {
  const project = projectFor('touch fixed', { config: 'verify: test -f fixed\n' });
  const run = () => project.exec('sh', ['-c', example('automation.7', 'CRON'), 'sh', project.dir], { cwd: '/' });
  assert.match(run().stdout, /^\S+\tdone/);
  project.ok('merge', '--all');
  assert.equal(run(), { code: 0, stdout: '', stderr: '' });
});

slow('CI', () => {
  const project = projectFor('touch fixed', {
    config: 'verify: test -f fixed\n',
    files: ruleFiles({ bad: { pattern: 'BAD' } }),
  });
  project.git('update-ref', 'refs/remotes/origin/trunk', 'HEAD');
  project.git('checkout', '-q', '--detach');
  const run = () => project.sh(example('automation.7', 'CI'), { env: { BASE_BRANCH: 'trunk' } });
  assert.is(run().code, 1);
  project.git('am', 'fix.patch');
  assert.is(run().code, 0);
  project.commit('bad', { 'a.txt': 'BAD\n' });
  assert.match(run().stdout, '::error file=a.txt');
});

withJq('an agent that writes the files', async () => {
  const project = projectFor('false');
  const agent = project.start(['-c', example('automation.7', 'AN AGENT THAT WRITES THE FILES')], {
    file: 'sh',
    first: [],
  });
  await until(() => project.exists(project.task('record-the-port', 'queued')));
  project.ok('reconcile');
  assert.equal(
    [(await agent.exit).stdout, project.git('show', 'dispatch/record-the-port:port.txt')],
    ['done\n', '8080'],
  );
});

test.run();
