import { DispatchError } from '../errors/dispatch-error.ts';
import { decodeText } from '../files/encoding.ts';
import { LIMITS } from '../files/limits.ts';
import { readToEnd } from '../files/read.ts';
import type { Arguments } from './command.ts';
import { isTerminal, STDIN } from './output.ts';

/** The operand itself, or all of standard input for `-`. */
export function textOperand(operand: string | undefined, most?: number): string {
  return operand === '-' ? readInput(most) : (operand ?? '');
}

/** For a command that needs ids: with none given, they come from standard input. */
export function neededIds(operands: readonly string[]): string[] {
  if (operands.length === 0 && isTerminal(STDIN))
    throw new DispatchError('input', 'no task given', 'name one, or pipe ids in');
  return idsOrAll(operands.length > 0 ? operands : ['-']) ?? [];
}

/** For a command that has `--all`: undefined means that it was given. */
export function idsUnlessAll({ operands, has }: Arguments<'all'>): string[] | undefined {
  if (!has('all')) return neededIds(operands);
  if (operands.length > 0) throw new DispatchError('input', "'--all' does not go with an id");
  return undefined;
}

/** For a command whose default is all tasks: undefined means all, and only `-` reads standard input. */
export function idsOrAll(operands: readonly string[]): string[] | undefined {
  if (operands.length === 0) return undefined;
  return [
    ...new Set(operands.flatMap((operand) => (operand === '-' ? readInput().split('\n').flatMap(idOfLine) : operand))),
  ];
}

export function wholeNumber(text: string | undefined, name: string): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{1,9}$/.test(text)) throw new DispatchError('input', `${name} must be a whole number, not '${text}'`);
  return Number(text);
}

/** The operand of a command that reads a file or standard input. Undefined stands for the latter. */
export function fileOperand(operand: string | undefined): string | undefined {
  if (operand === undefined && isTerminal(STDIN))
    throw new DispatchError('input', 'no text given', 'name a file, or pipe text in');
  return operand === '-' ? undefined : operand;
}

/** The first field, or the `id` of a line of `--json` output. A record of no task has `-` or null there. */
function idOfLine(line: string): string[] {
  const id = /^\{"id":"?([^",}]*)/.exec(line)?.[1] ?? /\S+/.exec(line)?.[0] ?? '-';
  return id === '-' || line.startsWith('{"id":null') ? [] : [id];
}

function readInput(most: number = LIMITS.textBytes): string {
  return decodeText(inputBytes(most), 'standard input');
}

export function inputBytes(most: number = LIMITS.dataBytes): Buffer {
  return readToEnd(STDIN, 'standard input', most);
}
