/** Which lines a diff adds. It comes from git's plumbing, which no setting of the user's changes. */
import { PLAIN_DIFF } from './changes.ts';
import { type GitOptions, git } from './git.ts';

export interface AddedLines {
  readonly path: string;
  /** The blobs. A new file has no `before`, and a file in the working tree has no `after`. */
  readonly before: string | undefined;
  readonly after: string | undefined;
  /** Counted from 1. Undefined for all of a new file, and where git takes the file for binary. */
  readonly lines: ReadonlySet<number> | undefined;
}

export interface Additions {
  readonly files: readonly AddedLines[];
  readonly hasDeletions: boolean;
}

// With these indicators no line of a file can pass for a header.
const FLAGS = [
  ...['-z', '--raw', '--patch', '--unified=0', '--full-index', '--ignore-cr-at-eol', '--irreversible-delete'],
  ...['--ignore-submodules', '--output-indicator-new=>', '--output-indicator-old=<'],
];
const ENTRY = /:\d+ (\d+) (\w+) (\w+) (?:[RC]\d+\0[^\0]+|(\w))\0([^\0]+)\0/y;
const ESCAPES: Readonly<Record<string, string>> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

/** `command` is `diff-tree` or `diff-index`, and then its operands. Links and submodules are left out. */
export async function readAdditions(
  top: string,
  [command = '', ...operands]: readonly string[],
  options: Pick<GitOptions, 'env'> = {},
): Promise<Additions> {
  const args = [command, ...PLAIN_DIFF, ...FLAGS, ...operands, '--'];
  // That variable would outrank --unified.
  const output = await git(top, args, { env: { ...options.env, GIT_DIFF_OPTS: undefined }, encoding: 'latin1' });
  // Git may print the hash of a working file, and not have stored it.
  const isStored = command === 'diff-tree' || operands.includes('--cached');
  const entries = [...output.matchAll(new RegExp(ENTRY, 'gy'))];
  const { hunks, binary } = readPatch(output.slice(entries.reduce((length, [entry]) => length + entry.length, 0)));
  const files = entries.flatMap(([, mode = '', old = '', blob = '', status, name = '']): AddedLines[] => {
    const [before, after] = [old, isStored ? blob : '0'].map((oid) => (/^0+$/.test(oid) ? undefined : oid));
    const lines = !before || binary.has(before) ? undefined : (hunks.get(name) ?? new Set<number>());
    const isWanted = mode.startsWith('100') && status !== 'U' && lines?.size !== 0;
    return isWanted ? [{ path: Buffer.from(name, 'latin1').toString(), before, after, lines }] : [];
  });
  return { files, hasDeletions: entries.some(([, , , , status]) => status === 'D') };
}

/** `binary` has the old blobs of the files that got no patch. */
function readPatch(patch: string): { hunks: Map<string, Set<number>>; binary: Set<string> } {
  const [hunks, binary] = [new Map<string, Set<number>>(), new Set<string>()];
  let [old, lines] = ['', new Set<number>()];
  const headers = /\n(?:index (\w+)|\+\+\+ ([^\n]+)|@@ \S+ \+(\d+)(?:,(\d+))?|Binary files )/g;
  for (const [, index, name, start, count = '1'] of patch.matchAll(headers)) {
    if (index) old = index;
    else if (name) {
      lines = new Set();
      hunks.set(unquote(name.replace(/\t$/, '')).slice('b/'.length), lines);
    } else if (start) for (let line = 0; line < Number(count); line++) lines.add(Number(start) + line);
    else binary.add(old);
  }
  return { hunks, binary };
}

function unquote(name: string): string {
  if (!name.startsWith('"')) return name;
  return name
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
}
