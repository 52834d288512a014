import { parseObject } from '../files/json.ts';
import { type AgentEvent, type Backend, DENIED_COMMANDS, option } from './backend.ts';
import { ended, field, number, said, text, timeOf, toolCall, usage } from './fields.ts';

export const opencode: Backend = {
  executables: ['opencode'],
  install: 'npm install -g opencode-ai',
  prompt: 'stdin',
  models: { args: ['models'], read: (output) => output.match(/^[\w.-]+\/\S+$/gm) ?? [] },
  prepare({ model, session, resumes, effort, readOnly, cwd, taskDir, commandTimeoutMs }) {
    // Edits and the shell are allowed unless the user says otherwise. The last rule that matches wins.
    // A refusal must be "deny": on "ask", a headless opencode ends the run.
    const permission = {
      bash: readOnly ? 'deny' : Object.fromEntries(DENIED_COMMANDS.map((command) => [`${command} *`, 'deny'])),
      ...(readOnly && { edit: 'deny' }),
      read: { '*.env': 'deny', '*.env.*': 'deny', '*.env.example': 'allow' },
      external_directory: { '*': 'deny', [`${taskDir}/*`]: 'allow' },
    };
    return {
      args: [
        'run',
        '--format',
        'json',
        '--dir',
        cwd,
        ...option('--model', model),
        ...option('--session', resumes ? session : undefined),
        ...option('--variant', effort),
      ],
      env: {
        OPENCODE_PERMISSION: JSON.stringify(permission),
        OPENCODE_EXPERIMENTAL_BASH_DEFAULT_TIMEOUT_MS: String(commandTimeoutMs),
      },
    };
  },
  read(line) {
    const part = field(line, 'part');
    switch (text(line, 'type')) {
      case 'step_start':
        return [{ type: 'start', session: text(line, 'sessionID') }];
      case 'text':
        return said(text(part, 'text'));
      case 'tool_use':
        return readTool(text(part, 'tool'), field(part, 'state'));
      case 'step_finish': {
        const input = ['tokens.input', 'tokens.cache.read', 'tokens.cache.write'];
        const used = usage(
          part,
          input,
          ['tokens.output', 'tokens.reasoning'],
          ['tokens.cache.read'],
          number(part, 'cost'),
        );
        return text(part, 'reason') === 'stop' ? [used, ...ended()] : [used];
      }
      case 'error':
        return readError(field(line, 'error'));
      default:
        return [];
    }
  },
};

function readError(error: unknown): AgentEvent[] {
  const after = Number(text(error, 'data.responseHeaders.retry-after'));
  return ended(text(error, 'data.message') || text(error, 'name'), {
    status: number(error, 'data.statusCode'),
    code: text(parseObject(text(error, 'data.responseBody')), 'error.type') || text(error, 'name'),
    resets: timeOf(after > 0 ? Date.now() / 1000 + after : null),
  });
}

function readTool(name: string, state: unknown): AgentEvent[] {
  const failed = text(state, 'status') === 'error' || Boolean(number(state, 'metadata.exit'));
  return [
    toolCall(name, field(state, 'input')),
    { type: 'output', text: text(state, 'output') || text(state, 'error'), failed },
  ];
}
