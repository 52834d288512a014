/** Somebody else's pull request: reviewed from its diff, which is never checked out, and mined for lessons. */
import { type CreatedTask, takenIds } from '../../brief/create.ts';
import { startDrafting } from '../../brief/draft.ts';
import { place } from '../../brief/import/import-tasks.ts';
import type { TaskRequest } from '../../brief/request.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { excerpt } from '../../files/printable.ts';
import { readPatch } from '../../git/changes.ts';
import { tryGit } from '../../git/git.ts';
import { resolveCommit } from '../../git/refs.ts';
import type { Bench } from '../../rules/lessons/ask.ts';
import { draftLessons, draftOfFinding, type Extracted } from '../../rules/lessons/extract.ts';
import { ensureIgnoreFile, taskDir } from '../../task/project.ts';
import { renderTemplate } from '../../task/template.ts';
import type { Connection } from '../connect.ts';
import type { Pull } from '../forge.ts';
import { remoteOf } from '../remote.ts';
import { asTitle } from '../subject.ts';
import { shorten } from '../text.ts';
import { parseNumber } from '../tracker.ts';
import { requestsIn } from './fix.ts';

const [LONGEST_EXCERPT, LONGEST_DIFF] = [60_000, 20_000_000];
const SUGGESTION = /^(`{3,})suggestion.*\n([\s\S]*?)\n?^\1\s*$/m;

/** The task's worktree is the commit that the pull request starts from, so none of its files, settings or hooks is there. */
export async function briefReview(
  connection: Connection,
  named: string,
  request: TaskRequest,
  dryRun: boolean,
): Promise<CreatedTask & { pull: number }> {
  const [{ project }, remote] = [connection, remoteOf(connection)];
  const draftOf = await startDrafting(project, request);
  const pull = await findNamed(connection, named);
  const tip = await remote.fetchBranch(pull.base);
  if (!(await resolveCommit(remote.top, pull.head))) await remote.fetchObjects(pull.ref);
  const { code, stdout: base } = await tryGit(remote.top, ['merge-base', tip ?? pull.base, pull.head]);
  if (code !== 0 || base === pull.head)
    throw new DispatchError(
      'refused',
      `pull request ${pull.number} has ${code === 0 ? 'nothing that is not in' : 'no history here in common with'} '${remote.name}/${pull.base}'`,
      code === 0 ? undefined : "a shallow clone needs 'git fetch --unshallow'",
    );
  const diff = shorten(await readPatch(remote.top, { base, commit: pull.head }, LONGEST_DIFF), LONGEST_DIFF);
  const what = renderTemplate(project, 'prompts/pull-review.md', {
    ...{ number: String(pull.number), author: pull.author.name, title: pull.title, base: pull.base, body: pull.body },
    diff: excerpt(diff, LONGEST_EXCERPT, 'change.diff'),
  });
  const subject = {
    title: `Review: ${asTitle(pull.title)}`,
    what,
    source: pull.url,
    settings: { mode: 'review', base },
  };
  const files = dryRun ? undefined : { ...(await draftOf(subject)).files, 'change.diff': diff };
  const source = { version: 1, key: `${pull.url}@${pull.head}`, file: null, box: null } as const;
  if (!dryRun) ensureIgnoreFile(project);
  const task = { source, subject, name: `pr-${pull.number}` };
  const { id } = place(project, task, request.id, await takenIds(project), files);
  return { id, title: subject.title, dir: taskDir(project, id), pull: pull.number };
}

/** From the remarks of trusted reviewers. The line that one is on is the bad example, and a suggestion the good one. */
export async function* lessonsOfPull(connection: Connection, bench: Bench, named: string): AsyncGenerator<Extracted> {
  const pull = await findNamed(connection, named);
  const remarks = await requestsIn(connection, (await connection.forge().feedback(pull)).remarks);
  const drafts = remarks.map(({ body, file, quote }) => {
    const better = SUGGESTION.exec(body)?.[2]?.trim();
    const words = body.replace(SUGGESTION, '').trim() || (better ? `Write this instead: ${better}` : 'Leave this out.');
    return draftOfFinding(words, file, quote?.trim(), better);
  });
  yield* draftLessons(bench, `pr-${pull.number}`, `pull request ${pull.url}`, drafts);
}

async function findNamed(connection: Connection, named: string): Promise<Pull> {
  const number = parseNumber(named.replace(/^!/, ''));
  if (number === undefined) throw new DispatchError('input', `'${named}' is not the number of a pull request`);
  const pull = await connection.forge().get(Number(number));
  if (!pull) throw new DispatchError('input', `there is no pull request ${number}`);
  return pull;
}
