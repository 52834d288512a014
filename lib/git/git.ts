import { DispatchError, errorCode } from '../errors/dispatch-error.ts';
import { passFence } from '../files/fence.ts';
import { capture, captureStream } from '../process/capture.ts';
import type { Environment } from '../process/run-logged.ts';

export interface GitOptions {
  readonly input?: string | Buffer;
  readonly env?: Environment;
  /** Let the repository's hooks run. They are for the user's own checkout, and off everywhere else. */
  readonly hooks?: boolean;
  /** `latin1` keeps every byte of a file name that is not UTF-8, for handing back to git. */
  readonly encoding?: 'utf8' | 'latin1';
  /** Keep the output's last line ending. */
  readonly whole?: boolean;
  readonly timeoutMs?: number;
}

export interface GitResult {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/**
 * What `git rev-parse --local-env-vars` lists, and the pathspec modes. A hook exports them, and they would aim git at the
 * hook's checkout. GIT_CONFIG_COUNT stays: only a user sets it, as for `safe.directory` in a container.
 */
const LOCAL_VARIABLES = new RegExp(
  '^GIT_(ALTERNATE_OBJECT_DIRECTORIES|CONFIG|CONFIG_PARAMETERS|OBJECT_DIRECTORY|DIR|WORK_TREE|' +
    'IMPLICIT_WORK_TREE|GRAFT_FILE|INDEX_FILE|NO_REPLACE_OBJECTS|REPLACE_REF_BASE|PREFIX|INTERNAL_SUPER_PREFIX|' +
    'SHALLOW_FILE|COMMON_DIR|AUTHOR_DATE|COMMITTER_DATE|REFLOG_ACTION|(LITERAL|GLOB|NOGLOB|ICASE)_PATHSPECS)$',
);

/** By default git flushes neither loose objects nor refs, and a result must not outlive the commit that it names. */
const FLUSH = ['-c', 'core.fsync=committed,reference'];

/** A hook that is named in the configuration ignores `core.hooksPath`. These are the events that the host's commands cause. */
const NO_HOOKS = [
  ...['core.hooksPath=/dev/null', 'core.fsmonitor=false'],
  ...['reference-transaction', 'post-index-change', 'pre-push'].map((event) => `hook.${event}.enabled=false`),
].flatMap((setting) => ['-c', setting]);

export function withoutGitVariables(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !LOCAL_VARIABLES.test(name)));
}

/** Runs git and gives its output, less the last line ending. A failure throws git's own words. */
export async function git(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<string> {
  const result = await tryGit(cwd, args, options);
  if (result.code !== 0) throw gitError(args, result);
  return result.stdout;
}

/** The entries of a command's `-z` output. */
export async function gitList(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<string[]> {
  return (await git(cwd, args, options)).split('\0').filter((entry) => entry !== '');
}

export async function tryGit(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
  const { args: words, env } = gitCommand(cwd, args, options);
  const { input, timeoutMs, encoding, whole } = options;
  const { code, stdout, stderr } = await capture('git', words, { env, input, timeoutMs }).catch(refuseMissing);
  const text = (bytes: Buffer, as?: BufferEncoding): string =>
    bytes.toString(as, 0, bytes.length - (whole || bytes.at(-1) !== 10 ? 0 : bytes.at(-2) === 13 ? 2 : 1));
  return { code: code ?? 128, stdout: text(stdout, encoding), stderr: text(stderr) };
}

/** A command's output in pieces, for output of any size. */
export async function* streamGit(
  cwd: string,
  args: readonly string[],
  options: GitOptions = {},
): AsyncGenerator<Uint8Array> {
  const { args: words, env } = gitCommand(cwd, args, options);
  try {
    const { code, stderr } = yield* captureStream('git', words, { env });
    if (code !== 0) throw gitError(args, { code: code ?? 128, stdout: '', stderr: stderr.toString() });
  } catch (error) {
    refuseMissing(error);
  }
}

export function gitError(args: readonly string[], { code, stderr }: GitResult): DispatchError {
  const lines = stderr.split('\n').filter((line) => line.trim() !== '' && !/^(hint|Aborting)/.test(line));
  const cause = lines
    .map((line) => line.replace(/^(fatal|error): /, '').trim())
    .slice(0, 6)
    .join(' ');
  const name = args.find((arg) => /^[a-z][a-z-]*$/.test(arg));
  return new DispatchError('refused', `git ${name} failed: ${cause || `exit ${code}`}`);
}

function refuseMissing(error: unknown): never {
  if (errorCode(error) !== 'ENOENT') throw error;
  throw new DispatchError('refused', 'cannot find git on PATH', 'install git 2.38 or later');
}

function gitCommand(cwd: string, args: readonly string[], options: GitOptions): { args: string[]; env: Environment } {
  passFence();
  const noHooks = options.hooks ? [] : NO_HOOKS;
  // Without optional locks, looking at a worktree cannot break a commit that its worker is making.
  const env = {
    ...withoutGitVariables(process.env),
    GIT_OPTIONAL_LOCKS: '0',
    GIT_TERMINAL_PROMPT: '0',
    ...options.env,
  };
  return { args: ['-C', cwd, ...noHooks, ...FLUSH, ...args], env };
}
