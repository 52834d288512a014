// A scratch repository with its own HOME and a built environment, and the built binary to drive it with.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';

export const ROOT = resolve(import.meta.dirname, '../..');
export const BIN = join(ROOT, 'bin/dispatch.cjs');

const PATIENCE_MS = 60_000;
const scratchDirs = [];
const SYSTEM_TOOLS =
  `sh dash bash env git cat echo printf mkdir touch mv cp rm ln ls sleep head tail grep sed awk cut tr sort wc
  test true false basename dirname mktemp chmod find date setsid script stty uname kill tee ps seq id readlink expr`.split(
    /\s+/,
  );

// uvu sets the exit code when it has finished. What a failed test left running must not keep the file alive.
setInterval(() => process.exitCode === undefined || process.exit(), 200).unref();
process.on('exit', () => {
  for (const dir of scratchDirs) {
    for (const pid of processesOf(dir)) kill(pid);
    fs.rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  }
});

export function scratchDir() {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'dispatch-test-')));
  scratchDirs.push(dir);
  return dir;
}

/** Only processes that a test started have its scratch directory in TEST_SCRATCH. */
function processesOf(dir) {
  if (!fs.existsSync('/proc/self')) return [];
  return fs.readdirSync('/proc').flatMap((pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`TEST_SCRATCH=${dir}\0`) ? [Number(pid)] : [];
    } catch {
      return [];
    }
  });
}

export function kill(pid, signal = 'SIGKILL') {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

export function isAlive(pid) {
  return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout);
}

/** Waits until `condition` gives something truthy, and gives that. */
export async function until(condition, what = String(condition), patienceMs = PATIENCE_MS) {
  for (const started = Date.now(); Date.now() - started < patienceMs; ) {
    const asked = Date.now();
    const value = await condition();
    if (value) return value;
    // A condition that starts a process must not take the processor from what it waits for.
    await new Promise((done) => setTimeout(done, Math.min(20 + (Date.now() - asked) * 2, 500)));
  }
  throw new Error(`gave up waiting for: ${what}`);
}

export function which(name) {
  return process.env.PATH.split(':')
    .map((dir) => join(dir, name))
    .find((path) => fs.existsSync(path));
}

const systemTools = SYSTEM_TOOLS.flatMap((tool) => which(tool) ?? []);

/** A test that needs programs which a machine may lack. In CI they must be there. */
export function needing(...programs) {
  return programs.every(which) || process.env.CI ? test : test.skip;
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export class TestProject {
  /** PATH holds links to named tools alone, so no agent of this machine's can ever be found. */
  constructor({ name = 'my repo', git = true, commit = true, config, files = {} } = {}) {
    this.scratch = scratchDir();
    this.dir = join(this.scratch, name);
    this.home = join(this.scratch, 'home');
    this.bin = join(this.scratch, 'bin');
    for (const dir of [this.dir, this.home, this.bin]) fs.mkdirSync(dir);
    for (const path of systemTools) fs.symlinkSync(path, join(this.bin, basename(path)));
    fs.symlinkSync(process.execPath, join(this.bin, 'node'));
    fs.symlinkSync(BIN, join(this.bin, 'dispatch'));
    this.env = {
      PATH: this.bin,
      HOME: this.home,
      TEST_SCRATCH: this.scratch,
      GIT_CONFIG_NOSYSTEM: '1',
      LANG: 'C.UTF-8',
    };
    this.write(join(this.home, '.gitconfig'), '[user]\nname = Test\nemail = test@example.invalid\n');
    this.write(join(this.home, '.dispatch/config.yaml'), 'workers: 4\nreview: false\nbreaker: { threshold: 0 }\n');
    for (const [path, content] of Object.entries({ 'README.md': 'hello\n', ...files })) this.write(path, content);
    if (config) this.write('.dispatch/config.yaml', config);
    if (git) this.git('init', '-q', '-b', 'trunk');
    if (git && commit) this.commit('first');
  }

  path(...parts) {
    return resolve(this.dir, ...parts);
  }
  task(id, ...parts) {
    return this.path('.dispatch/tasks', id, ...parts);
  }
  read(...parts) {
    return fs.readFileSync(this.path(...parts), 'utf8');
  }
  readJson(...parts) {
    return JSON.parse(this.read(...parts));
  }
  exists(...parts) {
    return fs.existsSync(this.path(...parts));
  }
  write(path, content, mode) {
    fs.mkdirSync(dirname(this.path(path)), { recursive: true });
    fs.writeFileSync(this.path(path), content, { mode });
  }
  /** Puts a shell script on the project's PATH. */
  tool(name, script) {
    this.write(join(this.bin, name), `#!/bin/sh\n${script}\n`, 0o755);
  }
  git(...args) {
    return execFileSync('git', args, { cwd: this.dir, env: this.env, encoding: 'utf8', stdio: 'pipe' }).trimEnd();
  }
  commit(message, files = {}) {
    for (const [path, content] of Object.entries(files)) this.write(path, content);
    this.git('add', '-A');
    this.git('commit', '-qm', message);
    return this.git('rev-parse', 'HEAD');
  }

  exec(file, args, { cwd = this.dir, env, input = '', ...rest } = {}) {
    const options = {
      cwd,
      env: { ...this.env, ...env },
      input,
      encoding: 'utf8',
      timeout: PATIENCE_MS,
      maxBuffer: 1 << 28,
      ...rest,
    };
    const { status, signal, stdout, stderr } = spawnSync(file, args, options);
    assert.not.match(String(stderr), /\n\s+at .*:\d+:\d+/, `a stack trace is a bug:\n${stderr}`);
    return { code: status ?? signal, stdout, stderr };
  }
  sh(script, options) {
    return this.exec('sh', ['-c', script], options);
  }
  run(args, options) {
    return this.exec(process.execPath, [BIN, ...args], options);
  }
  /** Runs dispatch, which must exit 0, and gives its output. */
  ok(...args) {
    const { code, stdout, stderr } = this.run(args);
    assert.is(code, 0, `dispatch ${args.join(' ').slice(0, 200)} exited with ${code}:\n${stdout}${stderr}`);
    return stdout.trimEnd();
  }
  /** Runs dispatch, which must exit with `code` and say `pattern`. */
  fails(code, pattern, ...args) {
    const result = this.run(args);
    assert.is(
      result.code,
      code,
      `dispatch ${args.join(' ')} exited with ${result.code}:\n${result.stdout}${result.stderr}`,
    );
    assert.match(result.stderr, pattern, `unexpected error: ${result.stderr}`);
    return result;
  }
  json(...args) {
    return jsonLines(this.ok(...args, '--json'));
  }
  /** Starts dispatch and does not wait. `stdout` and `stderr` grow as it prints. */
  start(args, { env, file = process.execPath, first = [BIN] } = {}) {
    const child = spawn(file, [...first, ...args], { cwd: this.dir, env: { ...this.env, ...env } });
    const running = { child, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        running[name] += text;
      });
    }
    running.exit = new Promise((done) =>
      child.on('close', (code, signal) => done({ ...running, code: code ?? signal })),
    );
    return running;
  }
  /** Starts a shell command on a real terminal. */
  onTerminal(command, env) {
    const sized = `stty cols 100 rows 30; ${command}`;
    const args = process.platform === 'darwin' ? ['-q', '/dev/null', 'sh', '-c', sized] : ['-qefc', sized, '/dev/null'];
    return this.start(args, { file: 'script', first: [], env: { TERM: 'xterm', SHELL: '/bin/sh', ...env } });
  }

  status(id) {
    return this.json('status', id)[0];
  }
  reach(id, state) {
    return until(() => this.status(id).state === state, `${id} to be ${state}`);
  }
  /** Briefs a task whose plan is these shell commands. */
  brief(id, commands, ...flags) {
    return this.ok(
      'brief',
      `Task ${id}`,
      '--id',
      id,
      ...[commands].flat().flatMap((command) => ['--step', `$ ${command}`]),
      ...flags,
    );
  }
  /** Runs a task until it settles, and gives its status. */
  settle(id) {
    this.ok('spawn', id);
    this.run(['wait', id]);
    return this.status(id);
  }
  finish(id, commands, ...flags) {
    return this.settle(this.brief(id, commands, ...flags));
  }
  /** A shell command that blocks until `open(name)` is called. */
  gate(name = 'gate') {
    return `until [ -e "$TEST_SCRATCH/${name}" ]; do sleep 0.05; done`;
  }
  open(name = 'gate') {
    this.write(join(this.scratch, name), '');
  }
  /** Waits for a worker to write a line to `$TEST_SCRATCH/name`, and gives it. */
  signal(name) {
    const path = join(this.scratch, name);
    return until(() => this.exists(path) && this.read(path).endsWith('\n') && this.read(path).trim(), name);
  }
  runnerPid(id, run = '001', turn = 1) {
    return this.readJson(this.task(id, 'runs', run, `runner-${turn}.json`)).pid;
  }
  /** Waits until nothing that this project started is left. */
  quiet() {
    return until(() => processesOf(this.scratch).length === 0, 'all processes to end');
  }
}

/** A project whose default model is a shell script that stands in for an agent. */
export function withAgent(script, { config = '', ...options } = {}) {
  const project = new TestProject({
    config: `default: mine\nbackends:\n  mine:\n    command: my-agent\n${config}`,
    ...options,
  });
  project.tool('my-agent', script);
  return project;
}

export const ACCEPT = `echo '{"verdict": "accept", "summary": "Fine.", "findings": []}'`;

/**
 * The same, with a script for each role, and the default of reviewing what an agent changed. Each call's prompt is kept:
 * `prompts('reviewer')` gives them in order.
 */
export function withRoles(scripts, options) {
  const cases = Object.entries({ reviewer: ACCEPT, ...scripts }).map(([role, script]) => `${role}) ${script}\n;;`);
  const keep = 'printf "%s\\0" "$1" >> "$TEST_SCRATCH/prompts-$DISPATCH_ROLE"';
  const project = withAgent(`${keep}\ncase $DISPATCH_ROLE in\n${cases.join('\n')}\nesac`, options);
  project.write(join(project.home, '.dispatch/config.yaml'), 'workers: 4\nbreaker: { threshold: 0 }\n');
  project.prompts = (role) =>
    project.exists(project.scratch, `prompts-${role}`)
      ? project.read(project.scratch, `prompts-${role}`).split('\0').slice(0, -1)
      : [];
  return project;
}
