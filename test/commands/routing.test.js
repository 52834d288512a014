import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { WORKS, withClis } from '../support/clis.js';
import { until } from '../support/project.js';
import { slow } from '../support/slow.js';

const MODULES = Object.fromEntries(['api', 'web', 'billing', 'jobs'].map((name) => [`src/${name}/${name}.js`, '']));
const route = (project, title, ...flags) => project.json('route', project.ok('brief', title, ...flags))[0];
const evidence = ({ dimensions }, name) => dimensions.find((dimension) => dimension.name === name).evidence.join('; ');

test('with no default it scores eight dimensions, calls no model, and says the same again', () => {
  const project = withClis({ claude: 'exit 1', codex: 'exit 1' });
  const [typo, hard] = [
    route(project, 'Fix a typo'),
    route(project, 'Shard the live production database across regions'),
  ];
  assert.equal([typo.level, typo.weight <= 3, hard.level, hard.weight >= 7], ['quite-easy', true, 'complex', true]);
  assert.is(hard.dimensions.length, 8);
  assert.is(
    hard.score,
    hard.dimensions.reduce((sum, { score }) => sum + score, 0),
  );
  assert.match(evidence(hard, 'rollback risk'), "'live'");
  assert.equal(project.json('route', hard.id)[0], hard);
  assert.equal(project.calls(), []);
  const named = project.ok('route', typo.id, '--model', 'opus', '--explain');
  assert.match(
    named,
    /^fix-a-typo\topus\tclaude\n[\s\S]* score +8\n +level +quite-easy\n[\s\S]*1 {2}rollback risk +a small edit: 'typo'/,
  );
  assert.is(project.json('route', project.brief('sh', 'true'))[0].dimensions.length, 8);
});

slow('the repository and the other tasks are evidence, and raise the least weight', () => {
  const project = withClis({ claude: '' }, undefined, { files: MODULES });
  const plain = route(project, 'Change the greeting');
  const broad = route(
    project,
    'Change the greeting',
    '--how',
    'In api.js, src/web/, src/billing/billing.js and src/jobs/new.js.',
    '--verify',
    'true',
  );
  assert.match(evidence(broad, 'integration breadth'), "4 modules: 'src/api', 'src/billing', 'src/jobs', 'src/web'");
  assert.match(evidence(broad, 'verification risk'), '1 check is set');
  assert.equal([plain.weights, broad.weights[0], broad.weight >= 7], [[2, 4], 7, true]);
  const sharing = (...flags) =>
    route(project, 'Change the farewell', '--how', 'src/api/api.js and src/web/web.js', ...flags);
  assert.is(evidence(sharing('--after', broad.id), 'ownership overlap'), 'nothing raises it');
  assert.match(evidence(sharing(), 'ownership overlap'), `'${broad.id}'`);
  assert.match(sharing().notes[0], /least weight is 9, for heavy shared-file risk/);
  assert.is(route(project, 'Change the greeting; think deeply').weights[0], 9);
  assert.is(route(project, 'Resolve the conflicting dependencies').weights[0], 9);
  assert.is(route(project, 'Add a deep copy helper').weights[0], 2);
});

slow('what is forced holds in its order, and a bad value fails at once', () => {
  const project = withClis({ claude: '', codex: '', copilot: '' });
  project.ok('brief', 'x', '--complexity', '20');
  const forced = (...flags) => project.json('route', 'x', ...flags)[0];
  assert.equal([forced().score, forced().level], [20, 'medium']);
  assert.is(forced('--complexity', '35').level, 'extreme');
  assert.equal(forced('--complexity', 'easy').weights, [2, 4]);
  const onCodex = forced('--backend', 'codex', '--complexity', 'complex');
  assert.equal([onCodex.backend, onCodex.pool], ['codex', ['codex', 'codex-high']]);
  assert.is(forced('--model', 'haiku', '--complexity', 'extreme').model, 'haiku');
  assert.is(project.ok('route', 'x', '--model', 'gpt-5', '--backend', 'copilot'), 'x\tgpt-5\tcopilot');
  project.fails(2, /'opus' runs on claude, not on codex/, 'route', 'x', '--model', 'opus', '--backend', 'codex');
  project.fails(1, /needs gemini, which is not installed/, 'route', 'x', '--backend', 'gemini');
  project.fails(2, /did you mean 'codex'/, 'route', 'x', '--backend', 'codx');
  project.fails(2, /must be a level \(quite-easy/, 'route', 'x', '--complexity', 'hard');
  project.fails(2, /from 8 to 40/, 'route', 'x', '--complexity', '41');
  project.fails(2, /must be a level/, 'brief', 'y', '--complexity', 'hard');
  project.write('.dispatch/config.yaml', 'default: sonnet\n');
  assert.equal(forced('--complexity', 'complex').pool, ['opus', 'opus-xhigh'], "a level keeps to the default's vendor");
});

test("a local default is not given up for a level, nor for its CLI's own default", () => {
  const project = withClis(
    { opencode: '', claude: '' },
    'default: local\nfallback: [claude]\nmodels: { local: { backend: opencode, id: ollama/qwen } }\n',
  );
  assert.is(route(project, 'x', '--complexity', 'easy').model, 'local');
  project.ok('config', 'set', 'models.local.weight', '2');
  assert.equal(route(project, 'y', '--complexity', 'medium').pool, ['local']);
  project.ok('config', 'set', 'allow', '[]');
  project.fails(1, /'allow' is \[\]/, 'route', 'x', '--model', 'opus');
});

slow('deny beats allow, for named models and for a task that is routed already', () => {
  const project = withClis({ claude: WORKS, codex: WORKS }, 'allow: [claude, codex]\ndeny: [haiku]\n');
  project.ok('brief', 'Fix a typo', '--id', 'x');
  assert.equal(project.json('route', 'x', '--deny', 'codex')[0].pool, ['sonnet-low', 'sonnet']);
  project.fails(1, /'haiku' is denied/, 'route', 'x', '--model', 'claude-haiku-4-5');
  project.fails(
    1,
    /no installed model with a weight is permitted/,
    'route',
    'x',
    '--allow',
    'codex',
    '--deny',
    'codex',
  );
  project.fails(2, /did you mean 'claude'/, 'route', 'x', '--deny', 'cluade');
  project.ok('route', 'x', '--backend', 'claude', '--deny', 'gemini');
  project.ok('config', 'set', '--global', 'deny', 'claude');
  assert.is(project.settle('x').backend, 'codex');
  assert.is(project.called(), 'codex');
});

slow('the configuration extends the catalogue, and one usable model is taken with a warning', () => {
  const project = withClis(
    { mine: WORKS },
    'backends: { mine: { command: mine } }\nmodels: { local: { backend: mine, weight: 3 } }\n',
  );
  assert.equal(project.run(['route', project.ok('brief', 'Fix a typo')]), {
    code: 0,
    stdout: 'fix-a-typo\tlocal\tmine\n',
    stderr: '',
  });
  assert.match(
    project.run(['route', 'fix-a-typo', '--complexity', 'extreme']).stderr,
    'no model of weight 9-10 is usable, so it gets local',
  );
  project.cli('claude', WORKS);
  project.ok('config', 'set', 'models.haiku.weight', '0');
  assert.equal(project.json('route', 'fix-a-typo')[0].pool, ['sonnet-low', 'local']);
  project.settle(project.ok('brief', 'y', '--model', 'sonnet-low'));
  assert.match(project.calls()[0], '--model sonnet --effort low');
});

test("a built-in backend with a command of the user's is picked as it stands, without the catalogue's names", () => {
  for (const section of ['backends', 'agents']) {
    const project = withClis({ claude: '' }, `${section}: { claude: { command: claude -p } }\n`);
    assert.equal(route(project, 'Fix a typo').pool, ['claude']);
  }
});

slow('a retry after a failed gate moves up a weight, and a model that keeps failing leaves the pool', () => {
  const models = 'models:\n  weak: { backend: mine, weight: 2 }\n  strong: { backend: mine, weight: 8 }\n';
  const project = withClis(
    { mine: WORKS },
    `backends: { mine: { command: mine, prompt: file } }\n${models}verify: grep -q strong work.txt\n`,
  );
  const named = project.settle(project.ok('brief', 'Add a flag', '--model', 'weak'));
  assert.equal([named.state, named.model, named.run], ['failed', 'weak', 2], 'a named model stays');
  for (let count = 0; count < 3; count++) {
    const { id, state } = project.settle(project.ok('brief', 'Fix a typo'));
    assert.equal([state, project.runs(id).map(({ model }) => model)], ['done', ['weak', 'strong']]);
    assert.match(project.ok('show', id), "up from weak, whose run 1 failed the gate 'verify'");
  }
  project.ok('discard', 'fix-a-typo');
  project.ok('clean');
  const explained = project.ok('route', project.ok('brief', 'Fix a typo'), '--explain');
  assert.match(
    explained,
    /\tstrong\tmine\n[\s\S]*weak is dropped from the pool: it failed the gates in 3 of its last 3 quite-easy tasks/,
  );
  assert.is(route(project, 'Add a flag').model, 'weak', 'in another band it stays');
});

slow('ROUTE and STATUS lines have their fields, and values cannot break them', async () => {
  const project = withClis({ claude: '', codex: '' }, 'deny: [gemini]\nstall: 1s\n');
  project.ok('brief', 'Fix a typo', '--id', 'a');
  assert.is(
    project.ok('route', 'a', '--model', 'sonnet', '--format', 'line'),
    'ROUTE|agent=claude|model=sonnet|complexity_level=quite-easy|complexity_score=8|target_weight=1-3|model_weight=5|price_tier=medium|fallback_budget=1|allowlist=|denylist=gemini|task=a',
  );
  assert.match(project.ok('route', 'a', '--model', 'codex:a|b=c', '--format', 'line'), '|model=a%7Cb%3Dc|');
  project.fails(2, /must be one of text, json, line/, 'route', 'a', '--format', 'xml');

  const question = '50%|a=b\nSTATUS|type=forged\x1b[2J';
  project.write('question', question);
  project.ok(
    'spawn',
    project.brief('x', [project.gate(), 'dispatch ipc-ask - < "$DISPATCH_ROOT/question" > answer'], '--verify', 'true'),
  );
  const watch = project.start(['sentinel', '--follow', '--format', 'line']);
  await until(() => watch.stdout.includes('type=stall'));
  project.open();
  await until(() => watch.stdout.includes('phase=asking'));
  assert.match(
    project.ok('sentinel', 'x', '--format', 'line'),
    /^STATUS\|type=heartbeat\|task=x\|.*phase=asking[^\n]*$/,
  );
  project.ok('ipc-answer', 'x', 'yes');
  await until(() => watch.stdout.includes('type=completion'));
  project.ok('merge', 'x');
  await until(() => watch.stdout.includes('type=close'));
  watch.child.kill();
  const lines = watch.stdout
    .trim()
    .split('\n')
    .map((line) =>
      Object.fromEntries(
        line
          .split('|')
          .slice(1)
          .map((field) => field.split('=').map(decodeURIComponent)),
      ),
    );
  assert.equal(
    [...new Set(lines.map(({ type }) => type))],
    ['spawn', 'heartbeat', 'batch', 'stall', 'completion', 'integration', 'close'],
  );
  assert.is(lines.find(({ phase }) => phase === 'asking').progress, question);
  assert.equal(
    lines.filter(({ type }) => type === 'completion').map(({ result, verify }) => [result, verify]),
    [['done', 'pass']],
  );
});

test.run();
