import { request } from 'node:http';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { isOwnHost } from '../../lib/dashboard/hosts.ts';
import { serve } from '../support/dashboard.js';
import { jsonLines, kill, TestProject, until } from '../support/project.js';
import { slow } from '../support/slow.js';

const ask = (url, options) =>
  new Promise((done, fail) => {
    request(url, options, async (response) =>
      done({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() }),
    )
      .on('error', fail)
      .end();
  });
const json = async (url) => JSON.parse((await ask(url)).text);

test('the snapshot agrees with status, says why each task waits, and starts nothing', async () => {
  const [project, other] = [new TestProject({ config: 'workers: 1\n' }), new TestProject({ config: 'wokers: 1\n' })];
  project.finish('done', 'touch f');
  project.ok(
    'spawn',
    project.brief('busy', ['echo up > "$TEST_SCRATCH/up"', project.gate()]),
    project.brief('next', 'true'),
  );
  await project.signal('up');
  const server = await serve(project, '.', other.dir, '.dispatch');
  const look = async () => (await json(`${server.url}api/snapshot.json`)).repositories;
  const [mine, theirs, ...more] = await look();
  const { after, needs_person, commands, pull, ...summary } = mine.tasks[1];
  assert.equal(
    [summary, after, needs_person, commands, pull],
    [project.status('done'), [], true, ['merge done'], null],
  );
  assert.equal([mine.models, mine.runs.map(({ id }) => id), more], [project.json('stats'), ['done', 'busy'], []]);
  assert.match(mine.tasks[2].detail, 'waits for a free worker');
  assert.match(theirs.problems[0], 'wokers');

  kill(project.runnerPid('busy'));
  await until(async () => (await look())[0].tasks[0].commands[0] === 'reconcile');
  server.child.kill('SIGINT');
  assert.equal(
    [(await server.exit).code, project.status('busy').reason, project.status('next').state],
    [0, 'lost', 'queued'],
  );
});

slow('it refuses foreign hosts and writes, and serves no other file', async () => {
  const project = new TestProject();
  project.finish('x', 'seq 500000 | tee big');
  const { url } = await serve(project);
  const statusOf = async (options) => (await ask(url, options)).status;
  for (const host of ['evil.example', 'localhost.evil.example', '127.0.0.1@evil.example', '10.0.0.1'])
    assert.is(await statusOf({ headers: { host } }), 403, host);
  assert.equal([await statusOf({ headers: { host: 'localhost:9' } }), await statusOf({ method: 'POST' })], [200, 405]);
  for (const path of [
    '/../package.json',
    '/%2e%2e/README.md',
    '//etc/passwd',
    '/index.html',
    '/api/repositories/0/tasks/../tasks/x.json',
    '/api/repositories/1/tasks/x.json',
    '/api/repositories/0/tasks/%.json',
  ])
    assert.is(await statusOf({ path }), 404, path);
  const { diff, logs } = await json(`${url}api/repositories/0/tasks/x.json`);
  assert.equal(
    [diff.text.length, /its start/.test(diff.note), logs[0].entries.length, logs[0].entries.at(-1).text],
    [200_000, true, 300, '500000'],
  );

  project.fails(1, /it is in use/, 'dashboard', '--port', new URL(url).port);
  project.fails(2, /no directory 'nowhere'/, 'dashboard', 'nowhere');
  assert.equal(
    [isOwnHost('box.lan:1', 'box.lan', '10.0.0.2'), isOwnHost('evil.example', '0.0.0.0', '0.0.0.0')],
    [true, false],
  );
});

test('status --watch prints each change into a pipe, and redraws on a terminal', async () => {
  const project = new TestProject();
  project.brief('old', 'true');
  const [piped, terminal] = [
    project.start(['status', '--watch', '--json']),
    project.onTerminal('exec dispatch status -w'),
  ];
  await until(() => piped.stdout.includes('old') && terminal.stdout.includes('old'));
  project.ok('spawn', project.brief('x', 'dispatch ipc-ask "Which one?"'));
  await until(() => /asking.*Which one\?.*\r\nold/.test(terminal.stdout));
  project.ok('ipc-answer', 'x', 'That');
  await until(() => piped.stdout.includes('"state":"done"'));
  piped.child.kill('SIGINT');
  terminal.child.stdin.write('\x03');
  assert.equal(
    [
      (await piped.exit).code,
      (await terminal.exit).code,
      jsonLines(piped.stdout).filter(({ id }) => id === 'old').length,
    ],
    [0, 0, 1],
  );
});

test.run();
