/** Questions at a terminal. They are drawn on standard error, since standard output may be a pipe. */
import { confirm, multiselect, select, text } from '@clack/prompts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { printableLine } from '../files/printable.ts';
import { noteInterruption } from './interrupt.ts';

export interface Listed {
  readonly value: string;
  readonly hint?: string | undefined;
  readonly isChosen: boolean;
}

export async function askYesOrNo(question: string, initialValue = false): Promise<boolean> {
  return answered<boolean>(await confirm({ message: printableLine(question), initialValue, output: process.stderr }));
}

export async function askForSome(question: string, listed: readonly Listed[]): Promise<string[]> {
  const options = listed.map(({ value, hint }) => ({
    value,
    label: printableLine(value),
    hint: hint && printableLine(hint),
  }));
  const initialValues = listed.flatMap(({ value, isChosen }) => (isChosen ? value : []));
  return answered<string[]>(
    await multiselect({ message: question, options, initialValues, required: false, output: process.stderr }),
  );
}

export async function askForOne(question: string, values: readonly string[]): Promise<string> {
  const options = values.map((value) => ({ value, label: printableLine(value) }));
  return answered<string>(await select({ message: question, options, output: process.stderr }));
}

export async function askForText(question: string, initialValue: string): Promise<string> {
  return answered<string>(
    await text({ message: question, initialValue, defaultValue: '', output: process.stderr }),
  ).trim();
}

function answered<T extends boolean | string | string[]>(answer: T | symbol): T {
  if (typeof answer !== 'symbol') return answer;
  noteInterruption();
  throw new DispatchError('refused', 'cancelled; nothing was changed');
}
