import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, ROOT, until } from '../support/project.js';
import { addAgent, agentProject } from './agents.js';

const CATALOGUE = JSON.parse(readFileSync(join(ROOT, 'templates/models.json'), 'utf8')).models;

function planLimit(resets) {
  const unified = { status: 'rejected', reset: String(resets), 'representative-claim': 'five_hour' };
  return {
    status: 429,
    headers: {
      'retry-after': '7200',
      ...Object.fromEntries(
        Object.entries(unified).map(([key, value]) => [`anthropic-ratelimit-unified-${key}`, value]),
      ),
    },
    error: { type: 'rate_limit_error', message: "This request would exceed your account's rate limit." },
  };
}

test('a claude that meets a plan limit hands its half-done task to codex, which finishes it', async () => {
  const config = 'retries: 0\nmodels:\n  scripted: { backend: codex, weight: 5, price: { input: 1, output: 1 } }\n';
  const { agent, server, project, awaited } = await agentProject('claude', { config });
  const codex = await addAgent(project, 'codex');
  server.steps.push(
    agent.shell('echo one > one.txt && dispatch tick && echo begun > two.txt'),
    planLimit(Math.floor(Date.now() / 1000) + 7200),
  );
  codex.server.steps.push(codex.agent.shell('cat one.txt >> two.txt && dispatch tick'), { text: 'Finished.' });
  project.ok(
    'spawn',
    project.ok(
      'brief',
      'Two files',
      '--model',
      'sonnet',
      '--step',
      'Write one',
      '--step',
      'Write two',
      '--verify',
      'grep one two.txt',
    ),
  );
  const ended = await awaited('wait', 'two-files');
  assert.equal([ended.state, ended.backend, ended.run], ['done', 'codex', 2], project.ok('show', 'two-files'));
  const [first, second] = project.json('show', 'two-files')[0].runs;
  assert.equal(
    [first.failure, first.usage.cost_basis, second.usage.cost_basis, second.worktree],
    ['quota', 'reported', 'estimated', first.worktree],
  );
  assert.match(codex.server.requests[0].raw, '[x] Write one');
  assert.is(project.json('breaker')[0].cooldowns[0].backend, 'claude');
  project.ok('merge', 'two-files');
  assert.is(project.read('two.txt'), 'begun\none\n');
});

test("claude with a subscription's token says when its limit ends, and the task waits until then", async () => {
  const { server, project } = await agentProject('claude');
  Object.assign(project.env, { ANTHROPIC_API_KEY: undefined, CLAUDE_CODE_OAUTH_TOKEN: 'made-up-token' });
  const resets = Math.floor(Date.now() / 1000) + 7200;
  server.steps.push(planLimit(resets));
  project.ok('spawn', project.ok('brief', 'x', '--model', 'sonnet'));
  const waiting = await until(() =>
    project.json('status', 'x').find(({ until: end, state }) => end || state === 'failed'),
  );
  assert.equal(
    [waiting.failure, Date.parse(waiting.until)],
    ['quota', resets * 1000],
    project.ok('logs', '--raw', 'x'),
  );
  project.ok('stop', 'x');
});

test('claude stops at the budget, and goes on by as much as it is raised', async () => {
  // A turn of the scripted model costs $0.0004.
  const { agent, server, project, awaited } = await agentProject('claude', {
    config: 'retries: 0\nbudget: { task: 0.001 }\n',
  });
  server.steps.push(...Array.from({ length: 20 }, () => agent.shell('true')));
  project.ok('spawn', project.ok('brief', 'x', '--model', 'sonnet'));
  assert.equal([(await awaited('wait', 'x')).reason, server.requests.length], ['budget', 3], project.ok('show', 'x'));
  project.ok('config', 'set', 'budget.task', '0.003');
  project.ok('reconcile');
  const ended = await awaited('wait', 'x');
  assert.equal(
    [ended.state, ended.reason, ended.run, server.requests.length],
    ['blocked', 'budget', 2, 8],
    project.ok('show', 'x'),
  );
});

test('copilot takes a cap', async () => {
  const { agent, server, project, awaited } = await agentProject('copilot', { config: 'budget: { task: 0.1 }\n' });
  server.steps.push(agent.shell('dispatch tick'), { text: 'Finished.' });
  project.ok('spawn', project.ok('brief', 'x', '--model', agent.model));
  assert.is((await awaited('wait', 'x')).state, 'done', project.ok('logs', 'x'));
});

for (const [name, models, sentAs] of [
  [
    'claude',
    { haiku: /^claude-haiku/, 'sonnet-low': /^claude-sonnet.* low$/, 'opus-max': /^claude-opus.* max$/ },
    ({ body }) => `${body.model} ${body.output_config?.effort}`,
  ],
  [
    'gemini',
    {
      'gemini-flash-lite': /gemini-\d.*-flash-lite/,
      'gemini-flash': /gemini-\d.*-flash/,
      'gemini-pro': /gemini-\d.*-pro/,
    },
    ({ url }) => url,
  ],
]) {
  test(`${name} knows the catalogue's aliases`, async () => {
    const { server, project, awaited } = await agentProject(name, { config: 'retries: 0\n' });
    for (const [model, sent] of Object.entries(models)) {
      project.ok('spawn', project.ok('brief', model, '--model', model));
      await awaited('wait', model);
      assert.match(sentAs(server.requests.at(-1)), sent, `${model}: ${sentAs(server.requests.at(-1))}`);
    }
  });
}

test("detect finds the real CLIs, and codex lists the catalogue's models", async () => {
  const { project } = await agentProject('codex');
  for (const name of ['claude', 'gemini', 'opencode', 'copilot']) await addAgent(project, name);
  const found = jsonLines((await project.start(['config', 'detect', '--json']).exit).stdout);
  const pinned = Object.values(
    JSON.parse(readFileSync(join(import.meta.dirname, 'clis/package.json'), 'utf8')).dependencies,
  );
  assert.equal(found.map(({ version }) => version).sort(), pinned.sort());
  assert.ok(found.find(({ backend }) => backend === 'opencode').models.includes('mock/scripted'));
  const listed = JSON.parse(project.exec('codex', ['debug', 'models']).stdout).models.map(({ slug }) => slug);
  for (const [name, { id = name, backend }] of Object.entries(CATALOGUE))
    if (backend === 'codex' && !['codex', 'default'].includes(id)) assert.ok(listed.includes(id), id);
});

test('opencode goes on after it is refused a .env file, and after it repeats a call', async () => {
  const { agent, server, project, awaited } = await agentProject('opencode', { files: { '.env': 'KEY=plugh\n' } });
  const look = agent.shell('ls');
  server.steps.push(agent.read('.env'), look, look, look, look, agent.shell('dispatch tick'), { text: 'Finished.' });
  project.ok('spawn', project.ok('brief', 'x', '--model', agent.model));
  const { state, run } = await awaited('wait', 'x');
  assert.equal([state, run], ['done', 1], project.ok('logs', 'x', '--run', '1'));
  assert.not.match(server.requests.at(-1).raw, 'plugh');
});

test("the manual's recipe runs a local model through opencode", async () => {
  const page = readFileSync(join(ROOT, 'man/dispatch-recipes.7.md'), 'utf8').split('## A LOCAL MODEL')[1];
  const block = (language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0];
  const { agent, server, project, awaited } = await agentProject('opencode', { config: block('yaml') });
  project.env.OPENCODE_CONFIG_CONTENT = undefined;
  project.write(
    join(project.home, '.config/opencode/opencode.json'),
    block('json').replace('http://localhost:11434', server.url),
  );
  server.steps.push(agent.shell('dispatch tick'), { text: 'Finished.' });
  project.ok('spawn', project.ok('brief', 'x'));
  assert.is((await awaited('wait', 'x')).state, 'done', project.ok('logs', 'x'));
  assert.is(server.requests[0].body.model, 'qwen3-coder');
});

test.run();
