import { lstatSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { needing, ROOT, TestProject, until, which } from '../support/project.js';
import { ruleFiles } from '../support/rules.js';
import { slow } from '../support/slow.js';

const NODE_FILES = { 'package.json': '{"scripts": {"test": "true"}}', 'package-lock.json': '{}' };
const RULE = ruleFiles({ bad: { pattern: 'BAD', files: ['*.txt'] } });
const setting = (project, key) => project.ok('config', 'get', key);
const commit = (project, text, env) => {
  project.write('a.txt', `${text}\n`);
  return project.exec(which('git'), ['commit', '-qam', text], { env });
};

test('it writes what it detects, once, and only when it may', () => {
  const project = new TestProject({ files: NODE_FILES });
  project.tool('codex', 'echo codex-cli 0.1.0');
  project.git('remote', 'add', 'origin', 'git@github.com:acme/app.git');
  project.fails(2, /no terminal.*\n.*--yes/, 'init');
  const text = project.ok('init', '--dry-run');
  assert.not.ok(project.exists('.dispatch'));
  const [{ outcome, agents, tracker }] = project.json('init', '--yes');
  assert.equal(
    [outcome, agents, tracker, project.read('.dispatch/config.yaml')],
    ['written', ['codex'], 'GitHub', `${text}\n`],
  );
  assert.equal(
    ['verify', 'setup', 'tracker.label'].map((key) => setting(project, key)),
    ['npm test', 'npm ci', 'ready-for-agent'],
  );
  project.write('.dispatch/config.yaml', 'retries: 3\n');
  assert.equal(
    [project.ok('init'), project.read('.dispatch/config.yaml')],
    ['config\tunchanged\t.dispatch/config.yaml', 'retries: 3\n'],
  );
});

test('with nothing to detect, and no git, the configuration is all comments and a task runs', () => {
  const project = new TestProject({ git: false });
  project.ok('init', '-y');
  assert.not.match(project.read('.dispatch/config.yaml'), /^[^#\n]/m);
  assert.is(project.finish('x', 'true').state, 'done');
});

test('on a terminal it asks, and an answer stays text', async () => {
  const project = new TestProject({ files: { 'TODO.md': '' } });
  for (const agent of ['claude', 'codex']) project.tool(agent, 'echo 1.0.0');
  const terminal = project.onTerminal('dispatch init');
  const answers = {
    'Which agent': '\x1b[B\r',
    'Which command': "! grep 'a: b' #c\r",
    'What must': '\r',
    'TODO.md': 'n',
  };
  for (const [question, keys] of Object.entries(answers)) {
    await until(() => terminal.stdout.includes(question), question);
    terminal.child.stdin.write(keys);
  }
  assert.is((await terminal.exit).code, 0);
  assert.equal([setting(project, 'default'), setting(project, 'verify')], ['claude', "! grep 'a: b' #c"]);
  assert.not.match(project.read('.dispatch/config.yaml'), /^(tracker|setup)/m);
});

slow('the hooks lint a commit with a bare PATH, reconcile after a merge, and can be undone', async () => {
  const project = new TestProject({ files: { ...RULE, 'a.txt': '' } });
  const before = readdirSync(project.path('.git/hooks'));
  project.ok('init', '--hooks', '--dry-run');
  assert.is(
    project.ok('init', '--hooks'),
    'hooks\twritten\t.git/hooks/pre-commit\nhooks\twritten\t.git/hooks/post-merge',
  );
  assert.equal(
    project.json('init', '--hooks').map(({ outcome }) => outcome),
    ['unchanged', 'unchanged'],
  );
  assert.match(commit(project, 'BAD', { PATH: '/nowhere' }).stderr, 'a.txt:1:1: error');
  assert.is(commit(project, 'good').code, 0);
  project.finish('x', 'touch x');
  project.write(project.task(project.brief('y', 'true'), 'queued'), '');
  project.ok('merge', 'x');
  await project.reach('y', 'done');
  assert.equal(
    [project.status('x').state, project.git('log', '--format=%s', '--grep=Dispatch-Task')],
    ['merged', 'feat: task x'],
  );
  project.ok('init', '--hooks', '--undo');
  assert.equal([readdirSync(project.path('.git/hooks')), commit(project, 'BAD').code], [before, 0]);
});

test('a hook that is there still runs, whatever it is, and comes back byte for byte', () => {
  const marks = (word) => `echo ${word} > "$TEST_SCRATCH/ran"`;
  const kinds = {
    shell: [Buffer.from(`#!/usr/bin/env bash\n# caf\xe9\nset -eu\n${marks('shell')}\nexit 0`, 'latin1'), 0o755],
    node: [
      "#!/usr/bin/env node\n(await import('node:fs')).writeFileSync(process.env.TEST_SCRATCH + '/ran', 'node\\n')",
      0o755,
    ],
    link: [`#!/bin/sh\n[ "\${0##*/}" = pre-commit ] && . "\${0%/*}/helper"\n`, 0o755],
    off: [`#!/bin/sh\n${marks('wrong')}\n`, 0o644],
  };
  for (const [kind, [text, mode]] of Object.entries(kinds)) {
    const project = new TestProject({ files: { ...RULE, 'a.txt': '', 'package.json': '{"type": "module"}' } });
    project.write('.git/hooks/helper', marks('link'));
    const [hook, ran] = [project.path('.git/hooks/pre-commit'), join(project.scratch, 'ran')];
    project.write(kind === 'link' ? 'script' : hook, text, mode);
    if (kind === 'link') symlinkSync('../../script', hook);
    const look = () => [project.sh('cat .git/hooks/pre-commit', { encoding: 'latin1' }).stdout, lstatSync(hook).mode];
    const before = look();
    project.write(ran, 'off\n');
    project.ok('init', '--hooks');
    assert.equal([commit(project, 'BAD').code, commit(project, 'good').code, project.read(ran)], [1, 0, `${kind}\n`]);
    project.ok('init', '--hooks', '--undo');
    assert.equal([look(), project.exists('.git/hooks.before-dispatch')], [before, false], kind);
  }
});

test("with husky or core.hooksPath they go there, hold no path of this machine's, and do without dispatch", () => {
  for (const dir of ['.husky', '.githooks']) {
    const project = new TestProject({ files: { ...RULE, 'a.txt': '', '.husky/pre-commit': 'echo theirs >&2\n' } });
    if (dir === '.husky') project.exec('node', [join(ROOT, 'node_modules/husky/bin.js')]);
    else project.git('config', 'core.hooksPath', dir);
    assert.match(project.ok('init', '--hooks'), `written\t${dir}/pre-commit`);
    assert.not.match(project.read(dir, 'pre-commit'), ROOT);
    assert.is(commit(project, 'BAD').code, 1);
    rmSync(join(project.bin, 'dispatch'));
    const { code, stderr } = commit(project, 'BAD');
    assert.equal([code, /dispatch is not installed/.test(stderr), /theirs/.test(stderr)], [0, true, dir === '.husky']);
    project.ok('init', '--hooks', '--undo');
    assert.equal([project.read('.husky/pre-commit'), project.exists(dir, 'post-merge')], ['echo theirs >&2\n', false]);
  }
});

test('before a push it lints what the remote lacks, and leaves the rest of the hook its input', () => {
  const project = new TestProject({ files: { ...RULE, 'a.txt': '', 'old.txt': 'BAD\n' } });
  project.git('init', '-q', '--bare', '../remote');
  project.git('remote', 'add', 'origin', '../remote');
  project.write('.git/hooks/pre-push', '#!/bin/sh\ncat > "$TEST_SCRATCH/refs"\n', 0o755);
  project.ok('init', '--hooks');
  assert.match(project.ok('init', '--hooks', '--pre-push'), /removed.*pre-commit\n.*written.*pre-push/);
  const push = () => project.sh('git push -q origin trunk').code;
  assert.equal([push(), commit(project, 'BAD').code, push(), commit(project, 'good').code, push()], [0, 0, 1, 0, 0]);
  assert.match(project.read(project.scratch, 'refs'), /^refs\/heads\/trunk \w+ refs\/heads\/trunk \w+\n$/);
  project.git('config', 'core.hooksPath', '/dev/null');
  project.fails(1, /hooks are switched off/, 'init', '--hooks');
});

needing('shellcheck')('the hooks and the completion pass shellcheck', () => {
  const project = new TestProject({ name: "it's 100% mine" });
  project.write('.git/hooks/post-merge', '#!/usr/bin/env node\n', 0o755);
  project.write('completion', project.ok('completion', 'bash'));
  for (const flags of [[], ['--pre-push']]) {
    const hooks = project
      .json('init', '--hooks', ...flags)
      .flatMap(({ outcome, path }) => (outcome === 'removed' ? [] : path));
    assert.equal(project.exec(which('shellcheck'), [...hooks, 'completion']), { code: 0, stdout: '', stderr: '' });
  }
});

test('the skill and the prompts are copied, and an edited copy is kept', () => {
  const project = new TestProject();
  project.tool('codex', 'true');
  assert.is(project.ok('init', '--skill'), 'skill\twritten\t.agents/skills/dispatcher/SKILL.md');
  assert.match(
    project.ok('init', '--skill', '--global', '--agent', 'claude'),
    '../home/.claude/skills/dispatcher/SKILL.md',
  );
  const commands = project.json('help').map(({ name }) => name);
  for (const [, name, rest] of project
    .read('.agents/skills/dispatcher/SKILL.md')
    .matchAll(/(?:`|^ +)dispatch ([a-z-]+)([^`\n]*)/gm)) {
    assert.ok(commands.includes(name), name);
    for (const flag of rest.match(/--[\w-]+/g) ?? []) assert.match(project.ok(name, '-h'), flag);
  }
  assert.is(project.json('init', '--eject').length, readdirSync(join(ROOT, 'templates/prompts')).length);
  project.write('.dispatch/prompts/worker.md', 'Mine: {{title}}');
  assert.is(project.ok('init', '--eject', 'worker'), 'eject\tkept\t.dispatch/prompts/worker.md');
  project.ok('init', '--eject', '--skill', '--undo');
  assert.equal(
    [readdirSync(project.path('.dispatch/prompts')), readdirSync(project.path('.agents/skills'))],
    [['worker.md'], []],
  );
  assert.match(project.ok('init', '--eject', 'worker', '--force'), 'written');
  project.fails(2, /no prompt 'wroker'\n.*worker/, 'init', '--eject', 'wroker');
  project.fails(2, /'--undo' needs/, 'init', '--undo');
});

test("a template shares configuration, rules and prompts, and a project's own settings stay", () => {
  const [template, project] = [new TestProject({ git: false, files: RULE }), new TestProject()];
  assert.match(template.ok('init', '--template', '--eject', 'worker'), /kept\tREADME.md/);
  project.ok('sync', 'init', '--from', template.dir, '--yes');
  project.ok('config', 'set', 'verify', 'make test');
  template.ok('config', 'set', 'retries', '4');
  project.ok('sync', 'pull', '--yes');
  assert.equal(
    [setting(project, 'retries'), setting(project, 'verify'), project.json('rules', 'list')[0].id],
    ['4', 'make test', 'bad'],
  );
  assert.ok(project.exists('.dispatch/prompts/worker.md'));
});

test.run();
