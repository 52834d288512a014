import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { jsonLines, TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const CONFIG = `backends:
  mine: { command: ./my-agent }
models:
  local: { backend: mine, weight: 3 }
  lost: { backend: nowhere }
aliases:
  reviewer: { model: opus, prompt: Look for flaws. }
`;

function withClis(names, config = CONFIG) {
  const project = new TestProject({ config });
  for (const name of names)
    project.tool(name, '[ "$1" != models ] || printf "Models\\n\\ngrok-4 - Grok 4 (default)\\ngpt-5 - GPT-5\\n"');
  return project;
}
const routed = (project, ...brief) =>
  project
    .ok('route', project.ok('brief', ...brief))
    .split('\t')
    .slice(1)
    .join(' ');

slow('a model is placed by the configuration, by its prefix or by its name', () => {
  const project = withClis(['claude', 'codex', 'gemini', 'opencode', 'copilot', 'agent']);
  const expected = {
    local: 'local mine',
    reviewer: 'opus claude',
    'claude-haiku-9': 'claude-haiku-9 claude',
    'gpt-5': 'gpt-5 codex',
    o3: 'o3 codex',
    'gemini-2.5-pro': 'gemini-2.5-pro gemini',
    'ollama/qwen:7b': 'ollama/qwen:7b opencode',
    'copilot:gpt-5': 'gpt-5 copilot',
    codex: 'codex codex',
    mine: 'mine mine',
    'grok-4': 'grok-4 cursor',
  };
  for (const [model, choice] of Object.entries(expected)) assert.is(routed(project, 'x', '--model', model), choice);
});

slow('the flag beats the brief, which beats a shell plan, the title, the default and what is installed', () => {
  const project = withClis(['codex', 'claude'], `${CONFIG}default: local\n`);
  const id = project.ok('brief', 'x', '--model', 'haiku', '--step', '$ true');
  assert.is(project.ok('route', id), 'x\thaiku\tclaude');
  assert.is(project.ok('route', id, '--model', 'gpt-5'), 'x\tgpt-5\tcodex');
  assert.is(project.ok('route', id, '--dry-run'), 'x\thaiku\tclaude');
  assert.is(project.readJson(project.task(id, 'route.json')).reason, 'named by --model');
  assert.is(routed(project, 'use opus', '--step', '$ true'), 'shell shell');
  assert.is(routed(project, 'Use opus, no, use Sonnet to use tabs'), 'sonnet claude');
  assert.is(routed(project, 'x', '--step', '$ true', '--step', 'Think'), 'local mine');
  assert.is(routed(withClis(['opencode'], ''), 'x'), 'opencode opencode');
});

test("the environment beats the project's configuration, which beats the user's", () => {
  const project = withClis(['claude'], 'default: sonnet\n');
  project.write(join(project.home, '.dispatch/config.yaml'), 'default: haiku\naliases:\n  best: { model: opus }\n');
  assert.is(routed(project, 'x'), 'sonnet claude');
  assert.is(project.run(['route', 'x'], { env: { DISPATCH_DEFAULT: 'best' } }).stdout, 'x\topus\tclaude\n');
  assert.match(
    project.run(['route', 'x'], { env: { DISPATCH_WORKERS: '0' } }).stderr,
    /DISPATCH_WORKERS must be a whole number/,
  );
});

test("Grok's `agent` is not taken for Cursor's", () => {
  const project = withClis([]);
  project.write(join(project.home, '.grok/bin/agent'), '#!/bin/sh\n', 0o755);
  symlinkSync(join(project.home, '.grok/bin/agent'), join(project.bin, 'agent'));
  assert.equal(jsonLines(project.run(['config', 'detect', '--json']).stdout), []);
});

test("Cursor's `agent` is found in a directory that is named after Grok", () => {
  const project = withClis([]);
  project.write(join(project.scratch, 'grok/.local/cursor-agent'), '#!/bin/sh\n', 0o755);
  symlinkSync(join(project.scratch, 'grok/.local/cursor-agent'), join(project.bin, 'agent'));
  assert.is(project.json('config', 'detect')[0].backend, 'cursor');
});

test('a model whose own CLI is missing goes to cursor, if cursor lists it', () => {
  assert.is(routed(withClis(['agent']), 'x', '--model', 'gpt-5'), 'gpt-5 cursor');
});

test('with no agent it says what to install, and the task stays new', () => {
  const project = withClis([], CONFIG.replace(', weight: 3', ''));
  project.ok('brief', 'x');
  for (const command of ['route', 'spawn'])
    project.fails(1, /no coding agent is installed[^$]*npm install -g @openai\/codex/, command, 'x');
  project.fails(1, /'opus' needs claude, which is not installed\nhint: .*npm install/, 'route', 'x', '--model', 'opus');
  project.fails(2, /cannot tell which backend runs the model 'toString'/, 'route', 'x', '--model', 'toString');
  project.fails(2, /the backend 'nowhere', which has no command/, 'route', 'x', '--model', 'lost');
  assert.is(project.status('x').state, 'new');
});

test.run();
