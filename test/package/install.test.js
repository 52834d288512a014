// npm gets the caller's own settings, for its registry and cache; the installed dispatch gets a built environment.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { example } from '../support/examples.js';
import { ROOT, scratchDir, TestProject, which } from '../support/project.js';
import { slow } from '../support/slow.js';

const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig))|GIT_(?!SSL))/.test(name),
  ),
);
const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], {
    cwd,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
  });

/** A repository of the checkout's files as they are now, with nothing installed or built. */
const source = new TestProject({ commit: false });
const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
  cwd: ROOT,
  encoding: 'utf8',
});
for (const file of files.split('\0').filter((name) => name && existsSync(join(ROOT, name))))
  cpSync(join(ROOT, file), source.path(file));
source.commit('the package');
const url = `git+file://${join(scratchDir(), 'kit.git')}`;
source.git('clone', '-q', '--bare', '.', url.slice('git+file://'.length));

function runsATask(program) {
  const project = new TestProject();
  rmSync(join(project.bin, 'dispatch'));
  symlinkSync(program, join(project.bin, 'dispatch'));
  project.tool('claude', 'echo made > f; dispatch tick');
  const { code, stderr } = project.sh('dispatch run "Make it" --verify "test -s f" --merge && dispatch help merge');
  assert.equal([code, project.read('f')], [0, 'made\n'], stderr);
  assert.is(
    project.sh('dispatch init --yes && dispatch init --template --skill --hooks && test -f .ziku/ziku.jsonc').code,
    0,
  );
  project.write('a.ts', 'eval(text);\n');
  const linted = project.sh('dispatch rules add no-eval --engine ast-grep --pattern "eval(\\$A)" && dispatch lint');
  assert.equal([linted.code, linted.stdout.includes('a.ts:1:1: error')], [1, true], linted.stderr);
}

slow('a fresh clone packs, and the tarball installs globally with its man pages', () => {
  const prefix = scratchDir();
  npm(source.dir, 'install', '--global', '--prefix', prefix, `./${npm(source.dir, 'pack', '--silent').trim()}`);
  rmSync(source.path('dist'), { recursive: true });
  runsATask(join(prefix, 'bin/dispatch'));
  for (const page of ['man1/dispatch-merge.1', 'man5/dispatch-protocol.5', 'man7/dispatch-agents.7'])
    assert.ok(existsSync(join(prefix, 'share/man', page)), page);
  if (!which('man')) return console.log('skipped: no man here to render the pages');
  const shown = execFileSync('man', ['dispatch-merge'], {
    env: { PATH: env.PATH, MANPATH: join(prefix, 'share/man') },
    encoding: 'utf8',
  });
  assert.match(shown, /dispatch-merge - put checked work/);
});

slow('it installs into a project from a git URL', () => {
  const dir = join(scratchDir(), 'user');
  mkdirSync(dir);
  npm(dir, 'init', '-y');
  npm(dir, 'install', url);
  runsATask(join(dir, 'node_modules/.bin/dispatch'));
  const [project, script] = [new TestProject(), join(dir, 'example.mjs')];
  writeFileSync(script, example('api.7', 'DESCRIPTION'));
  assert.match(project.exec('node', [script]).stdout, /^question: Which port\?\ndone: .*\nmerged\n$/);
  assert.is(project.read('port.txt'), '8080\n');
  const program =
    "import { sentences, tags } from 'dispatch-kit';\nconst [first] = await tags(sentences('Go. We ran.')[1].text);\n";
  writeFileSync(join(dir, 'a.mjs'), `${program}console.log(first.tag);`);
  assert.is(execFileSync(process.execPath, ['a.mjs'], { cwd: dir, encoding: 'utf8' }), 'PRP\n');
  writeFileSync(join(dir, 'a.mts'), `${program}export const wrong: number = first.tag;`);
  cpSync(script, join(dir, 'example.mts'));
  const tsc = [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    'a.mts',
    'example.mts',
  ];
  const { stdout } = spawnSync(process.execPath, tsc, { cwd: dir, encoding: 'utf8' });
  assert.match(stdout, /^a.mts\(3,.*'string' is not assignable to type 'number'.\n$/);
});

slow('it installs globally from a git URL', () => {
  const prefix = scratchDir();
  npm(prefix, 'install', '--global', '--install-links', '--prefix', prefix, url);
  runsATask(join(prefix, 'bin/dispatch'));
});

test.run();
