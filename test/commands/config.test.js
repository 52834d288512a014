import { lstatSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const FILE = '.dispatch/config.yaml';
const COMMENTED = `# Ours.
default:   sonnet   # the usual one

models:
    # On the machine under the desk.
    local:  { backend: opencode, weight: 3 }

verify:
  - npm test  # slow
`;

slow('set, add, remove and unset keep comments and spacing', () => {
  const project = new TestProject({ config: COMMENTED });
  project.ok('config', 'set', 'default', 'opus');
  project.ok('config', 'set', 'models.local.weight', '4');
  project.ok('config', 'set', 'verify', 'npm test', '! grep -r TODO');
  project.ok('config', 'set', 'budget.day', '20');
  project.ok('config', 'add', 'model', 'gpt-5.5', '--weight', '6');
  project.ok('config', 'add', 'alias', 'auditor', 'opus', 'Look: for flaws');
  assert.is(
    project.read(FILE),
    `${COMMENTED.replace('sonnet', 'opus').replace('3 }\n', '4 }\n    gpt-5.5:\n      backend: codex\n      weight: 6\n')}  - "! grep -r TODO"
budget:\n  day: 20\naliases:\n  auditor:\n    model: opus\n    prompt: "Look: for flaws"\n`,
  );
  assert.is(project.ok('config', 'get', 'models.gpt-5.5.backend'), 'codex');
  assert.is(project.ok('config', 'get', 'verify'), 'npm test\n! grep -r TODO');
  for (const undo of [
    ['remove', 'alias', 'auditor'],
    ['remove', 'model', 'gpt-5.5'],
    ['unset', 'budget.day'],
    ['set', 'verify', '[npm test]'],
    ['set', 'default', 'sonnet'],
    ['set', 'models.local.weight', '3'],
  ])
    project.ok('config', ...undo);
  assert.is(project.read(FILE), COMMENTED);
  project.ok('config', 'set', 'setup', '[ -f x ]');
  assert.equal(project.json('config', 'get', 'setup')[0].value, ['[ -f x ]']);
  assert.is(project.git('status', '--porcelain'), ` M ${FILE}`);
});

test('list says where each value comes from', () => {
  const project = new TestProject({
    config: 'retries: 2\ndeny: gemini\n',
    files: {
      '.dispatch/config.json':
        '{\n"provider": "copilot",\n"model": "gpt-5",\n"concurrency": 7, "source": "md", "version": 9}',
    },
  });
  project.ok('config', 'set', '--global', 'deny', 'cursor');
  const listed = project
    .run(['config', 'list', '--show-origin'], { env: { DISPATCH_BUDGET_DAY: '9' } })
    .stdout.split('\n');
  const [home, own, older] = [join(project.home, FILE), project.path(FILE), project.path('.dispatch/config.json')];
  for (const line of [
    `retries\t${own}:1\t2`,
    `review\t${home}:2\tfalse`,
    `default\t${older}:3\tcopilot:gpt-5`,
    `workers\t${older}:4\t7`,
    'budget.day\tDISPATCH_BUDGET_DAY\t9',
    'timeout\tdefault\t2h',
  ])
    assert.ok(listed.includes(line), `${line} is not in:\n${listed.join('\n')}`);
  assert.is(project.ok('config', 'get', 'deny'), 'cursor\ngemini');
  assert.is(project.ok('config', 'get', '--global', 'workers'), '4');
  assert.equal(project.run(['config', 'get', 'planner']), { code: 1, stdout: '', stderr: '' });
  assert.match(
    project.run(['config', 'set', '--global', 'retries', '5']).stderr,
    `'retries' is overridden by ${own}:1`,
  );
  project.tool('copilot', 'true');
  assert.is(project.ok('route', project.ok('brief', 'x')), 'x\tgpt-5\tcopilot');
});

test('a wrong key gives its file and line and the nearest name, and can be unset', () => {
  const project = new TestProject();
  project.brief('x', 'true');
  for (const [text, error] of [
    ['retries: 1\nwrokers: 2\n', /config.yaml:2: there is no key 'wrokers'\nhint: did you mean 'workers'\?/],
    [
      'models:\n  a:\n    backend: codex\n    wieght: 2\n',
      /:4: there is no key 'models.a.wieght'\nhint: did you mean 'weight'/,
    ],
    [
      'on: { finished: x }\n',
      /:1: there is no key 'on.finished'\nhint: the nearest is '\w+'; there are question, done/,
    ],
    ['deny:\n  - codex\n  - gemnii\n', /:3: 'deny' names 'gemnii'.*\nhint: did you mean 'gemini'/],
    ['fallback: [sonnet]\n', /:1: 'fallback' names 'sonnet', which is no backend/],
    ['budget:\n  day: lots\n', /:2: 'budget.day' must be an amount/],
    ['constructor: 1\n', /:1: there is no key 'constructor'/],
  ]) {
    project.write(FILE, text);
    project.fails(2, error, 'spawn', 'x');
  }
  project.write(FILE, 'x-shared: &a npm test\nwrokers: 2\nretrys: 1\nverify: [*a]\n');
  project.ok('config', 'unset', 'wrokers');
  project.ok('config', 'unset', 'retrys');
  assert.is(project.ok('config', 'get', 'verify'), 'npm test');
});

test('an edit that is wrong, or that would change another key, changes nothing', () => {
  const config = 'timeout: &t 1h\nstall: *t\n';
  const project = new TestProject({ config });
  project.fails(2, /no key 'wrokers'\nhint: did you mean 'workers'/, 'config', 'set', 'wrokers', '2');
  project.fails(2, /did you mean 'weight'/, 'config', 'set', 'models.a.wieght', '2');
  project.fails(2, /'workers' must be a whole number/, 'config', 'set', 'workers', 'many');
  project.fails(2, /did you mean 'codex'/, 'config', 'set', 'fallback', 'codx');
  project.fails(2, /takes one value/, 'config', 'set', 'default', 'a', 'b');
  project.fails(2, /takes a map/, 'config', 'set', 'budget', '5');
  project.fails(2, /cannot tell which backend/, 'config', 'add', 'model', 'llama');
  project.fails(2, /no action 'lsit'\nhint: did you mean 'list'/, 'config', 'lsit');
  project.fails(1, /'retries' is not set/, 'config', 'unset', 'retries');
  project.fails(1, /cannot make this edit/, 'config', 'set', 'timeout', '2h');
  project.ok('config', 'set', 'retries', '3', '--dry-run');
  assert.is(project.read(FILE), config);
  project.fails(
    0,
    /'default': cannot tell which backend runs the model 'sonet'; did you mean 'sonnet'/,
    'config',
    'set',
    'default',
    'sonet',
  );
});

test('an edit keeps the encoding, the line endings and a link', () => {
  const project = new TestProject();
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');
  project.write('dotfiles/config.yaml', utf16('# Grüße\r\nretries: 1\r\n'));
  project.write('.dispatch/.keep', '');
  symlinkSync(project.path('dotfiles/config.yaml'), project.path(FILE));
  project.ok('config', 'set', 'budget.task', '2');
  assert.equal(readFileSync(project.path(FILE)), utf16('# Grüße\r\nretries: 1\r\nbudget:\r\n  task: 2\r\n'));
  assert.ok(lstatSync(project.path(FILE)).isSymbolicLink());
});

test('edits at the same moment are all kept', async () => {
  const project = new TestProject();
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  await Promise.all(names.map((name) => project.start(['config', 'add', 'model', name, 'codex']).exit));
  assert.equal(
    project.json('config', 'get', 'models').map(({ key }) => key),
    names.map((name) => `models.${name}.backend`),
  );
});

test('edit takes what the editor saved only if it is valid, and keeps the text if not', () => {
  const project = new TestProject({ config: 'retries: 1\n' });
  const edit = (line) => project.run(['config', 'edit'], { env: { EDITOR: `echo '${line}' >> "$1"; true` } });
  const refused = edit('wrokers: 2');
  assert.is(refused.code, 2);
  assert.is(project.read(/your text is in '(.*)'/.exec(refused.stderr)[1]), 'retries: 1\nwrokers: 2\n');
  assert.is(edit('workers: 2').code, 0);
  assert.is(project.read(FILE), 'retries: 1\nworkers: 2\n');
});

slow('migrate rewrites the older forms, and each model runs what it ran before', () => {
  const project = new TestProject({ files: { '.dispatch/config.json': '{"concurrency": 2}' } });
  const home = join(project.home, FILE);
  const agents =
    'agents:\n  # The careful one.\n  harvey:\n    command: >\n      cli harvey\n  codex:\n    command: cli codex exec --full-auto  # stock\n';
  project.tool('cli', 'echo "$1 $2 $3 $4" | head -1 | cut -c1-40 > args; dispatch tick');
  const argsOf = (model) =>
    project.git('show', `${project.settle(project.ok('brief', 'x', '--model', model, '--no-review')).branch}:args`);
  for (const before of ['', 'backends:\n    mine: { command: x }\n']) {
    project.write(home, before + agents);
    assert.match(argsOf('harvey'), /^harvey You are/);
    assert.match(project.ok('config', 'migrate', '--dry-run'), "'agents.harvey' is now");
    assert.is(project.read(home), before + agents);
    project.ok('config', 'migrate');
    assert.match(
      project.read(home),
      /# The careful one.\n +harvey:[\s\S]*codex-agent:\n +command: cli codex exec --sandbox workspace-write {2}# stock\n/,
    );
    assert.not.match(project.read(home), 'agents');
    assert.match(argsOf('harvey'), /^harvey You are/);
    assert.is(argsOf('codex'), 'codex exec --sandbox workspace-write');
    assert.is(project.ok('config', 'migrate'), '');
  }
  assert.is(project.read(FILE), 'workers: 2\n');
});

test('detect lists the installed CLIs and their models', () => {
  const project = new TestProject();
  project.fails(1, /no coding agent is installed/, 'config', 'detect');
  project.tool('claude', 'echo "2.1.0 (Claude Code)"');
  project.tool('agent', '[ "$1" != models ] || printf "Models\\n\\ngrok-4 - Grok 4 (default)\\n"');
  const [claude, cursor] = project.json('config', 'detect');
  assert.equal([claude.backend, claude.version, claude.models.includes('opus')], ['claude', '2.1.0', true]);
  assert.equal(cursor, {
    backend: 'cursor',
    executable: join(project.bin, 'agent'),
    version: null,
    models: ['cursor', 'grok-4'],
  });
  project.ok('config', 'add', 'model', 'grok-4');
  assert.is(project.ok('config', 'get', 'models.grok-4.backend'), 'cursor');
});

test.run();
