/** What differs between two commits. */
import type { Changes } from './apply-changes.ts';
import { git, gitList, streamGit, tryGit } from './git.ts';

/** Even plumbing obeys `ignore = all` in `.gitmodules`, and would not show that a submodule has moved. */
export const PLAIN_DIFF = ['-r', '--find-renames', '--no-ext-diff', '--no-textconv', '--ignore-submodules=dirty'];

export interface ChangedPath {
  readonly path: string;
  readonly kind: 'added' | 'changed' | 'deleted';
}

/** A rename is a deletion and an addition. */
export async function changedPaths(top: string, { base, commit }: Changes): Promise<ChangedPath[]> {
  if (base === commit) return [];
  const flags = ['-r', '-z', '--no-renames', '--ignore-submodules=none', '--name-status'];
  const fields = await gitList(top, ['diff-tree', ...flags, base, commit]);
  const kindOf = (letter: string | undefined): ChangedPath['kind'] =>
    letter === 'A' ? 'added' : letter === 'D' ? 'deleted' : 'changed';
  return fields.flatMap((path, at) => (at % 2 === 1 ? [{ path, kind: kindOf(fields[at - 1]) }] : []));
}

/** Lines added and removed. A binary file counts as one. */
export async function diffSize(top: string, { base, commit }: Changes): Promise<number> {
  const counts = (await git(top, ['diff-tree', ...PLAIN_DIFF, '--numstat', base, commit])).matchAll(/^(\S+)\t(\S+)/gm);
  return [...counts].reduce((sum, [, added, removed]) => sum + (Number(added) + Number(removed) || 1), 0);
}

/** The names of all changed files, then the patch, of which no more is held than about `most` bytes. */
export async function readPatch(top: string, { base, commit }: Changes, most: number): Promise<string> {
  const patch = streamGit(top, ['diff-tree', ...PLAIN_DIFF, '--stat=200', '--patch', base, commit]);
  return (await readStart(patch, most)).toString().replaceAll('\0', '');
}

/** It is longer than `most` only if the whole is. The rest is read and dropped, so that a failure at its end is seen. */
export async function readStart(output: AsyncIterable<Uint8Array>, most: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of output) {
    if (size <= most) chunks.push(chunk);
    size += chunk.length;
  }
  return Buffer.concat(chunks);
}

/** Undefined if the commit or tree has no such file. */
export async function readBlob(top: string, revision: string, path: string): Promise<Buffer | undefined> {
  const { code, stdout } = await tryGit(top, ['cat-file', 'blob', `${revision}:${path}`], {
    encoding: 'latin1',
    whole: true,
  });
  return code === 0 ? Buffer.from(stdout, 'latin1') : undefined;
}
