import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { claudeCosts, say, WORKS, withClis } from '../support/clis.js';
import { until } from '../support/project.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

slow('each run has its tokens and cost, marked as reported, estimated or unknown', () => {
  const codex = say({
    type: 'turn.completed',
    usage: { input_tokens: 1_000_000, cached_input_tokens: 500_000, output_tokens: 100_000 },
  });
  const project = withClis(
    { claude: `${WORKS}; ${claudeCosts(0.25)}`, codex: `${WORKS}; ${codex}` },
    'retries: 0\nmodels:\n  priced: { backend: codex, price: { input: 2, output: 10 } }\n',
  );
  const cost = (model) => {
    const { cost_usd, cost_basis } = project.runs(project.settle(project.ok('brief', model, '--model', model)).id)[0]
      .usage;
    return [cost_usd, cost_basis];
  };
  assert.equal(['haiku', 'priced', 'gpt-0'].map(cost), [
    [0.25, 'reported'],
    [2.1, 'estimated'],
    [null, 'unknown'],
  ]);
  assert.match(project.ok('show', 'priced'), '$2.10 (estimated)');
  assert.match(project.ok('show', 'gpt-0'), 'cost unknown');
  assert.match(project.ok('stats'), /^priced\t.*\t~\$2.10$/m);

  const message = (id) => ({
    type: 'assistant',
    message: { id, content: [], usage: { input_tokens: 500_000, output_tokens: 0 } },
  });
  project.cli('claude', `${say(message('a'), message('a'), message('b'))}; kill -9 $$`);
  assert.equal(cost('sonnet'), [2, 'estimated'], 'a run that gave no totals is added up from its messages');
});

slow("a task's budget is passed as a cap and stops new runs until it is raised", () => {
  const project = withClis(
    { claude: `echo $DISPATCH_BUDGET_USD >> caps; ${claudeCosts(0.75)}` },
    'retries: 5\nbudget: { task: 1 }\n',
  );
  const { id, state, reason, detail } = project.settle(project.ok('brief', 'x', '--model', 'sonnet'));
  assert.equal([state, reason], ['blocked', 'budget']);
  assert.match(detail, 'it has cost $1.50 of its $1.00');
  assert.equal(
    project.calls().map((call) => /--max-budget-usd (\S+)/.exec(call)[1]),
    ['1', '0.25'],
  );
  assert.is(project.git('show', 'dispatch/x:caps'), '1\n0.25');
  assertConforms('waiting', project.readJson(project.task(id, 'waiting.json')));
  project.fails(1, /has not started: it has cost/, 'retry', id);
  project.cli('claude', WORKS);
  project.ok('config', 'set', 'budget.task', '2');
  assert.is(project.ok('reconcile'), 'x\trunning');
  project.ok('wait', id);
  assert.is(project.settle(project.ok('brief', 'y', '--budget', '0')).reason, 'budget', "the brief's own comes first");
});

slow("the day's budget counts every task, cleaned ones too, and holds the rest until midnight", async () => {
  const capped = `${claudeCosts(0.5, { is_error: true, subtype: 'error_max_budget_usd' })}; exit 1`;
  const project = withClis({ claude: `${WORKS}; ${claudeCosts(1.5)}` }, 'retries: 0\nbudget: { day: 2 }\n');
  // A zone in which it is about noon, so that the day does not end during the test.
  const hours = new Date().getUTCHours() - 12;
  project.env.TZ = `Etc/GMT${hours < 0 ? '' : '+'}${hours}`;
  project.settle(project.ok('brief', 'a'));
  project.ok('merge', 'a');
  project.ok('clean');
  project.cli('claude', capped);
  project.ok('spawn', project.ok('brief', 'b'));
  await until(() => project.status('b').until);
  assert.match(project.calls()[1], '--max-budget-usd 0.5');
  project.fails(
    0,
    /'c': waits until \S+ 00:00: the day's budget of \$2.00 is spent/,
    'spawn',
    project.ok('brief', 'c'),
  );
  assert.equal(
    ['b', 'c'].map((id) => `${project.status(id).state} ${project.status(id).reason}`),
    ['queued budget', 'queued budget'],
  );
  assert.is(project.finish('free', 'true').state, 'done');

  project.cli('claude', WORKS);
  const earlier = '.dispatch/archive/a/runs/001/result.json';
  project.write(
    earlier,
    JSON.stringify({ ...project.readJson(earlier), finished: new Date(Date.now() - 86_400_000).toISOString() }),
  );
  for (const id of ['b', 'c']) await project.reach(id, 'done');
  await project.quiet();
});

test.run();
