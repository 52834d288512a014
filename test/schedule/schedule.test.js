// The schedulers' own programs are stand-ins here, so that no real crontab or session is touched. Their checkers are real.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'plist';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BIN, needing, TestProject, which } from '../support/project.js';
import { slow } from '../support/slow.js';

const CRONTAB = `table="$TEST_SCRATCH/crontab"
if [ "$1" = - ]; then cat > "$table"; elif [ -e "$table" ]; then cat "$table"; else echo 'no crontab for you' >&2; exit 1; fi`;

function awkward(options) {
  const project = new TestProject({ name: `my 100% "repo" & it's $HOME`, ...options });
  project.tool('crontab', CRONTAB);
  for (const name of ['systemctl', 'launchctl']) project.tool(name, `echo ${name} "$@" >> "$TEST_SCRATCH/calls"`);
  project.table = join(project.scratch, 'crontab');
  return project;
}
const commandOf = (project, ...flags) => [process.execPath, BIN, '-C', project.dir, 'reconcile', ...flags];

needing('crontab', 'shellcheck')(
  'the cron line is valid, and with an empty environment starts a queued task',
  async () => {
    const project = awkward();
    const line = project.ok('schedule', 'install', '--with', 'cron', '--dry-run');
    assert.equal(
      [project.exists(project.table), readdirSync(project.home).sort()],
      [false, ['.dispatch', '.gitconfig']],
    );
    const [{ log }] = project.json('schedule', 'install', '--with', 'cron');
    assert.is(project.read(project.table), `${line}\n`);
    assert.is(project.exec(which('crontab'), ['-n', project.table]).code, 0);

    // Cron ends the command at the first bare '%', and takes the backslash from any other.
    const command = line
      .replace(/^(\S+ ){5}/, '')
      .split(/(?<!\\)%/)[0]
      .replaceAll('\\%', '%');
    assert.is(project.exec(which('shellcheck'), ['-s', 'sh', '-S', 'warning', '-'], { input: command }).stdout, '');
    project.write(project.task(project.brief('x', 'touch x'), 'queued'), '');
    assert.is(project.exec('env', ['-i', '/bin/sh', '-c', command], { cwd: '/' }).code, 0);
    await project.reach('x', 'done');
    assert.match(project.read(log), /^x\t/);
  },
);

slow("other entries are left alone, and the status follows the project's tracker", () => {
  const [project, other] = [awkward(), new TestProject()];
  const theirs = Buffer.from('MAILTO=me\n# caf\xe9\n\n0 3 * * * backup # dispatch\n', 'latin1');
  const table = () => project.sh('crontab -l', { encoding: 'latin1' }).stdout;
  project.write(project.table, theirs);
  project.fails(1, /no schedule/, 'schedule');
  project.ok('schedule', 'install', '--with', 'cron', '--every', '2h');
  project.ok('-C', other.dir, 'schedule', 'install', '--with', 'cron');
  assert.match(project.ok('schedule', 'install'), /^cron\tunchanged\t'reconcile' every 120 min/);
  project.write('.dispatch/config.yaml', 'tracker: local\n');
  assert.match(project.fails(1, /schedule install/, 'schedule', 'status').stdout, "outdated\tit lacks '--tracker'");
  project.ok('schedule', 'install');
  assert.equal([table().match(/^0 \*\/2 .* --tracker /gm).length, table().match(/ reconcile /g).length], [1, 2]);
  project.write(join(project.home, 'bin/codex'), '', 0o755);
  assert.match(
    project.run(['schedule'], { env: { PATH: `${project.bin}:${project.home}/bin` } }).stdout,
    /outdated\tits PATH lacks .*codex/,
  );
  project.ok('schedule', 'uninstall', '--dry-run');
  assert.match(project.ok('schedule', 'uninstall'), 'removed');
  project.ok('-C', other.dir, 'schedule', 'uninstall');
  assert.is(table(), theirs.toString('latin1'));

  project.fails(2, /cannot run a job every 7 minutes/, 'schedule', 'install', '--with', 'cron', '--every', '7m');
  project.fails(2, /whole minutes/, 'schedule', 'install', '--every', '30s');
  project.tool('crontab', '[ "$1" = - ] && cat > "$TEST_SCRATCH/crontab"; echo Permission denied >&2; exit 1');
  project.fails(1, /Permission denied/, 'schedule', 'install', '--with', 'cron');
  assert.match(project.read(project.table), 'backup');
});

needing('systemd-analyze')("systemd's units are valid, and say the command word for word", () => {
  const project = awkward({ config: 'tracker: local\n' });
  project.ok('schedule', 'install', '--with', 'cron');
  const [{ files, log }] = project.json('schedule', 'install', '--with', 'systemd');
  const verify = (env) =>
    project.exec(which('systemd-analyze'), ['verify', '--recursive-errors=no', ...files.map(({ path }) => path)], {
      env,
    });
  assert.equal(verify(), { code: 0, stdout: '', stderr: '' });
  const dump = verify({ SYSTEMD_LOG_LEVEL: 'debug' }).stdout;
  // '$$' stands until the command is run.
  const words = project.sh(`printf '%s\\n' ${/Command Line: (.*)/.exec(dump)[1]}`).stdout.replace('$$', '$');
  assert.equal(words.trimEnd().split('\n'), commandOf(project, '--tracker'));
  for (const part of ['KillMode: process', `Environment: PATH=${project.bin}`, log]) assert.match(dump, part);
  assert.equal(
    [project.read(project.table), project.json('schedule').map(({ scheduler }) => scheduler)],
    ['', ['systemd']],
  );
  project.ok('schedule', 'uninstall');
  assert.match(project.read(project.scratch, 'calls'), /--user enable \S+timer.*--user disable --now/s);
  assert.not.ok(files.some(({ path }) => project.exists(path)));
});

test("launchd's file is a property list with the command word for word", () => {
  const project = awkward();
  const [{ files, log }] = project.json('schedule', 'install', '--with', 'launchd', '--every', '7m');
  const { Label, ProgramArguments, StartInterval, AbandonProcessGroup, StandardOutPath, EnvironmentVariables } = parse(
    project.read(files[0].path),
  );
  assert.equal(
    [ProgramArguments, StartInterval, AbandonProcessGroup, StandardOutPath],
    [commandOf(project), 420, true, log],
  );
  assert.ok(
    EnvironmentVariables.PATH.startsWith(project.bin) && files[0].path.endsWith(`/Library/LaunchAgents/${Label}.plist`),
  );
  assert.match(project.read(project.scratch, 'calls'), `bootstrap gui/${process.getuid()} ${files[0].path}`);
  // launchd lets go of a label some time after 'bootout' has returned, and refuses it until then.
  project.tool(
    'launchctl',
    `cd "$TEST_SCRATCH"; case $1 in bootout) touch held;; bootstrap) ! rm held || exit 5;; esac`,
  );
  project.ok('schedule', 'install', '--every', '9m');
  project.tool('launchctl', 'exit 113');
  assert.match(project.run(['schedule']).stdout, 'inactive');
  project.ok('schedule', 'uninstall');
  assert.not.ok(project.exists(files[0].path));
});

test.run();
