/** Builds the commit that a merge would put on the target. Only objects are written. */

import { DispatchError } from '../errors/dispatch-error.ts';
import { applyChanges, type Changes, copyCommits, nameFiles, ownChanges } from '../git/apply-changes.ts';
import { changedPaths } from '../git/changes.ts';
import { commitTree } from '../git/commit.ts';
import { isAncestor } from '../git/refs.ts';
import type { Edited } from './host-edits.ts';
import { describeChange, withTrailer } from './message.ts';

export interface Composition {
  readonly id: string;
  readonly title: string;
  readonly mode: string | undefined;
  readonly format: string | undefined;
  readonly changes: Changes;
  /** The commit that its parents' work was added to. */
  readonly start: string | undefined;
  readonly target: string;
  readonly tip: string;
  readonly squash: boolean;
  readonly message: string | undefined;
  readonly sign: boolean;
  withoutOwnTick(changes: Changes): Promise<Changes>;
  /** Adds the host's own edits to the merged tree. */
  edit(tree: string): Promise<Edited>;
}

export interface Composed {
  readonly commit: string;
  /** The merged tree, before the host's own edits. */
  readonly tree: string;
  readonly paths: readonly string[];
  readonly edited: string[];
  /** The host's edits are all that it has. */
  readonly isBare: boolean;
  readonly subject: string;
}

/** Undefined if the target already has all of the task's changes. */
export async function compose(top: string, request: Composition): Promise<Composed | undefined> {
  const { id, tip, sign } = request;
  const changes = await ownChanges(top, request.changes, tip, request.start);
  const tree = await applyOrRefuse(top, request, await request.withoutOwnTick(changes), tip);
  const edited = await request.edit(tree);
  const changedIn = async (of: string): Promise<string[]> =>
    (await changedPaths(top, { base: tip, commit: of })).map(({ path }) => path);
  const own = await changedIn(tree);
  const paths = edited.tree === tree ? own : await changedIn(edited.tree);
  if (paths.length === 0) return undefined;
  const isBare = own.length === 0;
  const message = withTrailer(request.message ?? describeChange({ ...request, paths: isBare ? paths : own }), id);
  const parents = request.squash || isBare ? [tip] : [tip, await keptCommits(top, request, changes)];
  return {
    commit: await commitTree(top, { tree: edited.tree, parents, message, sign }),
    tree,
    paths,
    edited: edited.paths,
    isBare,
    subject: message.split('\n')[0] ?? '',
  };
}

async function applyOrRefuse(
  top: string,
  { id, target }: Composition,
  changes: Changes,
  onto: string,
): Promise<string> {
  const applied = await applyChanges(top, changes, onto);
  if (applied.conflicts.length === 0) return applied.tree;
  throw new DispatchError(
    'refused',
    `cannot merge '${id}': it conflicts with '${target}' in ${nameFiles(applied.conflicts)}`,
    `nothing was changed; 'dispatch rebase --resolve ${id}' hands the conflict to its agent`,
  );
}

/**
 * The task's commits themselves, if its base is on the target. Otherwise copies of them, since the originals would bring
 * the base's history along without its changes.
 */
async function keptCommits(top: string, request: Composition, { base, commit }: Changes): Promise<string> {
  if (await isAncestor(top, base, request.tip)) return commit;
  const copy = await copyCommits(top, { base, commit }, request.tip, request.sign);
  if (copy) return copy;
  throw new DispatchError(
    'refused',
    `cannot keep the commits of '${request.id}': one conflicts with '${request.target}'`,
    'merge it without --no-squash',
  );
}
