/** Data goes to standard output and everything else to standard error. Text from a file or an agent is made printable here. */
import { fstatSync, statSync, writeSync } from 'node:fs';
import { type DispatchError, type ErrorKind, errorCode } from '../errors/dispatch-error.ts';
import { printable } from '../files/printable.ts';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

/** The gravest first. */
const EXIT_STATUS: Readonly<Record<ErrorKind, number>> = { input: 2, refused: 1, later: 75, timeout: 124 };
const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 } as const;
export type Colour = keyof typeof COLOURS;

const closed = new Set<number>();
const terminals = new Map<number, boolean>();

/** Writes straight to the descriptor: Node's streams take longer to load than a quick command takes to run. */
export function write(fd: number, data: string | Uint8Array): void {
  let rest = typeof data === 'string' ? Buffer.from(data) : data;
  while (rest.length > 0 && !closed.has(fd)) {
    try {
      rest = rest.subarray(writeSync(fd, rest));
    } catch (error) {
      const code = errorCode(error);
      if (code === 'EAGAIN') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
      // The reader has gone, as with '| head -1'. What the command was doing still gets done.
      else if (code === 'EPIPE' || code === 'ECONNRESET' || fd === STDERR) closed.add(fd);
      else throw error;
    }
  }
}

/** A command that only prints can stop once this is true. */
export function isOutputClosed(): boolean {
  return closed.has(STDOUT);
}

export function isTerminal(fd: number): boolean {
  const answer = terminals.get(fd) ?? (mayBeTerminal(fd) && process.getBuiltinModule('node:tty').isatty(fd));
  terminals.set(fd, answer);
  return answer;
}

/** node:tty brings all of Node's streams with it, so it is asked only about a device other than /dev/null. */
function mayBeTerminal(fd: number): boolean {
  const stat = fstatSync(fd);
  return stat.isCharacterDevice() && stat.rdev !== statSync('/dev/null').rdev;
}

export function hasColour(fd: number = STDOUT): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== 'dumb' && isTerminal(fd);
}

export function paint(colour: Colour | undefined, text: string, fd: number = STDOUT): string {
  return colour && text !== '' && hasColour(fd) ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

export function printJson(records: readonly object[]): void {
  write(STDOUT, jsonLines(records));
}

export function jsonLines(records: readonly object[]): string {
  // JSON leaves these as they are, and some terminals obey them.
  const spell = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const lines = records.map((record) => `${JSON.stringify(record)}\n`).join('');
  return lines.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, spell);
}

/** Exact bytes for a program, harmless ones for a terminal. */
export function printExactly(fd: number, data: string | Uint8Array): void {
  write(fd, isTerminal(fd) ? printable(Buffer.from(data).toString()) : data);
}

export type Row = readonly (string | null)[];

export function notice(message: string): void {
  write(STDERR, `dispatch: ${printable(message)}\n`);
}

/** Prints the errors, and gives the exit status of the gravest; 0 if there are none. */
export function report(errors: readonly DispatchError[]): number {
  for (const { message, hint } of errors) {
    notice(message);
    if (hint) write(STDERR, `${paint('yellow', `hint: ${printable(hint)}`, STDERR)}\n`);
  }
  return gravest(...errors.map(({ kind }) => EXIT_STATUS[kind]));
}

/** Of several exit statuses, the one to give: what needs a person outranks what only needs time. */
export function gravest(...statuses: readonly number[]): number {
  return Object.values(EXIT_STATUS).find((status) => statuses.includes(status)) ?? 0;
}
