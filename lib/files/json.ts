import type * as v from 'valibot';
import { type DispatchError, explainError, fileError } from '../errors/dispatch-error.ts';
import { findTooDeep } from './json-depth.ts';
import { LIMITS, moreThan, pastLimit } from './limits.ts';
import { readText } from './read.ts';
import { validate } from './validate.ts';

const FORMAT_VERSION = 1;

/** Undefined if there is no such file. Unknown keys are ignored; a newer version is refused. */
export function readJson<S extends v.GenericSchema>(path: string, schema: S): v.InferOutput<S> | undefined {
  const text = readText(path, LIMITS.jsonBytes);
  return text === undefined ? undefined : parseJson(text, path, schema);
}

/** For a file that can be done without: what is wrong with it is given, and not thrown. */
export function readDisposable<S extends v.GenericSchema>(
  path: string,
  schema: S,
): { data?: v.InferOutput<S> | undefined; problem?: DispatchError } {
  try {
    return { data: readJson(path, schema) };
  } catch (error) {
    return { problem: explainError(error) };
  }
}

export function parseJson<S extends v.GenericSchema>(text: string, path: string, schema: S): v.InferOutput<S> {
  const data = parseAnyJson(text, path);
  const lineOf = (key: unknown): number => lineAt(text, text.indexOf(`"${String(key)}"`));
  if (isRecord(data) && typeof data.version === 'number' && data.version > FORMAT_VERSION) {
    const cause = `version ${data.version} is newer than this dispatch, which reads version ${FORMAT_VERSION}`;
    throw fileError(path, lineOf('version'), cause, 'upgrade dispatch-kit');
  }
  return validate(schema, data, path, (keys) => lineOf(keys.at(-1)));
}

export function formatJson(data: object): string {
  return `${JSON.stringify(data, null, 2)}\n`;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function parseAnyJson(text: string, path: string): unknown {
  checkNesting(text, path);
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = error instanceof Error ? error.message : '';
    const cause = message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
    throw fileError(path, faultyLine(text), `not valid JSON: ${cause}`, 'correct the file');
  }
}

/** JSON, with or without comments. */
export function checkNesting(text: string, path: string): void {
  const offset = text.length > LIMITS.jsonDepth ? findTooDeep(text) : -1;
  if (offset >= 0)
    throw pastLimit(`${path}:${lineAt(text, offset)}`, `it is nested ${moreThan(LIMITS.jsonDepth, 'deep')}`);
}

/** V8 gives no position for some faults: find the shortest run of lines that fails before its own end. */
function faultyLine(whole: string): number {
  const text = `${whole.trimEnd()}\n`;
  let [low, high] = [0, text.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    const end = text.indexOf('\n', middle);
    if (failsEarly(text.slice(0, end + 1))) high = middle > 0 ? text.lastIndexOf('\n', middle - 1) + 1 : 0;
    else low = Math.min(end + 1, high);
  }
  return lineAt(text, high);
}

function failsEarly(start: string): boolean {
  try {
    JSON.parse(start);
    return false;
  } catch (error) {
    return !new RegExp(`end of JSON input|at position ${start.length}\\b`).test(String(error));
  }
}

/** Undefined if the text is anything but a JSON object. */
export function parseObject(text: string): Record<string, unknown> | undefined {
  if (!text.startsWith('{')) return undefined;
  try {
    const data: unknown = JSON.parse(text);
    return isRecord(data) ? data : undefined;
  } catch {
    return undefined;
  }
}
