/**
 * The commit that a push puts on its branch. While all of the branch is sync's own, that is one commit on the template's
 * tip, with what earlier pushes sent. Once somebody else has committed there, it goes on top, and their work stays.
 */
import { join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import { removeFile, temporaryName } from '../files/publish.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { HOST_IDENTITY } from '../git/commit.ts';
import { tryGit } from '../git/git.ts';
import { type Content, isSameText } from './content.ts';
import { mergeFile } from './merge/file.ts';
import { GIT_MODES, type Mirror, type TreeEntry } from './mirror.ts';
import type { Write } from './transaction.ts';

export interface Proposal {
  readonly branch: string;
  readonly message: string;
  readonly writes: readonly Pick<Write, 'path' | 'content'>[];
  /** What the last push had to send of each, before it was merged with others' work on the branch. */
  readonly earlier: ReadonlyMap<string, Content | undefined>;
  /** Paths that go back to what the template has. */
  readonly withdrawn: readonly string[];
  /** The directory whose git configuration names the author. */
  readonly author: string;
}

/** Its value is the commit's tree, so that a commit which somebody has amended no longer passes for ours. */
const TRAILER = 'Dispatch-Sync';

/** `tip` is the branch as it is, if there is one. Gives `tip` itself where nothing would change. */
export async function commitProposal(
  mirror: Mirror,
  head: string,
  tip: string | undefined,
  proposal: Proposal,
): Promise<string> {
  const start = await startingPoint(mirror, head, tip);
  const [inHead, inStart] = [await mirror.listTree(head), await mirror.listTree(start.tree)];
  const files = new Map(proposal.writes.map(({ path, content }) => [path, content]));
  for (const path of proposal.withdrawn) files.set(path, await mirror.readEntry(inHead.get(path)));
  const stuck = start.conflicts.filter((path) => !files.has(path));
  const touched = [...files.keys()].filter((path) => inStart.get(path)?.oid !== inHead.get(path)?.oid);
  if (tip) stuck.push(...(await keepOthersWork(mirror, { files, touched }, start.forkedAt, tip, proposal.earlier)));
  if (stuck.length > 0)
    throw new DispatchError(
      'refused',
      `the branch '${proposal.branch}' of the template has changes that conflict in ${nameFiles(stuck)}`,
      'nothing was pushed; merge or delete that branch, then pull',
    );

  const entries = new Map<string, TreeEntry | undefined>();
  for (const [path, content] of files)
    entries.set(
      path,
      content && {
        kind: content.kind,
        oid: await mirror.run(['hash-object', '-w', '--no-filters', '--stdin'], { input: content.bytes }),
      },
    );
  const tree = await editTree(mirror, start.tree, entries);
  if (tip && start.isAlive && tree === (await mirror.run(['rev-parse', `${tip}^{tree}`]))) return tip;
  const parents = start.isShared && tip ? (start.forkedAt === head ? [tip] : [tip, head]) : [head];
  const message = `${proposal.message.trim()}\n\n${TRAILER}: ${tree}\n`;
  const flags = ['--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent])];
  return mirror.run(['-c', 'i18n.commitEncoding=UTF-8', 'commit-tree', ...flags, tree], {
    input: message,
    env: await identityIn(proposal.author),
  });
}

interface Start {
  readonly tree: string;
  readonly conflicts: readonly string[];
  /** The branch has something that the template lacks. */
  readonly isAlive: boolean;
  readonly isShared: boolean;
  readonly forkedAt: string;
}

async function startingPoint(mirror: Mirror, head: string, tip: string | undefined): Promise<Start> {
  const fresh = {
    tree: await mirror.run(['rev-parse', `${head}^{tree}`]),
    conflicts: [],
    isAlive: false,
    isShared: false,
    forkedAt: head,
  };
  if (!tip) return fresh;
  const merged = await mirror.try(['merge-tree', '--write-tree', '-z', '--name-only', '--no-messages', head, tip]);
  const [tree = '', ...conflicts] = merged.stdout.split('\0').filter(Boolean);
  if (merged.code > 1)
    throw new DispatchError(
      'refused',
      "the push's branch has no history in common with the template",
      'delete that branch',
    );
  // It has been merged, perhaps as a squash.
  if (tree === fresh.tree) return fresh;
  const log = await mirror.run([
    'log',
    '--no-show-signature',
    `--format=%H %T %(trailers:key=${TRAILER},valueonly,separator=%x20)`,
    `${head}..${tip}`,
  ]);
  const commits = log.split('\n').map((line) => line.split(' '));
  const own = commits.filter(([, has, claims]) => has === claims);
  const [isShared, forkedAt] = [own.length < commits.length, await mirror.run(['merge-base', head, tip])];
  if (isShared || conflicts.length === 0)
    return {
      tree,
      conflicts,
      isAlive: true,
      isShared,
      forkedAt,
    };
  // What we sent of these is out of date, and is still in the project.
  const inHead = await mirror.listTree(head);
  return {
    tree: await editTree(mirror, tree, new Map(conflicts.map((path) => [path, inHead.get(path)]))),
    conflicts: [],
    isAlive: true,
    isShared,
    forkedAt,
  };
}

/** Merges into `files` what the branch has that this checkout did not send, a teammate's push too. Gives the paths that conflict. */
async function keepOthersWork(
  mirror: Mirror,
  { files, touched }: { files: Map<string, Content | undefined>; touched: readonly string[] },
  since: string,
  tip: string,
  earlier: Proposal['earlier'],
): Promise<string[]> {
  const [before, now, conflicts] = [await mirror.listTree(since), await mirror.listTree(tip), [] as string[]];
  for (const path of touched) {
    const [ours, theirs] = [files.get(path), await mirror.readEntry(now.get(path))];
    const base = earlier.has(path) ? earlier.get(path) : await mirror.readEntry(before.get(path));
    if ([base, ours].some((each) => (each && theirs ? isSameText(each, theirs) : each === theirs))) continue;
    const merged = ours && theirs && (await mergeFile(path, { base, ours, theirs }));
    if (merged && !merged.conflict) files.set(path, merged.content);
    else conflicts.push(path);
  }
  return conflicts;
}

async function editTree(
  mirror: Mirror,
  tree: string,
  entries: ReadonlyMap<string, TreeEntry | undefined>,
): Promise<string> {
  const env = { GIT_INDEX_FILE: temporaryName(join(mirror.dir, 'index')) };
  const lines = [...entries].map(
    ([path, entry]) => `${entry ? `${GIT_MODES[entry.kind]} ${entry.oid}` : `0 ${'0'.repeat(tree.length)}`}\t${path}\0`,
  );
  try {
    await mirror.run(['read-tree', tree], { env });
    await mirror.run(['update-index', '--add', '--replace', '-z', '--index-info'], {
      env,
      input: lines.sort().join(''),
    });
    return await mirror.run(['write-tree'], { env });
  } finally {
    removeFile(env.GIT_INDEX_FILE);
  }
}

async function identityIn(dir: string): Promise<Record<string, string | undefined>> {
  const [, name, email] = /^(.*) <(.*)>/.exec((await tryGit(dir, ['var', 'GIT_AUTHOR_IDENT'])).stdout) ?? [];
  const { name: who, email: address } = name ? { name, email } : HOST_IDENTITY;
  return { GIT_AUTHOR_NAME: who, GIT_AUTHOR_EMAIL: address, GIT_COMMITTER_NAME: who, GIT_COMMITTER_EMAIL: address };
}
