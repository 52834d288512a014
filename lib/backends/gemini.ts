import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { packagePath } from '../files/package-path.ts';
import { publish } from '../files/publish.ts';
import { readText } from '../files/read.ts';
import { type Backend, DENIED_COMMANDS, option } from './backend.ts';
import { ended, field, text, toolCall, usage } from './fields.ts';

const OWN_HOME = 'gemini-home';

export const gemini: Backend = {
  executables: ['gemini'],
  install: 'npm install -g @google/gemini-cli',
  prompt: 'stdin',
  canSearch: true,
  // It exits with the status modulo 256, and with 41 if it has no login.
  statusOfExit: (code) =>
    code === 41 ? 401 : [401, 403, 429, 500, 502, 503, 504].find((status) => status % 256 === code),
  async prepareHook({ hook = '', taskDir }) {
    (await import('./gemini-home.ts')).writeGeminiHome(usersHome(), join(taskDir, OWN_HOME), hook);
  },
  prepare({ model, session, resumes, readOnly, hook, cwd, taskDir, runDir }) {
    // It splits these paths at commas. The way from the working directory leaves out the part that they share.
    const named = (path: string): string => (path.includes(',') ? relative(cwd, path) : path);
    // --policy takes the place of the user's own policies unless they are named too.
    const ownPolicies = join(usersHome(), '.gemini', 'policies');
    const policy = join(runDir, 'gemini-policy.toml');
    const rules =
      readText(packagePath('templates', 'backends', readOnly ? 'gemini-read-only.toml' : 'gemini-policy.toml')) ?? '';
    publish(policy, rules.replace('["{{denied}}"]', JSON.stringify(DENIED_COMMANDS)));
    return {
      args: [
        ...['--output-format', 'stream-json', '--skip-trust', '--approval-mode', readOnly ? 'default' : 'auto_edit'],
        ...['--policy', named(policy), '--include-directories', named(taskDir)],
        ...option('--policy', existsSync(ownPolicies) ? named(ownPolicies) : undefined),
        ...option('--model', model),
        ...option('--resume', resumes ? session : undefined),
      ],
      env: hook ? { GEMINI_CLI_HOME: join(taskDir, OWN_HOME) } : {},
    };
  },
  read(line) {
    const failed = text(line, 'status') === 'error';
    switch (text(line, 'type')) {
      case 'init':
        return [{ type: 'start', session: text(line, 'session_id') }];
      case 'message':
        if (text(line, 'role') !== 'assistant') return [];
        return [{ type: 'text', text: text(line, 'content'), partial: field(line, 'delta') === true }];
      case 'tool_use':
        return [toolCall(text(line, 'tool_name'), field(line, 'parameters'))];
      case 'tool_result':
        return [{ type: 'output', text: text(line, 'output') || text(line, 'error.message'), failed }];
      case 'error':
        return [{ type: 'error', message: text(line, 'message'), fatal: false }];
      case 'result':
        return [
          usage(line, ['stats.input_tokens'], ['stats.output_tokens'], ['stats.cached']),
          ...ended(failed ? text(line, 'error.message') : undefined),
        ];
      default:
        return [];
    }
  },
};

function usersHome(): string {
  return process.env.GEMINI_CLI_HOME || homedir();
}
