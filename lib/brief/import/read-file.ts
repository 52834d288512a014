/** Tells a file's format from what is in it. */
import { realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { DispatchError, fileError } from '../../errors/dispatch-error.ts';
import { parseOutline } from '../../files/outline.ts';
import { isFile, readNamedFile } from '../../files/read.ts';
import type { Project } from '../../task/project.ts';
import { checkWritten } from '../create.ts';
import { splitFrontMatter } from '../front-matter.ts';
import { hashOf } from '../make-id.ts';
import { labelOf, OWN_ID } from './boxes.ts';
import { isBacklogTask, isBrief, nameOfBrief, readBacklogTask, readWrittenBrief } from './single.ts';
import { readSpec, readSpecKit, taskBoxes } from './spec.ts';
import type { Reading, TaskFile } from './task-file.ts';
import { readTodo } from './todo.ts';

export interface Input {
  readonly path: string;
  /** Given only for standard input. */
  readonly text?: string;
}

const NEAR_MISS =
  /^\s*(?:(?:[-*+]|\d+[.)])\s*\[\s*(?:[xX]\s*)?\]|\[\s?[xX]?\]|[–—•]\s*\[\s?[xX]?\]|(?:[-*+]\s*)?[☐☑☒]|[-*+]\s*\(\s?\))(?![(:[])/;
const EXPECTED =
  "expected boxes such as '- [ ] Add a test', a brief with '## Acceptance Criteria', or a task of Backlog.md";

/** Names are taken as they stand first, since a file may have brackets in its own. */
export async function expandInputs(names: readonly string[]): Promise<Input[]> {
  const paths: string[] = [];
  for (const name of names) {
    if (isFile(name) || !/[*?[{]/.test(name)) paths.push(name);
    else {
      const found = await (await import('tinyglobby')).glob(name, {
        absolute: name.startsWith('/'),
        ignore: ['**/node_modules/**'],
      });
      if (found.length === 0) throw new DispatchError('input', `no file matches '${name}'`);
      paths.push(...found.sort(new Intl.Collator('en', { numeric: true }).compare));
    }
  }
  return [...new Set(paths)].map((path) => ({ path }));
}

export async function readTasks(project: Project, input: Input): Promise<Reading> {
  const text = input.text ?? readNamedFile(input.path);
  const file = openFile(project, input, text);
  if (isBacklogTask(file)) return readBacklogTask(file);
  await checkWritten(project, text, input.path, isBrief(file));
  if (isBrief(file)) return (await readListed(project, file)) ?? readWrittenBrief(file);

  const { outline } = file;
  const boxes = new Set(outline.items.map(({ line }) => line));
  const misses = outline.lines.flatMap((content, line) =>
    !boxes.has(line) && !outline.hidden.has(line) && NEAR_MISS.test(content) ? [line] : [],
  );
  const describeMiss = (line: number): string =>
    `'${outline.lines[line]?.trim().slice(0, 40)}' is not a box; write '- [ ] '`;
  const reading = await readList(file);
  if (reading) {
    const notices = misses.slice(0, 5).map((line) => `${input.path}:${line + 1}: ${describeMiss(line)}`);
    return { ...reading, notices: [...(reading.notices ?? []), ...notices] };
  }
  const [miss] = misses;
  const cause = outline.items.some((item) => labelOf(item)) ? "no box is under its '## Tasks' heading" : 'no tasks';
  throw fileError(
    input.path,
    (miss ?? 0) + 1,
    miss === undefined ? cause : `${cause}: ${describeMiss(miss)}`,
    EXPECTED,
  );
}

async function readList(file: TaskFile): Promise<Reading | undefined> {
  const { items } = file.outline;
  const outermost = items.filter(({ indent }) => indent <= (items[0]?.indent ?? 0));
  const ids = outermost.flatMap(({ text }) => OWN_ID.exec(text)?.[1] ?? []);
  if (ids.length === 0 || ids.length * 2 < outermost.length)
    return taskBoxes(file.outline).length > 0 ? readSpec(file) : undefined;
  return ids[0]?.startsWith('T') ? readSpecKit(file) : readTodo(file);
}

/** An aidevops brief is the same task as its line in `TODO.md`, two directories up. */
async function readListed(project: Project, brief: TaskFile): Promise<Reading | undefined> {
  const name = nameOfBrief(brief);
  if (!name || !brief.real?.endsWith(`/todo/tasks/${name}-brief.md`)) return undefined;
  const path = join(dirname(brief.real), '..', '..', 'TODO.md');
  const todo = isFile(path) ? openFile(project, { path }, readNamedFile(path)) : undefined;
  return todo?.outline.items.some((item) => labelOf(item) === name) ? readTodo(todo, name) : undefined;
}

export function openFile({ root, repo, here }: Project, input: Input, text: string): TaskFile {
  const { data, body, skipped } = splitFrontMatter(text, input.path);
  const outline = parseOutline(body, input.path, skipped);
  // A pipe, such as the shell makes for <(...), has no lasting name.
  const real = input.text === undefined && isFile(input.path) ? realpathSync(input.path) : undefined;
  const checkout =
    here && here.top !== root && repo?.top === root && real?.startsWith(`${here.top}/`) ? here.top : undefined;
  const top = checkout ?? root;
  const file = real === undefined ? null : real.startsWith(`${top}/`) ? relative(top, real) : real;
  return { outline, frontMatter: data, real, file, checkout, place: file ?? `-/${hashOf(outline.title ?? body)}` };
}
