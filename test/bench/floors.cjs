// The least that a Node script can do for each job, with no checks of its input. Usage: node floors.cjs JOB [ARGUMENT]...
const fs = require('node:fs');

const read = (path) => fs.readFileSync(path, 'utf8');
const print = (text) => fs.writeFileSync(1, text);

function scan(root, prefix, stamps) {
  for (const name of fs.readdirSync(`${root}/${prefix}`)) {
    const stat = fs.lstatSync(`${root}/${prefix}/${name}`);
    if (stat.isDirectory()) scan(root, `${prefix}/${name}`, stamps);
    else stamps[`${prefix}/${name}`] = `${stat.size} ${stat.mtimeMs}`;
  }
  return stamps;
}

const JOBS = {
  version: () => print(`${JSON.parse(read(`${__dirname}/../../package.json`)).version}\n`),

  /** Replaces a file, durably. */
  write(path) {
    fs.writeFileSync(`${path}.tmp`, `${read(path)}x`, { flush: true });
    fs.renameSync(`${path}.tmp`, path);
    fs.fsyncSync(fs.openSync('.', 'r'));
  },

  hook() {
    const [call, guard] = [0, '.dispatch/state/guard.json'].map((file) => JSON.parse(read(file)));
    print(JSON.stringify({ tool: call.tool_name, version: guard.version }));
  },

  status() {
    const lines = fs.readdirSync('.dispatch/tasks').map((id) => {
      const dir = `.dispatch/tasks/${id}`;
      const state = fs.readdirSync(dir).includes('queued') ? 'queued' : JSON.parse(read(`${dir}/result.json`)).state;
      return `${id}\t${state}\t${read(`${dir}/plan.md`).split('\n')[0]}\n`;
    });
    print(lines.join(''));
  },

  reconcile() {
    for (const id of fs.readdirSync('.dispatch/tasks'))
      if (fs.readdirSync(`.dispatch/tasks/${id}`).includes('queued')) print(id);
  },

  /** A stat cache: prints what has changed on either side since the first call. */
  sync(cache, ...roots) {
    const now = roots.map((root) => scan(root, 'c', {}));
    if (!fs.existsSync(cache)) fs.writeFileSync(cache, JSON.stringify(now));
    for (const [at, old] of JSON.parse(read(cache)).entries())
      for (const path in now[at]) if (now[at][path] !== old[path]) print(`${path}\n`);
  },

  /** Both engines, each rule on each staged file. */
  lint() {
    const { parse } = require('@ast-grep/napi');
    const { rules } = JSON.parse(read('.totem/compiled-rules.json'));
    const staged = require('node:child_process').execFileSync('git', ['diff', '--cached', '--name-only']);
    const regexes = rules.flatMap(({ engine, pattern }) => (engine === 'regex' ? new RegExp(pattern) : []));
    const any = rules.flatMap(({ astGrepPattern: pattern }) => (typeof pattern === 'string' ? { pattern } : []));
    let found = 0;
    for (const text of String(staged).trim().split('\n').map(read)) {
      for (const line of text.split('\n')) for (const regex of regexes) found += regex.test(line);
      found += parse('TypeScript', text).root().findAll({ rule: { any } }).length;
    }
    print(`${found}\n`);
  },

  /** One task: a worktree, a command and a commit. */
  task(id) {
    const { execFileSync } = require('node:child_process');
    const cwd = `../floor/${id}`;
    execFileSync('git', ['worktree', 'add', '-q', '-b', id, cwd]);
    execFileSync('sh', ['-c', `echo ${id} > ${id}.txt`], { cwd });
    execFileSync('git', ['add', '-A'], { cwd });
    execFileSync('git', ['commit', '-qm', id], { cwd });
  },

  /** Prints each question as it appears. */
  watch(dir) {
    const seen = new Set();
    const look = () => {
      for (const name of fs.readdirSync(dir).filter((each) => each.endsWith('.question') && !seen.has(each))) {
        seen.add(name);
        print(read(`${dir}/${name}`));
      }
    };
    fs.watch(dir, look);
    look();
  },
};

JOBS[process.argv[2]](...process.argv.slice(3));
