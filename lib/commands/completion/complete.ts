/** What can follow on a command line. It is worked out from the command table each time, so no script goes stale. */

import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { COMMON_OPTIONS, type Command, type Entry, type Option, spellingsOf, verbsOf } from '../../cli/command.ts';
import type { Shape } from '../../config/schema.ts';
import { listSettings } from '../../config/settings.ts';
import { explainError } from '../../errors/dispatch-error.ts';
import { packagePath } from '../../files/package-path.ts';
import { listDir } from '../../files/read.ts';
import { TaskLoader } from '../../task/load.ts';
import { findProject, listTaskIds, type Project } from '../../task/project.ts';
import { titleOf } from '../../task/summary.ts';

export interface Candidate {
  readonly word: string;
  readonly about: string;
}

/** The value's name in a usage line, and the folder of settings that lists such values. */
const FOLDERS: Readonly<Record<string, string>> = {
  MODE: 'modes',
  '--template': 'templates',
  '--workflow': 'workflows',
};
const INTERNAL = ['runner', 'sleeper'];

/** `words` are those after `dispatch`, the last being the one at the cursor. Undefined stands for the names of files. */
export async function complete(
  commands: ReadonlyMap<string, Entry>,
  words: readonly string[],
): Promise<Candidate[] | undefined> {
  const typed = words.at(-1) ?? '';
  const line = await readLine(commands, words.slice(0, -1));
  const found = await candidatesFor(commands, line, typed).catch((error: unknown) => {
    // Nobody wants an error in the middle of their line.
    explainError(error);
    return [];
  });
  return found?.filter(({ word }) => word.startsWith(typed));
}

interface Line {
  dir: string;
  name: string | undefined;
  command: Command | undefined;
  operands: string[];
  /** The option whose value is at the cursor. */
  pending: Option | undefined;
  isPastOptions: boolean;
}

async function readLine(commands: ReadonlyMap<string, Entry>, words: readonly string[]): Promise<Line> {
  const line: Line = {
    dir: '.',
    name: undefined,
    command: undefined,
    operands: [],
    pending: undefined,
    isPastOptions: false,
  };
  for (const word of words) {
    const { pending } = line;
    line.pending = undefined;
    if (pending === COMMON_OPTIONS.directory)
      line.dir = resolve(
        line.dir,
        word
          .replace(/^~(?=\/|$)/, () => homedir())
          .replace(/^(['"])(.*)\1$/, '$2')
          .replace(/\\(.)/g, '$1'),
      );
    if (pending) continue;
    if (word === '--') line.isPastOptions = true;
    else if (/^-./.test(word) && !line.isPastOptions)
      line.pending = optionsOf(line.command).find((option) => spellingsOf(option).includes(word) && valueName(option));
    else if (line.name !== undefined) line.operands.push(word);
    else [line.name, line.command] = [word, (await commands.get(word)?.load())?.command];
  }
  return line;
}

async function candidatesFor(
  commands: ReadonlyMap<string, Entry>,
  { dir, name, command, operands, pending, isPastOptions }: Line,
  typed: string,
): Promise<Candidate[] | undefined> {
  const project = (): Project => findProject(dir);
  if (pending) return valuesFor(pending, project, typed);
  if (typed.startsWith('-') && !isPastOptions)
    return optionsOf(command).map((option) => ({ word: spellingsOf(option).at(-1) ?? '', about: option.help }));
  if (name === undefined)
    return [...commands].flatMap(([word, { summary }]) => (INTERNAL.includes(word) ? [] : { word, about: summary }));
  if (!command) return undefined;
  if (operands.length >= command.count[1]) return [];
  if (name === 'help')
    return plain(listDir(packagePath('dist', 'man')).map((page) => page.replace(/^dispatch-|\.\d$/g, '')));
  if (command.operands.includes('PROMPT')) return plain(listSettings(project(), 'prompts'));
  if (name === 'config' && operands.length === 1 && /^(get|set|unset)$/.test(operands[0] ?? ''))
    return plain(keysIn((await import('../../config/schema.ts')).SHAPE));
  const verbs = verbsOf(command);
  if (verbs.length > 0 && operands.length === 0) return plain(verbs);
  if (/^\[?ID\b/.test(command.operands) && (operands.length === 0 || command.operands.includes('...')))
    return (await tasksOf(project(), typed)).filter(({ word }) => !operands.includes(word));
  return /FILE|PATH|DIR|ARGUMENT/.test(command.operands) ? undefined : [];
}

async function valuesFor(option: Option, project: () => Project, typed: string): Promise<Candidate[] | undefined> {
  const [value = '', name = ''] = [valueName(option), spellingsOf(option).at(-1)];
  const folder = FOLDERS[value] ?? FOLDERS[name];
  if (option.choices) return plain(option.choices);
  if (folder) return plain(listSettings(project(), folder));
  // '--id' names a task that is still to be made.
  if (value === 'ID' && ['--after', '--parent', '--task'].includes(name)) return tasksOf(project(), typed);
  if (value !== 'MODEL') return /FILE|PATH|DIR/.test(value) ? undefined : [];
  const { listableNames, loadConfig } = await import('../../config/config.ts');
  const config = await loadConfig(project());
  return plain([...listableNames(config), ...config.aliases.keys()]);
}

async function tasksOf(project: Project, typed: string): Promise<Candidate[]> {
  const tasks = await new TaskLoader(project).loadAll(listTaskIds(project).filter((id) => id.startsWith(typed)));
  return tasks.map((task) => ({ word: task.id, about: `${task.state}: ${titleOf(task).slice(0, 60)}` }));
}

function keysIn(shape: Shape, above: readonly string[] = []): string[] {
  if (typeof shape === 'string') return [above.join('.')];
  return Object.entries(shape).flatMap(([key, under]) => keysIn(under, [...above, key]));
}

/** A name from a file goes onto a command line only if it needs no quotes. */
function plain(words: readonly string[]): Candidate[] {
  return [...new Set(words)].filter((word) => /^[\w./:@+-]+$/.test(word)).map((word) => ({ word, about: '' }));
}

function optionsOf(command: Command | undefined): Option[] {
  return Object.values({ ...command?.options, ...COMMON_OPTIONS });
}

function valueName({ flag }: Option): string | undefined {
  return / ([A-Z]\S*)$/.exec(flag)?.[1];
}
