import type { Usage } from '../task/formats.ts';

/** What any agent's stream is turned into. */
export type AgentEvent =
  | { readonly type: 'start'; readonly session: string }
  | { readonly type: 'text'; readonly text: string; readonly partial?: boolean }
  | { readonly type: 'tool'; readonly name: string; readonly input: string }
  | { readonly type: 'output'; readonly text: string; readonly failed: boolean }
  | ({ readonly type: 'usage'; readonly cumulative?: boolean } & Usage)
  | ({ readonly type: 'error'; readonly message: string; readonly fatal: boolean } & ErrorFields)
  | { readonly type: 'end'; readonly ok: boolean };

/** What an error says beside its words. */
export interface ErrorFields {
  /** Of HTTP. */
  readonly status?: number | null;
  /** The CLI's or the provider's own name for it. */
  readonly code?: string;
  /** When a limit ends, as an ISO time. */
  readonly resets?: string | undefined;
}

export interface Launch {
  /** Undefined leaves the choice to the CLI. */
  readonly model: string | undefined;
  readonly effort: string | undefined;
  readonly maxTurns: number | undefined;
  /** The most that it may spend, in US dollars. */
  readonly budget?: number | undefined;
  /** The conversation to go on with if `resumes`, or else a name for the new one, for a CLI that tells its own too late. */
  readonly session: string;
  readonly resumes: boolean;
  /** A planner, reviewer or judge: it may read, and no more. */
  readonly readOnly: boolean;
  /** A shell command to call at each of its events. */
  readonly hook?: string | undefined;
  /** It may also search the web. */
  readonly searches?: boolean | undefined;
  readonly cwd: string;
  /** Outside `cwd`, yet open to it. */
  readonly taskDir: string;
  /** For settings files that belong to this run. */
  readonly runDir: string;
  /** What a commit in the worktree writes to. Empty for a task that runs in place. */
  readonly gitDirs: readonly string[];
  /** How long a shell command must be allowed to wait, so that a question can be answered. */
  readonly commandTimeoutMs: number;
}

export interface AgentSetup {
  readonly args: readonly string[];
  /** What follows the user's own arguments. */
  readonly last?: readonly string[];
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface Backend {
  /** The names of its program on PATH, best first. */
  readonly executables: readonly string[];
  /** The real path of another program that has one of those names. */
  readonly namesake?: RegExp;
  /** How many of the last lines of its stderr an error may take up, if more than one. */
  readonly errorLines?: number;
  readonly install: string;
  readonly prompt: 'stdin' | 'argument';
  /** When it resumes a conversation, the usage that it reports is that of the whole conversation. */
  readonly reportsTotals?: boolean;
  readonly canSearch?: boolean;
  /** How to have it list its models. */
  readonly models?: { readonly args: readonly string[]; read(output: string): string[] };
  /** The HTTP status that an exit code stands for. */
  statusOfExit?(code: number): number | undefined;
  /** The tokens of one message, for a run that is ended before it gives its totals. A message may come in several lines. */
  messageUsage?(line: unknown): { readonly id: string; readonly usage: Usage } | undefined;
  /** What must be written before it can take a hook. */
  prepareHook?(launch: Launch): Promise<void>;
  prepare(launch: Launch): AgentSetup;
  /** The events in one line of its JSON stream. */
  read(line: unknown): AgentEvent[];
}

/** Commands that no worker needs, refused by every CLI that can refuse by prefix. */
export const DENIED_COMMANDS = [
  'git push',
  'git stash',
  'git reset --hard',
  'git clean',
  'git branch -D',
  'git update-ref',
  'git worktree',
  'git reflog expire',
  'git gc',
] as const;

/** A flag with its value, or nothing when there is no value. */
export function option(flag: string, value: string | number | undefined): string[] {
  return value === undefined ? [] : [flag, String(value)];
}
