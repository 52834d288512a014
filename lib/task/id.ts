import { DispatchError } from '../errors/dispatch-error.ts';

export const LONGEST_ID = 64;
export const ID_RULE = `an id is lower-case letters and digits, with '-' or '.' inside, and at most ${LONGEST_ID} characters`;

/** An id is also a directory's name and part of a ref, which rules out '..' and '.lock'. */
const ID = /^[a-z0-9](?:[a-z0-9-]|\.(?!\.|lock$))*(?<![.-])$/;

export function isId(text: string): boolean {
  return text.length <= LONGEST_ID && ID.test(text);
}

export function checkId(text: string): string {
  if (!isId(text)) throw new DispatchError('input', `'${text}' is not a task id`, ID_RULE);
  return text;
}

export const BRANCH_PREFIX = 'dispatch/';
export const RECORD_PREFIX = 'refs/dispatch/tasks/';

/** `001`, as runs, questions and notes are numbered. */
export function padNumber(number: number): string {
  return String(number).padStart(3, '0');
}
