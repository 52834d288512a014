/** What passes between a worker and a person: questions and answers in `ipc/`, notes in `notes/`. */
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import { claim, touch } from '../files/publish.ts';
import { listDir, readText } from '../files/read.ts';
import { padNumber } from './id.ts';

export interface Message {
  readonly number: number;
  /** The path of its files, less their endings. */
  readonly stem: string;
  readonly text: string;
  /** The worker has written its `.done`. */
  readonly acknowledged: boolean;
}

export interface Question extends Message {
  readonly answer: string | undefined;
}

/** What a run's prompt already held. */
export interface Delivered {
  readonly answers: readonly number[];
  readonly notes: readonly number[];
}

export interface Unreceived {
  readonly answers: readonly Question[];
  readonly notes: readonly Message[];
}

/** `echo text > file` makes the file before it fills it. An empty file this young is taken to be still on its way. */
const FILLING_MS = 1000;

export function readQuestions(dir: string): Question[] {
  return readNumbered(join(dir, 'ipc'), 'question').map((asked) => ({
    ...asked,
    answer: readBody(`${asked.stem}.answer`),
  }));
}

export function readNotes(dir: string): Message[] {
  return readNumbered(join(dir, 'notes'), 'md');
}

export function oldestOpen(questions: readonly Question[]): Question | undefined {
  return questions.find(({ answer }) => answer === undefined);
}

export function findUnreceived(
  questions: readonly Question[],
  notes: readonly Message[],
  run: Delivered | undefined,
): Unreceived {
  return {
    answers: questions.filter((q) => q.answer !== undefined && !q.acknowledged && !run?.answers.includes(q.number)),
    notes: notes.filter((note) => !note.acknowledged && !run?.notes.includes(note.number)),
  };
}

export function addQuestion(dir: string, text: string): Message {
  return addNumbered(join(dir, 'ipc'), 'question', text);
}

export function addNote(dir: string, text: string): Message {
  return addNumbered(join(dir, 'notes'), 'md', text);
}

/** link() fails if the answer exists, so the first of two answers wins and neither is torn. */
export function addAnswer(dir: string, question: Question, text: string): void {
  if (claim(`${question.stem}.answer`, withFinalNewline(text))) return;
  throw new DispatchError(
    'refused',
    `question ${question.number} of '${basename(dir)}' already has an answer`,
    `'dispatch show ${basename(dir)}' prints it`,
  );
}

export function acknowledge({ stem }: Message): void {
  touch(`${stem}.done`);
}

/** Undefined until the file is there. */
export function readBody(path: string): string | undefined {
  const text = readText(path);
  if (text === '' && Math.abs(Date.now() - statSync(path).mtimeMs) < FILLING_MS) return undefined;
  return text?.replace(/\n$/, '');
}

function withFinalNewline(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}

function readNumbered(dir: string, ending: string): Message[] {
  const names = listDir(dir);
  return names
    .flatMap((name) => {
      const [, digits, found] = /^(\d+)\.(\w+)$/.exec(name) ?? [];
      const text = digits && found === ending ? readBody(join(dir, name)) : undefined;
      if (!digits || text === undefined) return [];
      return [
        { number: Number(digits), stem: join(dir, digits), text, acknowledged: names.includes(`${digits}.done`) },
      ];
    })
    .sort((a, b) => a.number - b.number);
}

/** Real directories have gaps, so the number is the highest of any file plus one. */
function addNumbered(dir: string, ending: string, text: string): Message {
  const highest = listDir(dir).reduce((most, name) => Math.max(most, Number(/^(\d+)\./.exec(name)?.[1] ?? 0)), 0);
  for (let number = highest + 1; ; number++) {
    const stem = join(dir, padNumber(number));
    if (claim(`${stem}.${ending}`, withFinalNewline(text))) return { number, stem, text, acknowledged: false };
  }
}
