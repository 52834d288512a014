/** All that a project has written down, as passages to search. */

import { join } from 'node:path';
import { listMarkdown, MEMORY, readOwnSetting } from '../config/settings.ts';
import type { DispatchError } from '../errors/dispatch-error.ts';
import { readIfText } from '../files/read.ts';
import { readBlobs } from '../git/blobs.ts';
import { checkoutAt } from '../git/checkout.ts';
import { listRefs } from '../git/refs.ts';
import { padNumber, RECORD_PREFIX } from '../task/id.ts';
import { entriesOf } from '../task/memory.ts';
import { loadLessons } from './lessons/load.ts';
import { loadRules } from './load.ts';
import { gistOf } from './rule.ts';

export const KINDS = ['lesson', 'rule', 'memory', 'decision'] as const;
export type Kind = (typeof KINDS)[number];

export interface Passage {
  readonly kind: Kind;
  /** The project that has it. */
  readonly root: string;
  /** A file, or the ref of a task's record. */
  readonly path: string;
  readonly line: number | null;
  /** Of a rule or a task. */
  readonly id: string | null;
  readonly title: string;
  readonly text: string;
  /** Patterns and examples. */
  readonly code?: string;
  readonly tags: readonly string[];
  readonly files: readonly string[];
}

const DECISION_DIRS = ['', 'doc/', 'docs/', 'docs/architecture/'].flatMap((dir) =>
  ['adr', 'adrs', 'decisions'].map((name) => dir + name),
);
const PLAIN = { line: null, id: null, tags: [], files: [] };

type Skip = (problems: readonly DispatchError[]) => void;

/** The lessons and rules that cannot be read are left out, and given to `skip`. */
export async function readPassages(root: string, kinds: readonly Kind[], skip?: Skip): Promise<Passage[]> {
  const passages: Passage[][] = [];
  for (const kind of kinds)
    passages.push((await READERS[kind](root, skip)).map((passage) => ({ ...passage, kind, root })));
  return passages.flat();
}

const READERS: Readonly<Record<Kind, (root: string, skip?: Skip) => Promise<Omit<Passage, 'kind' | 'root'>[]>>> = {
  async lesson(root, skip) {
    const { lessons, problems } = await loadLessons(root);
    skip?.(problems);
    return lessons.map(({ path, line, title, text, tags, files, pattern, bad }) => ({
      code: [pattern, ...bad].join(' '),
      path,
      line,
      id: null,
      title,
      text,
      tags,
      files,
    }));
  },
  async rule(root, skip) {
    const { rules, problems } = await loadRules({ root }, new Map());
    skip?.(problems);
    return rules
      .filter(({ severity }) => severity !== 'off')
      .map(({ path, id, message, lesson, tags, files, pattern, bad }) => ({
        code: [pattern, ...bad].join(' '),
        path,
        line: null,
        id,
        title: message,
        text: lesson,
        tags,
        files,
      }));
  },
  async memory(root) {
    const { path = '', text = '' } = readOwnSetting({ root }, MEMORY) ?? {};
    return entriesOf(text).map((entry) => ({
      ...PLAIN,
      path,
      title: gistOf(entry.replace(/^[-*+]\s+/, '')),
      text: entry,
    }));
  },
  async decision(root) {
    const written = DECISION_DIRS.flatMap((dir) => listMarkdown(root, dir)).map((name) => {
      const text = readIfText(join(root, name));
      return { ...PLAIN, path: join(root, name), title: titleIn(text) ?? name, text };
    });
    return [...written, ...(checkoutAt(root) ? await readRecords(root) : [])];
  },
};

/** Each task's brief, report, questions, answers and notes. */
async function readRecords(root: string): Promise<Omit<Passage, 'kind' | 'root'>[]> {
  const ids = await listRefs(root, [RECORD_PREFIX]);
  const texts = new Map(ids.map((id) => [id, [] as string[]]));
  const readRound = async (from: readonly string[], names: readonly string[]): Promise<string[]> => {
    const blobs = await readBlobs(
      root,
      from.flatMap((id) => names.map((name) => `${RECORD_PREFIX}${id}:${name}`)),
    );
    const owners = [...blobs].map(([name, bytes]) => {
      const id = name.slice(RECORD_PREFIX.length, name.indexOf(':'));
      texts.get(id)?.push(bytes.toString().replace(/^---\n[\s\S]*?\n---\n/, ''));
      return id;
    });
    return [...new Set(owners)];
  };
  await readRound(ids, ['brief.md', 'plan.md', 'output.md']);
  // They are numbered with no gap, so each round asks only those that had one in the round before.
  for (let [left, number] = [ids, 1]; left.length > 0; number++)
    left = await readRound(left, [
      `ipc/${padNumber(number)}.question`,
      `ipc/${padNumber(number)}.answer`,
      `notes/${padNumber(number)}.md`,
    ]);
  return [...texts].map(([id, parts]) => ({
    ...PLAIN,
    path: RECORD_PREFIX + id,
    id,
    title: titleIn(parts.join('\n')) ?? id,
    text: parts.join('\n\n'),
  }));
}

function titleIn(text: string): string | undefined {
  return /^# +(?! )(.*\S)/m.exec(text)?.[1];
}
