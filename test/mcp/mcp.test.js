import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { BIN, TestProject } from '../support/project.js';
import { ruleFiles } from '../support/rules.js';
import { slow } from '../support/slow.js';

async function connect(project) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [BIN, '-C', project.dir, 'mcp'], env: project.env }),
  );
  const call = async (name, given, options) => {
    const { isError, structuredContent, content } = await client.callTool({ name, arguments: given }, options);
    return isError ? content[0].text : structuredContent;
  };
  return { client, call };
}

test("the SDK's client runs a task through its question, and the task outlives the server", async () => {
  const project = new TestProject();
  let { client, call } = await connect(project);
  assert.equal(
    (await client.listTools()).tools.map(({ name }) => name),
    'brief spawn status show wait answer lint search_lessons add_lesson'.split(' '),
  );
  const mayDestroy = (await client.listTools()).tools.filter(
    ({ annotations }) => annotations.destructiveHint !== false,
  );
  assert.equal(
    mayDestroy.map(({ name }) => name),
    ['spawn', 'answer'],
  );
  const steps = [`$ ${project.gate()}`, '$ dispatch ipc-ask --timeout 1m "Which port?" > port'];
  const [{ id }] = (await call('brief', { title: '--help $(touch ran)', why: '-', steps, verify: ['test -s port'] }))
    .tasks;
  const ids = [id];
  await call('spawn', { ids });
  assert.equal((await call('wait', { ids, seconds: 1 })).events, []);
  const abort = new AbortController();
  const waiting = call('wait', { ids, seconds: 600 }, { signal: abort.signal }).catch(() => 'cancelled');
  assert.is((await call('status', {})).tasks[0].title, '--help $(touch ran)');
  abort.abort();
  assert.is(await waiting, 'cancelled');
  await client.close();

  project.open();
  ({ client, call } = await connect(project));
  assert.is((await call('wait', { ids })).events[0].detail, 'Which port?');
  await call('answer', { id, text: '--port=8080' });
  assert.is((await call('wait', { ids })).events[0].event, 'done');
  assert.ok((await call('show', { id })).tasks[0].result.gates.every(({ passed }) => passed));
  assert.equal([project.git('show', `dispatch/${id}:port`), project.exists('ran')], ['--port=8080', false]);
  assert.match(await call('answer', { id, text: 'Again' }), /has no open question.*\nhint:/);
  assert.match(await call('brief', { title: 'y', how: 'x'.repeat(3_000_000) }), 'over 128 kB');
  assert.match(await call('show', { id: '--all' }), /Invalid/);
  await client.close();
  await project.quiet();
});

slow('it lints, adds a lesson and finds it', async () => {
  const project = new TestProject({ files: ruleFiles({ bad: { pattern: 'BAD' } }) });
  const { client, call } = await connect(project);
  project.write('a.txt', 'BAD\n');
  assert.equal(
    (await call('lint', {})).findings.map(({ rule, file }) => [rule, file]),
    [['bad', 'a.txt']],
  );
  assert.equal((await call('lint', { staged: true })).findings, []);
  assert.match(await call('lint', { base: 'nowhere' }), 'nowhere');
  assert.equal((await call('search_lessons', { query: 'currency' })).results, []);
  const [{ path }] = (await call('add_lesson', { text: 'Keep currency in cents.', files: ['src/**'] })).lessons;
  assert.is((await call('search_lessons', { query: 'currency', limit: 1 })).results[0].path, path);
  await client.close();
});

test('the server ends with its input, even during a wait', async () => {
  const project = new TestProject();
  const server = project.start(['mcp']);
  const send = (message) => server.child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const seen = (text) =>
    new Promise((done) => server.child.stdout.on('data', () => server.stdout.includes(text) && done()));
  send({
    id: 1,
    method: 'initialize',
    params: { protocolVersion: '2024-11-05', capabilities: {}, clientInfo: { name: 'old', version: '1' } },
  });
  send({ method: 'notifications/initialized' });
  send({
    id: 2,
    method: 'tools/call',
    params: { name: 'wait', arguments: { ids: [project.brief('x', 'true')], seconds: 600 } },
  });
  send({ id: 3, method: 'tools/call', params: { name: 'status', arguments: {} } });
  await seen('"id":3');
  server.child.stdin.end();
  await project.quiet();
  assert.is((await server.exit).code, 0);
});

test.run();
