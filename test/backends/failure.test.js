import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { diagnoseRun } from '../../lib/backends/failure.ts';
import { findReset } from '../../lib/backends/reset-time.ts';
import { scratchDir } from '../support/project.js';

const dir = scratchDir();
function diagnose(
  backend,
  stdout,
  { stderr = '', command = backend === 'mine' ? 'my-agent --fast' : undefined, ...ended } = {},
) {
  const lines = [stdout].flat().map((line) => (typeof line === 'string' ? line : JSON.stringify(line)));
  writeFileSync(join(dir, 'stdout.log'), lines.join('\n'));
  writeFileSync(join(dir, 'stderr.log'), stderr);
  return diagnoseRun(dir, backend, command, { code: 1, signal: null, timedOut: false, ...ended });
}

const claudeEnds = (result, api_error_status = null, more = {}) => ({
  type: 'result',
  subtype: 'success',
  is_error: true,
  result,
  api_error_status,
  ...more,
});
const claudeSays = (text) => ({ type: 'assistant', message: { content: [{ type: 'text', text }] } });
const claudeRetries = { type: 'system', subtype: 'api_retry', attempt: 1, error: 'rate_limit', error_status: 429 };
const limit = (status, more) => ({
  type: 'rate_limit_event',
  rate_limit_info: { status, resetsAt: 2_000_000_000, ...more },
});
const codexFails = (message) => ({ type: 'turn.failed', error: { message } });
const geminiFails = (message) => ({ type: 'result', status: 'error', error: { message: `[API Error: ${message}]` } });
const opencodeFails = (statusCode, type) => ({
  type: 'error',
  error: { name: 'APIError', data: { message: 'No.', statusCode, responseBody: JSON.stringify({ error: { type } }) } },
});
const copilotFails = (statusCode, message = 'No.') => [
  { type: 'session.error', data: { message, statusCode } },
  { type: 'result', exitCode: 1 },
];
const PROSE = "API Error: 429 rate limit exceeded. You've hit your usage limit";

const CASES = {
  rate_limit: [
    ['claude', claudeEnds('Slow down', 429)],
    ['claude', claudeRetries, { code: 143, timedOut: true }],
    ['codex', codexFails('exceeded retry limit, last status: 429')],
    ['gemini', geminiFails('Slow down'), { code: 173 }],
    ['opencode', opencodeFails(429)],
    ['copilot', copilotFails(429)],
    ['mine', claudeEnds('Slow down', 429)],
    ['mine', '', { stderr: 'Error: 429 Too Many Requests\n' }],
    ['mine', 'litellm.RateLimitError: slow down'],
  ],
  quota: [
    ['claude', [limit('rejected'), claudeEnds('No more today', 429)]],
    ['claude', [{ type: 'assistant', error: 'billing_error' }, claudeEnds('Pay up', 400)]],
    ['claude', "You've hit your limit · resets 3pm", { command: 'claude -p' }],
    ['codex', codexFails('You’ve hit your usage limit.')],
    ['gemini', geminiFails('You have exhausted your daily quota'), { code: 173 }],
    ['opencode', opencodeFails(429, 'insufficient_quota')],
    ['copilot', copilotFails(402)],
    ['codex', codexFails('Your workspace is out of credits.')],
    ['codex', codexFails('You hit your spend cap set in your workspace.')],
    ['cursor', '', { stderr: "ActionRequiredError: You've hit your usage limit\nUpgrade for more.\n" }],
    ['cursor', '', { stderr: 'ActionRequiredError: You are out of usage.\n' }],
  ],
  auth: [
    ['claude', [{ type: 'assistant', error: 'authentication_failed' }, claudeEnds('Who are you?')]],
    ['codex', codexFails('unexpected status 401 Unauthorized')],
    ['gemini', '', { code: 41, stderr: 'No way to log in\n' }],
    ['opencode', opencodeFails(401), { code: 0 }],
    ['cursor', '', { stderr: '⚠ Warning: The provided API key is invalid.\nIt came from a variable.\n\nCheck it.\n' }],
    ['mine', codexFails('unexpected status 403 Forbidden')],
  ],
  overload: [
    ['claude', claudeEnds('Busy', 529)],
    ['codex', { type: 'error', message: 'Reconnecting... waiting for network' }, { code: null, signal: 'SIGKILL' }],
    ['gemini', geminiFails('Broken'), { code: 244 }],
    ['mine', '', { code: 75 }],
  ],
  missing_cli: [
    ['mine', '', { code: 127, stderr: 'sh: 1: my-agent: not found\n' }],
    ['codex', '', { code: 127, stderr: "/usr/bin/env: 'node': No such file or directory\n" }],
  ],
  budget: [['claude', claudeEnds('', null, { subtype: 'error_max_budget_usd' })]],
  timeout: [
    ['claude', [claudeRetries, claudeSays('Going on.')], { code: 143, timedOut: true }],
    ['mine', PROSE, { code: 143, timedOut: true }],
  ],
  crash: [
    ['claude', claudeSays(PROSE), { code: 139 }],
    ['codex', { type: 'item.completed', item: { type: 'agent_message', text: PROSE } }],
    ['codex', '', { code: 2, stderr: "error: unexpected argument '--full-auto'\n" }],
    ['mine', '', { code: null, signal: 'SIGSEGV' }],
  ],
  task: [
    ['claude', [claudeSays(PROSE), claudeEnds('Reached maximum number of turns (429)')]],
    ['claude', claudeEnds('I fixed the rate limit, but a test still gives 429 and says the quota is exceeded')],
    ['claude', [limit('allowed_warning'), claudeEnds('Prompt is too long', 400)]],
    ['claude', [limit('rejected', { isUsingOverage: true }), claudeEnds('Prompt is too long', 400)]],
    ['claude', [claudeRetries, claudeSays(PROSE), { type: 'result', is_error: false, result: PROSE }], { code: 0 }],
    [
      'codex',
      [
        { type: 'item.completed', item: { type: 'command_execution', aggregated_output: PROSE } },
        codexFails('unexpected status 404'),
      ],
    ],
    ['mine', 'I added a rate limit. Clients now get 429 Too Many Requests when their quota is exceeded.'],
    ['mine', [PROSE, 'is what the test prints.']],
    ['mine', PROSE, { code: 0 }],
    ['mine', '', { stderr: 'Error: expected 429 rate limit exceeded, got 200\n' }],
    ['mine', '', { code: 127, stderr: 'my-agent: 3: pytest: not found\n' }],
  ],
};

for (const [failure, cases] of Object.entries(CASES)) {
  test(`these runs are classed as ${failure}`, () => {
    for (const run of cases) assert.is(diagnose(...run).failure, failure, JSON.stringify(run));
  });
}

test('a reset is taken from the event before the words', () => {
  const { resets } = diagnose('claude', [limit('rejected'), claudeEnds("You've hit your limit · resets 3pm", 429)]);
  assert.is(resets, '2033-05-18T03:33:20.000Z');
});

test('a stated reset is read in its own zone, or the local one', () => {
  process.env.TZ = 'America/New_York';
  const expected = {
    'or try again at 5:31 AM.': '2030-03-10T09:32:00.000Z',
    'try again at 11:00 PM': '2030-03-10T04:01:00.000Z',
    'try again at 12:15 AM': '2030-03-10T05:16:00.000Z',
    'try again at 9:59 PM': '2030-03-10T03:00:00.000Z',
    'try again at Mar 14th, 2030 1:05 PM.': '2030-03-14T17:06:00.000Z',
    'resets 2:10pm (Europe/Moscow)': '2030-03-10T11:11:00.000Z',
    'resets Jan 2, 9am (UTC)': '2031-01-02T09:01:00.000Z',
    'resets 11pm (soon)': '2030-03-10T04:01:00.000Z',
    'try again in 2 days 3 hours': '2030-03-12T06:00:00.000Z',
    'Your quota will reset after 1h2m3s.': '2030-03-10T04:02:03.000Z',
    'Please retry in 1.5s': '2030-03-10T03:00:01.500Z',
    'limit reached|1900000000': '2030-03-17T17:46:40.000Z',
    'resets at 2030-04-01T00:00:00Z': '2030-04-01T00:00:00.000Z',
    'try again later': undefined,
    'rate_limit; retry 10': undefined,
  };
  for (const [words, time] of Object.entries(expected))
    assert.is(findReset(words, new Date('2030-03-10T03:00:00Z')), time, words);
});

// A directory of AGENT/CASE.jsonl and AGENT/CASE.stderr.txt, with their exits in index.json.
const recorded = process.env.TRANSCRIPTS;
const BY_NAME = {
  'auth-failure': 'auth',
  'not-logged-in': 'auth',
  'rate-limit': 'rate_limit',
  'plan-limit': 'quota',
  'usage-limit': 'quota',
  overloaded: 'overload',
  'server-error': 'overload',
  'server-down': 'overload',
  sigterm: 'crash',
  'max-budget': 'budget',
};
if (recorded) {
  test('every recorded transcript gets its class', () => {
    const index = Object.entries(JSON.parse(readFileSync(join(recorded, 'index.json'), 'utf8')));
    for (const [name, { exit, signal }] of index) {
      const [backend, kind] = name.split('/');
      writeFileSync(
        join(dir, 'stderr.log'),
        existsSync(join(recorded, `${name}.stderr.txt`)) ? readFileSync(join(recorded, `${name}.stderr.txt`)) : '',
      );
      copyFileSync(join(recorded, `${name}.jsonl`), join(dir, 'stdout.log'));
      assert.is(
        diagnoseRun(dir, backend, undefined, { code: exit, signal, timedOut: false }).failure,
        BY_NAME[kind] ?? 'task',
        name,
      );
    }
    console.log(`\nnote: ${index.length} recorded transcripts`);
  });
} else console.log('skipped: recorded transcripts, since TRANSCRIPTS names no directory of them');

test.run();
