/** A checkout's own refs. They are files, unless the repository keeps its refs in a reftable. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { publish } from '../files/publish.ts';
import type { Checkout } from './checkout.ts';
import { git } from './git.ts';
import { resolveAll } from './refs.ts';

const OPERATIONS = [
  ['rebase-merge', 'rebase'],
  ['rebase-apply', 'rebase'],
  ['MERGE_HEAD', 'merge'],
  ['CHERRY_PICK_HEAD', 'cherry-pick'],
  ['REVERT_HEAD', 'revert'],
] as const;

export async function unfinishedOperation(checkout: Checkout): Promise<string | undefined> {
  const names = ['CHERRY_PICK_HEAD', 'REVERT_HEAD'];
  const found = hasReftable(checkout) ? await resolveAll(checkout.top, names) : [];
  return OPERATIONS.find(([name]) => found[names.indexOf(name)] || existsSync(join(checkout.gitDir, name)))?.[1];
}

/** Where it can be, this is not done through git, whose lock a worker may hold. */
export async function detachHead(checkout: Checkout, commit: string): Promise<void> {
  if (hasReftable(checkout)) await git(checkout.top, ['update-ref', '--no-deref', 'HEAD', commit]);
  else publish(join(checkout.gitDir, 'HEAD'), `${commit}\n`);
}

function hasReftable({ commonDir }: Checkout): boolean {
  return existsSync(join(commonDir, 'reftable'));
}
