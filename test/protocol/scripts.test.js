import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const script = (name) => join(ROOT, 'protocol', `${name}.sh`);
const CONFIG = `default: sh\nbackends:\n  sh:\n    command: dash '${script('worker')}'\n    prompt: file\n`;

slow('the sh worker runs under the real commands, through a question that times out', () => {
  const project = new TestProject({ config: CONFIG });
  project.env.WORKER_PATIENCE = '0';
  project.ok(
    'brief',
    'Job',
    '--step',
    '$ echo one > f',
    '--step',
    'Ask: Which? [a] or $b',
    '--verify',
    'grep -qx this answers.txt',
  );
  const { state, question } = project.settle('job');
  assert.equal([state, question], ['blocked', 'Which? [a] or $b']);
  project.ok('ipc-answer', 'job', 'this');
  project.ok('wait', 'job');
  project.ok('merge', 'job');
  assert.equal([project.read('f'), project.read('answers.txt')], ['one\n', 'this\n']);
});

test('the sh worker can be watched and answered when no runner started it', async () => {
  const project = new TestProject();
  project.ok('brief', 'Job', '--step', 'Ask: Ready?');
  const worker = project.start([script('worker')], {
    file: 'dash',
    first: [],
    env: { DISPATCH_TASK_DIR: project.task('job') },
  });
  assert.is(project.ok('sentinel', 'job'), 'job\tquestion\tReady?');
  project.ok('ipc-answer', 'job', 'yes');
  assert.is((await worker.exit).code, 0);
  assert.equal([project.status('job').state, project.status('job').reason], ['done', 'external']);
});

slow('the sh dispatcher drives the real runner, and gives its verdict', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  const good = project.exec('dash', [script('dispatcher'), 'good', 'Good', '$ dispatch ipc-ask Name > name'], {
    input: 'a \\b\n',
  });
  assert.equal([good.code, good.stdout], [0, 'Name\n'], good.stderr);
  assert.is(project.git('show', 'dispatch/good:name'), 'a \\b');
  assert.is(project.exec('dash', [script('dispatcher'), 'bad', 'Bad', '$ false']).code, 1);
  assert.is(project.status('bad').state, 'failed');
});

test('the example pipeline runs under dash and shows each command', () => {
  const { code, stdout, stderr } = new TestProject({ git: false }).exec('dash', [script('example')]);
  assert.is(code, 0, stderr);
  assert.match(stdout, /add-a-greeting\tasking.*\ndocument-the-usage\tdone/);
  assert.match(stdout, '$ dispatch merge --all\nadd-a-greeting\tmerged');
  assert.match(stdout, /\nHello, world\n$/);
});

test.run();
