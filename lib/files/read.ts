import { closeSync, openSync, readdirSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { DispatchError, errorCode, fileError } from '../errors/dispatch-error.ts';
import { decodeText } from './encoding.ts';
import { checkSize, LIMITS } from './limits.ts';

/** What a shell gives for `<(COMMAND)`, and standard input. Any other pipe may have no writer, and would block for ever. */
const INHERITED = /^\/(dev\/(stdin|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** The one reader of text files. Undefined if there is no such file. */
export function readText(path: string, most: number = LIMITS.textBytes): string | undefined {
  const bytes = readBytes(path, most);
  return bytes && decodeText(bytes, path);
}

/** For a file that the user has named. */
export function readNamedFile(path: string, most?: number): string {
  const text = readText(path, most);
  if (text === undefined) throw new DispatchError('input', `${path}: there is no such file`);
  return text;
}

/** For a search: a file that is binary, missing or past the limit has no text. */
export function readIfText(path: string): string {
  try {
    return readText(path, LIMITS.dataBytes) ?? '';
  } catch (error) {
    if (error instanceof DispatchError) return '';
    throw error;
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // Any text may be tried, even one that is too long to be a name.
    return false;
  }
}

export function readBytes(path: string, most: number = LIMITS.dataBytes): Buffer | undefined {
  try {
    // Many files are looked for and not there, and an exception costs as much as twenty looks.
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat) return undefined;
    if (stat.isDirectory()) throw fileError(path, 1, 'expected a file, found a directory');
    if (!stat.isFile()) return readSpecial(path, stat.isFIFO() ? 'a named pipe' : 'a device or socket', most);
    checkSize(stat.size, most, path);
    return readFileSync(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function readSpecial(path: string, kind: string, most: number): Buffer {
  if (!INHERITED.test(path) && realpathSync(path) !== '/dev/null')
    throw fileError(path, 1, `expected a file, found ${kind}`, 'put a plain file in its place');
  const fd = openSync(path, 'r');
  try {
    return readToEnd(fd, path, most);
  } finally {
    closeSync(fd);
  }
}

/** For a stream, whose size is not known until it ends. */
export function readToEnd(fd: number, name: string, most: number): Buffer {
  const [chunks, chunk] = [[] as Buffer[], Buffer.allocUnsafe(1 << 16)];
  for (let size = 0; ; ) {
    try {
      const length = readSync(fd, chunk);
      if (length === 0) return Buffer.concat(chunks);
      size += length;
      checkSize(size, most, name);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
    } catch (error) {
      // The other end of the pipe may have made it non-blocking.
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** The names in a directory; none if it is not there. */
export function listDir(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

export function isMissing(error: unknown): boolean {
  return errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';
}
