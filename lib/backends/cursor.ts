import { isRecord } from '../files/json.ts';
import { type AgentEvent, type Backend, option } from './backend.ts';
import { readClaudeLine } from './claude.ts';
import { field, number, text, toolCall, usage } from './fields.ts';

export const cursor: Backend = {
  executables: ['cursor-agent', 'agent'],
  // Grok's CLI is called `agent` too.
  namesake: /\/\.grok\/|\/grok[^/]*$/i,
  errorLines: 4,
  install: 'see https://cursor.com/cli',
  prompt: 'argument',
  // Lines of `<id> - <Name>`.
  models: {
    args: ['models'],
    read: (output) => output.split('\n').flatMap((line) => /^\s*(\S+) - /.exec(line)?.[1] ?? []),
  },
  // No flag short of --force lets a headless run use the shell. In `--mode plan` the answer would go into a tool call.
  prepare: ({ model, session, resumes, readOnly, cwd }) => ({
    args: [
      '-p',
      ...(readOnly ? ['--mode', 'ask'] : ['--force']),
      '--trust',
      '--output-format',
      'stream-json',
      '--workspace',
      cwd,
      ...option('--model', model),
      ...option('--resume', resumes ? session : undefined),
    ],
  }),
  // Apart from tool calls and usage, the stream has the shape of Claude Code's.
  read: (line) =>
    text(line, 'type') === 'tool_call'
      ? readToolCall(line)
      : readClaudeLine(line).map((event) => (event.type === 'usage' ? readUsage(field(line, 'usage')) : event)),
};

function readUsage(used: unknown): AgentEvent {
  return usage(used, ['inputTokens', 'cacheReadTokens', 'cacheWriteTokens'], ['outputTokens'], ['cacheReadTokens']);
}

function readToolCall(line: unknown): AgentEvent[] {
  const calls = field(line, 'tool_call');
  const [kind, call] = Object.entries(isRecord(calls) ? calls : {}).find(([key]) => key.endsWith('ToolCall')) ?? [];
  if (kind === undefined) return [];
  if (text(line, 'subtype') === 'started') return [toolCall(kind.replace(/ToolCall$/, ''), field(call, 'args'))];
  const success = field(call, 'result.success');
  const ran = success ?? field(call, 'result.failure');
  const output = ran
    ? text(ran, 'interleavedOutput') || text(ran, 'stdout') + text(ran, 'stderr') || text(ran, 'content')
    : JSON.stringify(field(call, 'result') ?? {});
  return [{ type: 'output', text: output, failed: !success || Boolean(number(success, 'exitCode')) }];
}
