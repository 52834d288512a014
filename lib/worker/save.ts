/** Commits what a worker left behind. It uses plumbing alone, so no hook, prompt or lock of the worker's can stop it. */

import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { removeFile, temporaryName } from '../files/publish.ts';
import { readText } from '../files/read.ts';
import { AS_BYTES, asText, type Provided, untouched } from '../gates/provide.ts';
import { nameFiles } from '../git/apply-changes.ts';
import type { Checkout } from '../git/checkout.ts';
import { commitTree } from '../git/commit.ts';
import { type GitOptions, git, gitList, tryGit } from '../git/git.ts';
import { detachHead, unfinishedOperation } from '../git/head.ts';
import { branchRef, isAncestor, moveRef, resolveAll } from '../git/refs.ts';
import { LENIENT } from '../git/snapshot.ts';
import { copyIndex } from '../git/worktree.ts';
import { HOST_FILES, type Project } from '../task/project.ts';
import { writeRecord } from '../task/record.ts';

export interface Saved {
  /** The tip of the task's branch. */
  readonly commit: string | null;
  /** Why the work cannot be accepted as it stands. */
  readonly fault?: { readonly reason: string; readonly detail: string; readonly snapshot?: string };
}

export interface SaveRequest {
  readonly id: string;
  readonly title: string;
  readonly checkout: Checkout;
  readonly provided: Provided;
  readonly branch: string;
  readonly base: string;
  readonly reach: Exclude<Reach, 'names'>;
  /** Put the work on the record alone, under this event, and leave the branch where it is. */
  readonly aside?: string;
  /** Its worker may live on, and no commit of its own may move the branch. */
  readonly staysDetached?: boolean;
}

/** Call it only when the run's processes have ended. */
export async function saveWork(project: Project, request: SaveRequest): Promise<Saved> {
  const { checkout, branch } = request;
  const index = temporaryName(join(checkout.gitDir, 'index'));
  // Whoever held these is dead.
  for (const lock of ['index.lock', 'HEAD.lock', 'reftable/tables.list.lock']) removeFile(join(checkout.gitDir, lock));
  removeFile(join(checkout.commonDir, `${branchRef(branch)}.lock`));
  try {
    return await commitIndex(project, request, index);
  } finally {
    removeFile(index);
  }
}

/** All files; those that git tracks; or only the names of new ones, which is enough for a diff and stores nothing. */
type Reach = 'all' | 'tracked' | 'names';

/** Brings an index up to date with the worker's files. Gives the repositories among them, which git cannot commit. */
export async function stageWork(
  checkout: Checkout,
  provided: Provided,
  options: GitOptions,
  reach: Reach,
): Promise<string[]> {
  const run = async (args: readonly string[], paths: readonly string[]): Promise<void> => {
    const input = Buffer.from(paths.map((path) => `${path}\0`).join(''), 'latin1');
    if (paths.length > 0) await git(checkout.top, ['--literal-pathspecs', ...args], { ...options, input });
  };
  const fromInput = ['--pathspec-from-file=-', '--pathspec-file-nul'];
  const setups = untouched(checkout, provided.changed);
  const added = provided.added.map(([path]) => path);
  const leftOut = new Set([...added, ...setups, ...untouched(checkout, provided.leftovers)]);
  const intentOnly = reach === 'names';
  const kinds = { all: ['--others', '--modified'], tracked: ['--modified'], names: ['--others'] }[reach];
  const found = await gitList(checkout.top, ['ls-files', '-z', '--exclude-standard', ...kinds], {
    ...options,
    ...AS_BYTES,
  });
  const own = found.filter((path) => !leftOut.has(path) && !HOST_FILES.test(path));
  const files = own.filter((path) => !path.endsWith('/'));
  if (intentOnly) await run(['add', '--sparse', '--intent-to-add', ...fromInput], files);
  // Tracked files first: git lists them last, and one that was deleted may be in the way of a new directory.
  else await run(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], files.toReversed());
  // The worker may have staged or committed what the set-up provided.
  await run(['update-index', '--force-remove', '-z', '--stdin'], added);
  await run(['reset', '--quiet', provided.head, ...fromInput], setups);
  if (intentOnly) await run(['update-index', '--assume-unchanged', '-z', '--stdin'], setups);
  return own.filter((path) => path.endsWith('/')).map(asText);
}

async function commitIndex(project: Project, request: SaveRequest, index: string): Promise<Saved> {
  const { id, title, checkout, provided, branch, base } = request;
  const { top } = checkout;
  const env = copyIndex(checkout, index);
  // A file that is marked as 'assume unchanged' would keep its edits out of the commit.
  await tryGit(top, ['update-index', '-q', '--unmerged', '--ignore-missing', '--really-refresh'], { env });
  const nested = await stageWork(checkout, provided, { env: { ...env, ...LENIENT } }, request.reach);
  const tree = await git(top, ['write-tree'], { env });
  const [head, headTree, tip] = await resolveAll(top, ['HEAD', 'HEAD^{tree}', branchRef(branch)]);
  const message = `${title}\n\n${request.reach === 'all' ? 'What the worker left uncommitted.' : 'What the checks changed.'}`;
  const commit =
    head && headTree === tree
      ? head
      : await commitTree(project.repo?.top ?? top, { tree, parents: head ? [head] : [], message });

  const keep = (event: string): Promise<void> => writeRecord(project, id, { event, work: commit, keep: [tip] });
  const inner = [...nested, ...(await changedSubmodules(checkout, request.aside !== undefined))];
  const fault =
    inner.length > 0
      ? { reason: 'nested', detail: `git cannot commit ${nameFiles(inner)}, which has a .git of its own` }
      : undefined;
  if (request.aside) return keep(request.aside).then(() => ({ commit, fault }));

  const refuse = async (reason: string, what: string): Promise<Saved> => {
    await keep(what);
    return {
      commit: tip ?? null,
      fault: { reason, detail: `${what}; its work is saved as commit ${commit.slice(0, 12)}`, snapshot: commit },
    };
  };
  const operation = await unfinishedOperation(checkout);
  if (operation) return refuse('unfinished', `the worker left a ${operation} unfinished`);
  if (!head || !(await isAncestor(top, base, head))) {
    return refuse(
      'diverged',
      `the worker left a commit checked out that does not descend from the base ${base.slice(0, 12)}`,
    );
  }
  if (tip && !(await isAncestor(top, tip, head))) await keep('the worker left its branch');

  if (commit !== tip) await moveRef(top, branchRef(branch), tip, commit, `save the work of ${id}`);
  if (request.staysDetached) await detachHead(checkout, commit);
  else if (readText(join(checkout.gitDir, 'HEAD')) !== `ref: ${branchRef(branch)}\n`)
    await git(top, ['symbolic-ref', 'HEAD', branchRef(branch)]);
  renameSync(index, join(checkout.gitDir, 'index'));
  return { commit, fault };
}

/** A worktree has its own copy of each submodule's repository, so what only that copy holds would go with it. */
async function changedSubmodules({ top, gitDir }: Checkout, unpushedToo: boolean): Promise<string[]> {
  if (!existsSync(join(gitDir, 'modules'))) return [];
  const unpushed = unpushedToo ? '$(git rev-list -1 HEAD --branches --not --remotes --tags)' : '';
  const script = `test -z "$(git status --porcelain --untracked-files=normal)${unpushed}" || printf '%s\\0' "$displaypath"`;
  return gitList(top, ['submodule', 'foreach', '--quiet', '--recursive', script]);
}
