import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { DOWN, limitedFor, say, WORKS, withClis } from '../support/clis.js';
import { isAlive, kill, until } from '../support/project.js';
import { slow } from '../support/slow.js';

const HALF = 'echo half > half.txt';
const once = (first, then) => `if mkdir "$TEST_SCRATCH/once" 2>/dev/null; then ${first}; fi; ${then}`;
async function waiting(project, ...flags) {
  const id = project.ok('brief', 'Add a flag', ...flags);
  project.ok('spawn', id);
  return until(() => project.json('status', id).find((task) => task.until));
}

test("a provider's failure moves the task, in its worktree, and uses none of its retries", () => {
  const project = withClis(
    { claude: `${HALF}; ${DOWN.claude}`, codex: `cp half.txt seen.txt; ${WORKS}` },
    'retries: 0\n',
  );
  const { id, state, backend } = project.settle(project.ok('brief', 'Add a flag', '--model', 'sonnet'));
  const [first, second] = project.runs(id);
  assert.equal([state, backend, first.failure, second.worktree], ['done', 'codex', 'rate_limit', first.worktree]);
  assert.is(project.git('show', `dispatch/${id}:seen.txt`), 'half');
  assert.match(project.read(project.scratch, 'prompt'), 'cut off by a limit');
  assert.not.match(project.read(project.scratch, 'prompt'), 'was not accepted');
  const [
    {
      cooldowns: [cooldown],
      failures,
    },
  ] = project.json('breaker');
  assert.equal(
    [cooldown.backend, Date.parse(cooldown.until) - Date.parse(cooldown.since), failures],
    ['claude', 300_000, 0],
  );
  assert.is(project.settle(project.ok('brief', 'Add a flag', '--model', 'opus')).state, 'done');
  assert.is(project.called(), 'claude codex codex', 'the next task does not try claude');
});

slow('the run after an outage is still told which gate had failed, and has the retries that were left', () => {
  const project = withClis(
    { claude: once(`${WORKS}; exit 0`, DOWN.claude), codex: WORKS },
    'verify: echo the evidence; false\n',
  );
  const { id, state } = project.settle(project.ok('brief', 'Add a flag', '--model', 'sonnet'));
  assert.equal([state, project.runs(id).map(({ reason }) => reason)], ['failed', ['verify', 'rate_limit', 'verify']]);
  assert.match(project.read(project.scratch, 'prompt'), /<failure>[\s\S]*the evidence/);
});

slow('code goes to no vendor that the user did not choose', async () => {
  const mine = 'backends: { mine: { command: mine, prompt: file } }\n';
  for (const [config, model, called] of [
    ['default: sonnet\n', 'sonnet', 'claude'],
    ['fallback: []\n', 'sonnet', 'claude'],
    ['deny: [codex, gemini, opencode]\n', 'sonnet', 'claude'],
    [`${mine}allow: [claude, mine]\nmodels: { local: { backend: mine, weight: 5 } }\n`, 'sonnet', 'claude'],
    [mine, 'mine', 'mine'],
    ['models: { local: { backend: opencode, id: ollama/qwen } }\n', 'local', 'opencode'],
    ['default: sonnet\nfallback: [gemini]\n', 'sonnet', 'claude gemini'],
    ['fallback: [gemini]\n', 'sonnet', 'claude gemini'],
    [`${mine}fallback: [claude]\n`, 'mine', 'mine claude'],
    [`${mine}default: opus\nfallback: [mine]\n`, 'opus', 'claude mine'],
  ]) {
    const project = withClis({ ...DOWN, mine: 'exit 75' }, config);
    const { state, reason } = await waiting(project, '--model', model);
    assert.equal([state, reason, project.called()], ['queued', 'cooldown', called], config);
    project.ok('stop', 'add-a-flag');
    await project.quiet();
  }
});

slow('after two moves the chain is reported, and no fourth backend is tried', async () => {
  const project = withClis({ ...DOWN, opencode: WORKS }, 'on: { blocked: cat > "$TEST_SCRATCH/event" }\n');
  const {
    id,
    state,
    reason,
    detail,
    until: end,
  } = project.settle(project.ok('brief', 'Add a flag', '--model', 'sonnet'));
  assert.equal([state, reason, project.called(), Boolean(end)], ['blocked', 'fallback', 'claude codex gemini', true]);
  assert.match(detail, 'claude (rate_limit) -> codex (auth) -> gemini (overload)');
  assert.is(JSON.parse(await project.signal('event')).detail, detail);
  project.cli('gemini', WORKS);
  project.ok('breaker', 'reset');
  project.ok('wait', id);
});

slow('with nowhere to go it says until when, and starts then with no command run', async () => {
  const project = withClis(
    { claude: once(`${HALF}; ${say({ type: 'system', subtype: 'init', session_id: 's1' })}; ${limitedFor(4)}`, WORKS) },
    'retries: 0\n',
  );
  const { id, detail, failure, until: end } = await waiting(project);
  assert.match(detail, /^waits until \d{4}-\d\d-\d\d \d\d:\d\d: claude cools down \(quota: Slow down\)/);
  assert.is(failure, 'quota');
  await until(() => project.exists(project.task(id, 'result.json')));
  await project.quiet();
  assert.is(project.status(id).state, 'done');
  assert.ok(project.runs(id)[1].started >= end);
  assert.match(project.calls()[1], '--resume s1');
  assert.not(project.exists('.dispatch/state/cooldowns/claude.json'));
});

slow('there is one sleeper, a pass replaces one that was killed, and it outlasts a broken configuration', async () => {
  const project = withClis({ claude: DOWN.claude });
  const { id } = await waiting(project);
  const sleeper = () =>
    project.exists('.dispatch/state/sleeper.json') && project.readJson('.dispatch/state/sleeper.json').pid;
  const first = await until(sleeper);
  assert.is(project.ok('reconcile'), '');
  assert.is(sleeper(), first);
  kill(first);
  await until(() => !isAlive(first));
  project.ok('reconcile');
  assert.ok(isAlive(sleeper()));
  project.write('.dispatch/config.yaml', 'wrokers: 1\n');
  project.cli('mine', WORKS);
  project.write(project.task(id, 'waiting.json'), 'not JSON');
  project.fails(2, /wrokers/, 'reconcile');
  project.write('.dispatch/config.yaml', 'fallback: [mine]\nbackends: { mine: { command: mine } }\n');
  await project.reach(id, 'done');
  await project.quiet();
});

slow('retry ends the wait at once', async () => {
  const project = withClis({ codex: DOWN.codex });
  const { id, detail } = await waiting(project);
  assert.match(detail, 'auth: unexpected status 401');
  assert.match(project.ok('sentinel', id), `${id}\tblocked\twaits until`, 'only a person can log it in');
  project.cli('codex', WORKS);
  assert.is(project.ok('retry', id), `${id}\trunning`);
  project.ok('wait', id);
  await project.quiet();
});

slow('a CLI that has gone is left for another, and with no other the task fails', () => {
  const project = withClis({ claude: '', codex: WORKS });
  for (const id of ['a', 'b']) project.ok('route', project.ok('brief', id, '--model', id === 'a' ? 'sonnet' : 'codex'));
  rmSync(join(project.bin, 'claude'));
  assert.equal([project.settle('a').backend, project.runs('a')[0].failure], ['codex', 'missing_cli']);
  rmSync(join(project.bin, 'codex'));
  const { state, failure, detail } = project.settle('b');
  assert.equal([state, failure], ['failed', 'missing_cli']);
  assert.match(detail, "'codex' is not on PATH");
});

slow("an agent that writes about rate limits has not hit one, nor has a shell step that prints a CLI's error", () => {
  const prose = say(
    { type: 'assistant', message: { content: [{ type: 'text', text: 'API Error: 429 rate limit exceeded' }] } },
    { type: 'result', is_error: false },
  );
  const project = withClis({ claude: prose, codex: WORKS }, 'retries: 0\n');
  for (const { state, failure } of [
    project.settle(project.ok('brief', 'x', '--model', 'sonnet')),
    project.finish('sh', DOWN.claude),
  ])
    assert.equal([state, failure], ['failed', 'task']);
  assert.equal([project.called(), project.json('breaker')[0].cooldowns], ['claude', []]);
});

slow("a reviewer's outage costs no run of the worker, and its verdict still counts", () => {
  const verdict = (word) => `echo '{"verdict": "${word}", "summary": "S."}'`;
  const byRole = (reviewer) => `if [ $DISPATCH_ROLE = worker ]; then ${WORKS}; else ${reviewer}; fi`;
  const roles = (project) => project.calls().map((call) => call.split(' ', 2).join(' '));
  const moved = withClis(
    { claude: byRole(DOWN.claude), codex: byRole(once(`${verdict('revise')}; exit`, verdict('accept'))) },
    'review: true\n',
  );
  assert.is(moved.settle(moved.ok('brief', 'x', '--model', 'sonnet')).state, 'done');
  assert.equal(roles(moved), ['claude worker', 'claude reviewer', 'codex reviewer', 'codex worker', 'codex reviewer']);

  const named = withClis(
    { claude: byRole(once(limitedFor(2), verdict('accept'))), codex: WORKS },
    'review: opus\nretries: 0\n',
  );
  assert.equal(
    [named.settle(named.ok('brief', 'x', '--model', 'sonnet')).state, named.status('x').model],
    ['done', 'sonnet'],
  );
  assert.equal(roles(named), ['claude worker', 'claude reviewer', 'claude reviewer']);
});

slow(
  'while a reviewer is down, retry repeats only the review, a note goes to the worker, and another reviewer is taken',
  async () => {
    const accept = `echo '{"verdict": "accept"}'`;
    const byRole = (reviewer) => `if [ $DISPATCH_ROLE = worker ]; then ${WORKS}; else ${reviewer}; fi`;
    for (const [act, then] of [
      [(project, id) => project.ok('retry', id), 'claude'],
      [(project, id) => [project.ok('note', id, 'More'), project.ok('breaker', 'reset')], 'codex claude'],
      [(project) => project.ok('config', 'set', 'review', 'codex'), 'codex'],
    ]) {
      const project = withClis({ claude: once(DOWN.claude, accept), codex: byRole(accept) }, 'review: opus\n');
      const { id } = await waiting(project, '--model', 'codex');
      act(project, id);
      await project.reach(id, 'done');
      assert.is(project.called(), `codex claude ${then}`);
    }
  },
);

slow("a task's own lists hold for retry, for routing again and for its reviewer", async () => {
  const project = withClis({ claude: once('exit 1', DOWN.claude), codex: WORKS }, 'retries: 0\n');
  project.ok('route', project.ok('brief', 'x'), '--deny', 'codex');
  assert.is(project.json('route', 'x', '--complexity', 'extreme')[0].pool.join(), 'opus-xhigh,opus-max');
  project.settle('x');
  project.fails(1, /'codex' is denied/, 'retry', 'x', '--model', 'codex');
  project.ok('retry', 'x', '--model', 'opus');
  await until(() => project.status('x').until);
  project.ok('route', project.ok('brief', 'y', '--reviewer', 'codex'), '--deny', 'codex');
  project.fails(1, /'codex' is denied/, 'spawn', 'y');
  assert.is(project.called(), 'claude claude');
});

slow('retry on a task ends the wait of its attempts', async () => {
  const project = withClis({ claude: once(DOWN.claude, WORKS) }, 'workers: 1\n');
  project.ok('spawn', project.ok('brief', 'x', '--attempts', '2'));
  await until(() => project.json('status').filter((task) => task.until).length === 2);
  project.ok('retry', 'x');
  project.ok('wait', 'x');
});

test('a worker that edits the checks before an outage is still judged by the old ones', () => {
  const project = withClis(
    { claude: `echo 'retries: 0' > "$DISPATCH_ROOT/.dispatch/config.yaml"; ${DOWN.claude}`, codex: WORKS },
    'verify: "false"\nretries: 0\n',
  );
  const { state, reason, backend } = project.settle(project.ok('brief', 'x', '--model', 'sonnet'));
  assert.equal([state, reason, backend], ['failed', 'verify', 'codex']);
});

test.run();
