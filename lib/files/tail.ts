import { closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { fileError } from '../errors/dispatch-error.ts';
import { isMissing } from './read.ts';

const CHUNK = 1 << 16;
const LONGEST_LINE = 1 << 22;

/** Reads a log that may still be growing, in constant memory. Each call goes on where the last one stopped. */
export class LogTail {
  readonly #path: string;
  readonly #decoder = new StringDecoder();
  #offset: number;
  #isMidLine: boolean;
  #partial = '';

  /** With `last`, it begins that many bytes from the end, and `lines` at the first whole line there. */
  constructor(path: string, last?: number) {
    this.#path = path;
    this.#offset = last === undefined ? 0 : Math.max(0, (statSync(path, { throwIfNoEntry: false })?.size ?? 0) - last);
    this.#isMidLine = this.#offset > 0;
  }

  /** A chunk is valid only until the next one is asked for. */
  *chunks(): Generator<Buffer> {
    const fd = openIfPresent(this.#path);
    if (fd === undefined) return;
    try {
      const buffer = Buffer.allocUnsafe(CHUNK);
      for (;;) {
        const length = readSync(fd, buffer, 0, CHUNK, this.#offset);
        if (length === 0) return;
        this.#offset += length;
        yield buffer.subarray(0, length);
      }
    } finally {
      closeSync(fd);
    }
  }

  /** A last line with no line ending is held back until `finished`. */
  *lines(finished: boolean): Generator<string> {
    for (const chunk of this.chunks()) {
      const lines = this.#decoder.write(chunk).split('\n');
      lines[0] = this.#partial + lines[0];
      this.#partial = lines.pop() ?? '';
      yield* lines.slice(Number(this.#isMidLine));
      this.#isMidLine &&= lines.length === 0;
      if (this.#partial.length > LONGEST_LINE) yield this.#takePartial();
    }
    if (finished && this.#partial) yield this.#takePartial();
  }

  #takePartial(): string {
    const line = this.#partial;
    this.#partial = '';
    return line;
  }
}

/** The end of a log, from the start of a line where one fits. */
export function readEnd(path: string, bytes: number): string {
  const fd = openIfPresent(path);
  if (fd === undefined) return '';
  try {
    const start = Math.max(0, fstatSync(fd).size - bytes);
    const buffer = Buffer.alloc(bytes);
    const text = buffer.toString('utf8', 0, readSync(fd, buffer, 0, bytes, start)).trimEnd();
    return start === 0 ? text : text.slice(text.indexOf('\n') + 1);
  } finally {
    closeSync(fd);
  }
}

function openIfPresent(path: string): number | undefined {
  try {
    // Without the flag, opening a pipe would wait for a writer.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    if (fstatSync(fd).isFile()) return fd;
    closeSync(fd);
    throw fileError(path, 1, 'expected a log, found what is not a plain file', 'remove it');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
