/**
 * Runs git and gh. A task calls git twenty times, and execa takes longer over each call than git itself does, so this uses
 * Node's own spawn.
 */
import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import type { Environment } from './run-logged.ts';

export interface Captured {
  /** Null if a signal ended it. */
  readonly code: number | null;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

export interface Capture {
  /** The whole environment. */
  readonly env: Environment;
  readonly input?: string | Buffer | undefined;
  /** It is ended after so long. */
  readonly timeoutMs?: number | undefined;
}

/** More than this could not be made into a string. */
const MOST_BYTES = 500_000_000;

/** Rejects, with the system's error, only if the program cannot be started. */
export async function capture(file: string, args: readonly string[], options: Capture): Promise<Captured> {
  const child = start(file, args, options);
  const [stdout, stderr] = [collect(child, child.stdout), collect(child, child.stderr)];
  const timer = options.timeoutMs === undefined ? undefined : setTimeout(() => cutOff(child), options.timeoutMs);
  try {
    return { code: await exitOf(child), stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) };
  } finally {
    clearTimeout(timer);
  }
}

/** Gives the output in pieces, and then the rest. The program is ended if the reader stops early. */
export async function* captureStream(
  file: string,
  args: readonly string[],
  options: Pick<Capture, 'env'>,
): AsyncGenerator<Uint8Array, Omit<Captured, 'stdout'>> {
  const child = start(file, args, options);
  const [stderr, exit] = [collect(child, child.stderr), exitOf(child)];
  // It is awaited below, unless the reader stops first.
  exit.catch(() => undefined);
  try {
    yield* child.stdout ?? [];
    return { code: await exit, stderr: Buffer.concat(stderr) };
  } finally {
    cutOff(child);
  }
}

/** node:child_process brings Node's streams and sockets with it, so it is not imported. */
export function childProcesses(): typeof import('node:child_process') {
  return process.getBuiltinModule('node:child_process');
}

function start(file: string, args: readonly string[], { env, input }: Capture): ChildProcess {
  const child = childProcesses().spawn(file, args, { env, stdio: [input === undefined ? 'ignore' : 'pipe'] });
  // A program may exit without reading; its status tells whether that matters.
  child.stdin?.on('error', () => undefined).end(input);
  return child;
}

function collect(child: ChildProcess, stream: Readable | null): Buffer[] {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > MOST_BYTES) cutOff(child);
    else chunks.push(chunk);
  });
  return chunks;
}

/** Output that was cut off is never taken for a success. */
function exitOf(child: ChildProcess): Promise<number | null> {
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve(child.stdout?.readableEnded ? code : null));
  });
}

/** A child of its own, such as ssh, may keep the pipes open. */
function cutOff(child: ChildProcess): void {
  child.kill();
  child.stdout?.destroy();
  child.stderr?.destroy();
}
