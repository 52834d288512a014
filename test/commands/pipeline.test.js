import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

test('the opening example runs as written, with no configuration', () => {
  const project = new TestProject();
  project.tool('npm', '[ "$1" = test ] && grep -q uptime health.txt');
  project.tool('claude', 'dispatch ipc-ask "What should it return?" > health.txt && dispatch tick');
  const { code, stdout, stderr } = project.sh(`set -e
dispatch brief "Add a /health endpoint" --verify "npm test" | dispatch route | dispatch spawn | dispatch sentinel -
dispatch ipc-answer add-a-health-endpoint "Return uptime and version"
dispatch wait add-a-health-endpoint && dispatch merge add-a-health-endpoint`);
  assert.equal([code, stderr], [0, '']);
  assert.match(stdout, /^add-a-health-endpoint\tquestion\tWhat should it return\?\n/);
  assert.is(project.read('health.txt'), 'Return uptime and version\n');
  assert.is(
    project.git('log', '-1', '--format=%B', 'trunk'),
    'feat: add a /health endpoint\n\nDispatch-Task: add-a-health-endpoint',
  );
  assert.is(project.git('status', '--porcelain'), '');
});

test('a task made with mkdir, cat and touch is started by the next reconcile', () => {
  const project = new TestProject();
  const made = project.sh(`mkdir -p .dispatch/tasks/by-hand
cat > .dispatch/tasks/by-hand/plan.md <<'END'
# Made by hand
- [ ] $ echo hi > hi.txt
END
touch .dispatch/tasks/by-hand/queued
dispatch status && dispatch reconcile && dispatch wait by-hand && dispatch merge by-hand`);
  assert.is(made.code, 0, made.stderr);
  assert.match(made.stdout, /^by-hand\tqueued\t.*\nby-hand\t(running|checking|done)\nby-hand\tdone/);
  assert.is(project.git('show', 'trunk:hi.txt'), 'hi');
  assert.equal(project.run(['reconcile']), { code: 0, stdout: '', stderr: '' });
});

test('spawning again, or a stale marker, never runs finished work again', () => {
  const project = new TestProject();
  project.finish('once', 'echo ran >> "$TEST_SCRATCH/runs"');
  assert.is(project.ok('spawn', 'once'), 'once\tdone');
  project.write(project.task('once', 'queued'), '');
  assert.is(project.status('once').state, 'done');
  assert.is(project.ok('reconcile'), '');
  assert.not(project.exists(project.task('once', 'queued')));
  assert.is(project.read(project.scratch, 'runs'), 'ran\n');
});

test('spawn --foreground returns with the verdict', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  assert.is(
    project.ok('spawn', '--foreground', project.brief('good', 'true')),
    'good\tdone\tnothing was checked: no check was set',
  );
  assert.is(project.run(['spawn', '--foreground', project.brief('bad', 'false')]).code, 1);
});

test('a worker gets its variables, this dispatch and its prompt', () => {
  const project = withAgent('env > "$TEST_SCRATCH/env"; printf %s "$1" > "$TEST_SCRATCH/arg"; dispatch tick', {
    config: 'aliases:\n  careful: { model: mine, prompt: Go slowly. }\nverify: test -d .\n',
  });
  project.ok('brief', 'Mend the {{id}} gate\nIt creaks.', '--id', 'gate', '--accept', 'No noise', '--model', 'careful');
  const { state, worktree, branch } = project.settle('gate');
  assert.equal([state, worktree, branch], ['done', project.path('.dispatch/worktrees/gate'), 'dispatch/gate']);
  const env = Object.fromEntries(
    project
      .read(project.scratch, 'env')
      .split('\n')
      .map((line) => line.split('=')),
  );
  const names = ['TASK', 'TASK_DIR', 'ROOT', 'RUN', 'ROLE', 'MODEL'];
  assert.equal(
    names.map((name) => env[`DISPATCH_${name}`]),
    ['gate', project.task('gate'), project.dir, '001', 'worker', 'mine'],
  );
  assert.equal([env.PWD, env.PATH.split(':')[0]], [worktree, project.task('gate', 'runs/001/bin')]);
  const prompt = project.read(env.DISPATCH_PROMPT_FILE);
  assert.is(project.read(project.scratch, 'arg'), prompt);
  assert.ok(prompt.startsWith('Go slowly.\n'));
  for (const part of ['Mend the {{id}} gate', 'It creaks.', 'No noise', 'commit, then', 'ipc-ask', 'test -d .'])
    assert.match(prompt, part);
});

slow('a project can override the prompt, and a fault in it is named', () => {
  const project = withAgent('printf %s "$1" > prompt.txt; dispatch tick');
  project.write('.dispatch/prompts/worker.md', 'Do {{title}}{{#resumed}} again{{/resumed}}.');
  project.settle(project.ok('brief', 'This'));
  assert.is(project.git('show', 'dispatch/this:prompt.txt'), 'Do This.');
  project.write('.dispatch/prompts/worker.md', 'Do\n{{titel}}');
  assert.match(project.settle(project.ok('brief', 'That')).detail, /worker.md:2: there is no placeholder 'titel'/);
});

slow('a backend can take the prompt on stdin or from the file, and need not be committed', () => {
  const project = new TestProject();
  project.write(
    'agent.sh',
    '#!/bin/sh\necho "$# $(wc -c | tr -d " " | sed "s/^[1-9].*/some/")" > got; dispatch tick',
    0o755,
  );
  project.write(
    '.dispatch/config.yaml',
    'backends:\n  a: { command: ./agent.sh, prompt: stdin }\n  b: { command: ./agent.sh -x, prompt: file }\n',
  );
  for (const [model, got] of [
    ['a', '0 some'],
    ['b', '1 0'],
  ]) {
    assert.is(project.settle(project.ok('brief', model, '--model', model)).state, 'done');
    assert.is(project.git('show', `dispatch/${model}:got`), got);
  }
});

test('a built-in agent gets model, effort and extra arguments, and no bypass flag', () => {
  const project = new TestProject({
    config:
      'effort: low\nmodels:\n  deep: { backend: claude, id: opus, max_turns: 9 }\nbackends:\n  claude: { args: [--bare] }\n',
  });
  project.tool('claude', 'echo "$* nested=$CLAUDECODE" > args; dispatch tick');
  project.env.CLAUDECODE = '1';
  project.settle(project.ok('brief', 'x', '--model', 'deep'));
  const args = project.git('show', 'dispatch/x:args');
  assert.match(args, /Bash\(git push:\*\).* --model opus --effort low --max-turns 9 --bare nested=$/);
  assert.not.match(args, /dangerously|bypass/);
});

slow("commands work from inside a task's worktree, and with worktrees kept elsewhere", () => {
  const project = new TestProject({ config: 'worktree_dir: ../trees\n' });
  const { worktree } = project.finish('away', 'mkdir sub && touch sub/f');
  assert.is(worktree, join(project.scratch, 'trees/away'));
  const cwd = join(worktree, 'sub');
  assert.match(project.run(['status'], { cwd }).stdout, /^away\tdone/);
  project.sh('dispatch brief Next --step "$ true" | dispatch spawn --foreground && dispatch merge away', { cwd });
  assert.is(project.json('show', 'next')[0].target, 'trunk');
  assert.ok(project.exists('sub/f'));
});

test('without git a task runs in place, one at a time', async () => {
  const project = new TestProject({ git: false });
  project.brief('one', [project.gate(), 'echo one >> log'], '--verify', 'test -f log');
  project.brief('two', 'echo two >> log');
  assert.is(project.ok('spawn', 'one', 'two'), 'one\trunning\ntwo\tqueued');
  project.open();
  project.ok('wait');
  assert.is(project.read('log'), 'one\ntwo\n');
  project.fails(1, /it ran in place/, 'merge', 'one');
});

test("with 'worktree: false' the host commits nothing", () => {
  const project = new TestProject({ config: 'worktree: false\n' });
  const { state, branch, worktree } = project.finish('here', 'touch made');
  assert.equal([state, branch, worktree], ['done', null, null]);
  assert.equal(
    [project.git('status', '--porcelain'), project.git('rev-list', '--count', '--branches')],
    ['?? made', '1'],
  );
  assert.match(project.read(project.task('here', 'runs/001/prompt.md')), 'Do not commit');
});

slow('a dependent starts on top of its parent, with no cron', () => {
  const project = new TestProject();
  project.brief('parent', 'echo one > f');
  project.brief('child', 'echo two >> f', '--after', 'parent');
  assert.is(project.ok('spawn', 'child'), 'child\tqueued');
  project.ok('spawn', 'parent');
  project.sh('until [ -e .dispatch/tasks/child/result.json ]; do sleep 0.02; done');
  assert.is(project.git('show', 'dispatch/child:f'), 'one\ntwo');
  project.fails(1, /it builds on 'parent', which is not merged/, 'merge', 'child');
  project.ok('merge', 'child', 'parent');
  assert.is(project.git('log', '--format=%s'), 'feat: task child\nfeat: task parent\nfirst');
});

test.run();
