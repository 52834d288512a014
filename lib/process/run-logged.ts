import { closeSync, existsSync, openSync } from 'node:fs';
import { DispatchError } from '../errors/dispatch-error.ts';
import { passFence } from '../files/fence.ts';
import { childProcesses } from './capture.ts';
import { endProcesses } from './descendants.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Invocation {
  readonly file: string;
  readonly args: readonly string[];
  /** A file to read as standard input. With none, the input is empty. */
  readonly stdin?: string;
}

/** Where a command runs, and what ends it. */
export interface Surroundings {
  readonly cwd: string;
  /** The whole environment; it must carry the mark. */
  readonly env: Environment;
  readonly mark: string;
  readonly stdout: string;
  readonly stderr?: string;
  readonly signal: AbortSignal;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
  /** The abort signal ended it. */
  readonly aborted: boolean;
  /** Why it could not be started. */
  readonly error?: string;
  /** Its process group, in which it may have left processes behind. */
  readonly group?: number;
}

/**
 * Runs a command with its output appended straight to files, and waits for its exit. There is no pipe, so a grandchild
 * that keeps the output open holds nothing up, and a log of any size costs no memory.
 */
export async function runLogged(invocation: Invocation, around: Surroundings): Promise<Exit> {
  passFence();
  if (around.signal.aborted) return { code: null, signal: null, aborted: true };
  const fds = [
    openSync(invocation.stdin ?? '/dev/null', 'r'),
    openSync(around.stdout, 'a'),
    openSync(around.stderr ?? around.stdout, 'a'),
  ];
  const child = await startDetached(invocation, around, fds);
  if (typeof child === 'string') return { code: null, signal: null, aborted: false, error: child };

  let ending: Promise<void> | undefined;
  const end = (): void => {
    ending = endProcesses(around.mark, [child.pid]);
  };
  around.signal.addEventListener('abort', end);
  if (around.signal.aborted) end();
  const exit = await child.exit;
  around.signal.removeEventListener('abort', end);
  await ending;
  return { ...exit, aborted: ending !== undefined, group: child.pid };
}

/** Starts a process that outlives this one, in a session of its own, and gives its pid. */
export async function runDetached(
  invocation: Invocation,
  around: Pick<Surroundings, 'cwd' | 'env'> & { readonly log: string },
): Promise<number> {
  const fds = [openSync('/dev/null', 'r'), openSync(around.log, 'a'), openSync(around.log, 'a')];
  const child = await startDetached(invocation, around, fds);
  if (typeof child === 'string') throw new DispatchError('later', `cannot start '${invocation.file}': ${child}`);
  child.unref();
  return child.pid;
}

export function shellCommand(text: string, ...args: readonly string[]): Invocation {
  return { file: '/bin/sh', args: ['-c', text, 'sh', ...args] };
}

export function describeExit({ code, signal, error }: Pick<Exit, 'code' | 'signal' | 'error'>): string {
  if (error) return `could not start (${error})`;
  return signal ? `was ended by ${signal}` : `exited with ${code}`;
}

interface Started {
  readonly pid: number;
  readonly exit: Promise<Pick<Exit, 'code' | 'signal'>>;
  unref(): void;
}

/** Gives why, if it cannot be started. The descriptors are closed. */
async function startDetached(
  { file, args }: Invocation,
  { cwd, env }: Pick<Surroundings, 'cwd' | 'env'>,
  stdio: number[],
): Promise<Started | string> {
  try {
    const child = childProcesses().spawn(file, args, { cwd, env, stdio, detached: true });
    if (!child.pid) throw await new Promise((resolve) => child.on('error', resolve));
    const exit: Started['exit'] = new Promise((resolve) =>
      child.on('exit', (code, signal) => resolve({ code, signal })),
    );
    return { pid: child.pid, exit, unref: () => child.unref() };
  } catch (error) {
    // The system blames the program for a directory that is missing.
    return existsSync(cwd)
      ? error instanceof Error
        ? error.message
        : String(error)
      : `there is no directory '${cwd}'`;
  } finally {
    for (const fd of stdio) closeSync(fd);
  }
}
