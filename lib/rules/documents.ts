/** Reads the files that some rule applies to. */

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { DispatchError, errorCode } from '../errors/dispatch-error.ts';
import { decodeText } from '../files/encoding.ts';
import { globMatcher } from '../files/glob.ts';
import { LIMITS, overSize } from '../files/limits.ts';
import type { AddedLines } from '../git/added-lines.ts';
import { readBlobs } from '../git/blobs.ts';
import { languageOf } from './languages.ts';
import { type Document, isTranscript, type Rule, readsLines } from './rule.ts';

/** What is to be linted. Paths are from `top`. */
export interface Target {
  readonly top: string;
  /** Where the project is, from `top`. Globs name files from there. */
  readonly prefix: string;
  readonly files: readonly Candidate[];
}

export interface Candidate extends Partial<AddedLines> {
  readonly path: string;
  /** The user named it, so the configuration's `ignore` does not hold. */
  readonly isNamed?: boolean;
}

export interface Unread {
  readonly path: string;
  readonly why: string;
}

const LARGEST_FILE = LIMITS.textBytes;
const TOO_LARGE = overSize(LARGEST_FILE);
const [FILES_AT_ONCE, BATCH_BYTES] = [500, 16 << 20];
/** These quote what the rules look for. */
const OWN_FILES = /(^|\/)\.(dispatch|totem)\//;

/** What should have been read, and could not be, is added to `unread`. Binary files are passed over, unless they were named. */
export async function* readDocuments(
  { top, prefix, files }: Target,
  rules: readonly Rule[],
  ignore: readonly string[],
  unread: Unread[] = [],
): AsyncGenerator<Document[]> {
  const [rulesFor, isIgnored] = [ruleSelector(rules), globMatcher(ignore)];
  const wanted = files.flatMap((file) => {
    const name = (prefix === '' ? file.path : posix.relative(prefix, file.path)).replace(/^(\.\.\/)+/, '');
    const own = file.isNamed || !isIgnored(name) ? rulesFor(name, resolve(top, file.path)) : [];
    return own.length > 0 ? { ...file, rules: own } : [];
  });
  let transcripts: typeof import('../text/speech.ts') | undefined;
  let [batch, size]: [Document[], number] = [[], 0];
  while (wanted.length > 0) {
    const some = wanted.splice(0, FILES_AT_ONCE);
    const blobs = await readBlobs(
      top,
      some.flatMap(({ before, after, lines }) =>
        [after ?? [], (!lines || lines.size === 1 ? before : undefined) ?? []].flat(),
      ),
    );
    for (const { path, before, after, lines, isNamed, rules: own } of some) {
      const bytes = after ? blobs.get(after) : readWorkingFile(resolve(top, path));
      const document = bytes && readable(bytes) && toDocument(path, bytes, blobs.get(before ?? ''), lines);
      const isHeard = isTranscript(path) && own.some((rule) => !readsLines(rule, path));
      if (isHeard) transcripts ??= await import('../text/speech.ts');
      const speech = document && isHeard ? transcripts?.readSpeech(document.text, document.lines) : undefined;
      const isMute = isHeard && !speech?.cues.length;
      const why = document ? isMute && 'it has no cue with any speech' : whyUnread(path, bytes, isHeard, isNamed);
      if (why) unread.push({ path, why });
      const left = isMute ? own.filter((rule) => readsLines(rule, path)) : own;
      if (document && left.length > 0) {
        batch.push({ ...document, rules: left, speech });
        // Speech is many small objects, which are cheap only while they are young.
        size += document.text.length * (speech ? 96 : 1);
      }
      if (size < BATCH_BYTES) continue;
      yield batch;
      [batch, size] = [[], 0];
    }
  }
  if (batch.length > 0) yield batch;
}

export function documentOf(path: string, text: string): Omit<Document, 'rules'> {
  return { path, text, lines: (text.endsWith('\n') ? text.slice(0, -1) : text).split('\n'), added: undefined };
}

/** Rules often share their globs, so each list is matched once. */
function ruleSelector(rules: readonly Rule[]): (name: string, path: string) => Rule[] {
  const lists = new Map(rules.map(({ files }) => [files.join('\0'), files]));
  const tests = [...lists.values()].map((globs) => {
    const [matches, reachesOwn] = [
      globMatcher(globs),
      globs.some((glob) => !glob.startsWith('!') && OWN_FILES.test(glob)),
    ];
    return (name: string, isOwn: boolean): boolean => (reachesOwn || !isOwn) && (globs.length === 0 || matches(name));
  });
  const numbers = new Map([...lists.keys()].map((key, at) => [key, at]));
  const listOf = rules.map(({ files }) => numbers.get(files.join('\0')) ?? 0);
  const hasPlaced = rules.some(({ forFile }) => forFile);
  return (name, path) => {
    const isOwn = OWN_FILES.test(name);
    const passed = tests.map((test) => test(name, isOwn));
    if (!hasPlaced) return rules.filter((_, at) => passed[listOf[at] ?? 0]);
    return rules.flatMap(
      (rule, at) => (rule.forFile ? !isOwn && rule.forFile(path) : passed[listOf[at] ?? 0] && rule) || [],
    );
  };
}

/** Text is the reason why it cannot be read. */
function readWorkingFile(path: string): Buffer | string | undefined {
  try {
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat?.isFile()) return undefined;
    return stat.size > LARGEST_FILE ? TOO_LARGE : readFileSync(path);
  } catch (error) {
    if (!errorCode(error)) throw error;
    return `it cannot be opened (${errorCode(error)})`;
  }
}

function readable(bytes: Buffer | string): bytes is Buffer {
  return typeof bytes !== 'string' && bytes.length <= LARGEST_FILE;
}

function whyUnread(
  path: string,
  bytes: Buffer | string | undefined,
  isHeard: boolean,
  isNamed = false,
): string | undefined {
  if (bytes === undefined)
    return path.includes('\ufffd') ? 'its name is not UTF-8' : isHeard ? 'it cannot be opened' : undefined;
  if (typeof bytes === 'string') return bytes;
  if (bytes.length > LARGEST_FILE) return TOO_LARGE;
  // It may have a byte-order mark.
  if (bytes.length <= 3) return isHeard ? 'it is empty' : undefined;
  return isNamed || isHeard ? 'it is not text' : undefined;
}

function toDocument(
  path: string,
  bytes: Buffer,
  before: Buffer | undefined,
  lines: ReadonlySet<number> | undefined,
): Omit<Document, 'rules'> | undefined {
  const text = textOf(bytes, path);
  if (!text) return undefined;
  const document = documentOf(path, text);
  if (lines && bytes.includes('\n')) return { ...document, added: lines };
  if (!before) return document;
  // Git cannot count the lines of this file, as in UTF-16: those that the old version lacks are taken for new.
  const old = new Map<string, number>();
  for (const line of textOf(before, path).split('\n')) old.set(line, (old.get(line) ?? 0) + 1);
  const isNew = (line: string): boolean => (old.set(line, (old.get(line) ?? 0) - 1).get(line) ?? 0) < 0;
  return { ...document, added: new Set(document.lines.flatMap((line, at) => (isNew(line) ? at + 1 : []))) };
}

/** Empty for a binary file. For git, a stray carriage return begins no line, and a NUL far into a file does not make it binary. Nor must a few hide source code or speech. */
function textOf(bytes: Buffer, path: string): string {
  const start = bytes.subarray(0, 8000);
  const isSource = (): boolean =>
    (languageOf(path) !== undefined || isTranscript(path)) &&
    isUtf8(bytes) &&
    start.filter((byte) => byte === 0).length < start.length / 4;
  const isNarrow = bytes.includes('\n') && (!start.includes(0) || isSource());
  const hasStrays = isNarrow && (bytes.includes('\r') || bytes.includes(0));
  try {
    return decodeText(
      hasStrays ? Buffer.from(bytes.toString('latin1').replace(/\r(?!\n)|\0/g, ' '), 'latin1') : bytes,
      '',
    );
  } catch (error) {
    if (error instanceof DispatchError) return '';
    throw error;
  }
}
