/** Finds a model's answer, a JSON object, among the words of its reply. */
import { parseObject } from '../files/json.ts';
import type { Reading } from './consult.ts';
import { text } from './fields.ts';

const MOST_CANDIDATES = 200;

interface Found {
  /** Undefined if it is not valid JSON. */
  readonly data: Readonly<Record<string, unknown>> | undefined;
  readonly source: string;
  readonly end: number;
}

/**
 * The last object that has `key`, with the key's value in lower case. All such objects must agree. One that is copied
 * from the prompt, where a worker may have put it, is a quotation, unless the reply ends with it.
 */
export function readAnswer(
  reply: string,
  prompt: string,
  key: string,
  allowed: readonly string[],
): Reading<{ readonly answer: string; readonly data: Readonly<Record<string, unknown>> }> {
  const found = ownObjects(reply, prompt, key);
  if (found.some(({ data }) => !data)) return { error: `gave a ${key} that is not valid JSON` };
  const answers = [...new Set(found.map(({ data }) => text(data, key).trim().toLowerCase()))];
  // JSON lets the last of two equal keys win.
  const isTorn = found.some(
    ({ source }) =>
      new Set(Array.from(source.matchAll(new RegExp(`"${key}"\\s*:\\s*("[^"]*")`, 'g')), ([, value]) => value)).size >
      1,
  );
  const [answer = '', data] = [answers[0], found.at(-1)?.data];
  if (!data) return { error: reply.trim() === '' ? 'said nothing' : `gave no JSON object with a "${key}"` };
  if (answers.length > 1 || isTorn) return { error: `gave more than one ${key}` };
  if (!allowed.includes(answer))
    return { error: `gave the ${key} '${answer.slice(0, 40)}', which is none of ${allowed.join(', ')}` };
  return { value: { answer, data } };
}

/** For an answer that is no single word: the last object that has `key`. */
export function readObject(reply: string, prompt: string, key: string): Reading<Readonly<Record<string, unknown>>> {
  const found = ownObjects(reply, prompt, key);
  const data = found.at(-1)?.data;
  if (found.some((each) => !each.data)) return { error: `gave "${key}" that are not valid JSON` };
  return data ? { value: data } : { error: reply.trim() === '' ? 'said nothing' : `gave no JSON object with "${key}"` };
}

function ownObjects(reply: string, prompt: string, key: string): Found[] {
  return findObjects(reply).filter(
    ({ data, source, end }) =>
      (data ? key in data : source.includes(`"${key}"`)) &&
      (!prompt.includes(source) || /^[\s`]*$/.test(reply.slice(end))),
  );
}

/** The outermost objects. */
function findObjects(reply: string): Found[] {
  const found: Found[] = [];
  const opening = /\{\s*"/g;
  for (let start = opening.exec(reply); start && found.length < MOST_CANDIDATES; start = opening.exec(reply)) {
    const end = closingOf(reply, start.index);
    const source = reply.slice(start.index, end);
    found.push({ data: parseObject(source), source, end });
    opening.lastIndex = Math.max(end, opening.lastIndex);
  }
  return found;
}

/** Just past the brace that closes the one at `start`; if none does, the end of its line. */
function closingOf(reply: string, start: number): number {
  const token = /(?<!\\)"(?:[^"\\\n]|\\.)*"|[{}]/g;
  token.lastIndex = start;
  let depth = 0;
  for (let match = token.exec(reply); match; match = token.exec(reply)) {
    depth += match[0] === '{' ? 1 : match[0] === '}' ? -1 : 0;
    if (depth === 0) return token.lastIndex;
  }
  return `${reply}\n`.indexOf('\n', reply.indexOf('"', start));
}
