/** The checks of a pull request are its branch's policies for builds and statuses. */
import * as v from 'valibot';
import { unless } from '../../errors/service-error.ts';
import { tidy } from '../comments.ts';
import type { Check, Forge, Pull, Remark } from '../forge.ts';
import type { People } from '../tracker.ts';
import { type Call, Identity, listOf } from './api.ts';
import type { AzureRepo } from './repo.ts';

const Commit = v.nullish(v.object({ commitId: v.pipe(v.string(), v.hexadecimal()) }));
const Found = v.object({
  pullRequestId: v.number(),
  status: v.string(),
  title: v.string(),
  description: v.nullish(v.string(), ''),
  createdBy: Identity,
  sourceRefName: v.string(),
  targetRefName: v.string(),
  lastMergeSourceCommit: Commit,
  lastMergeCommit: Commit,
  mergeStatus: v.optional(v.string()),
  isDraft: v.optional(v.boolean()),
  forkSource: v.optional(v.unknown()),
  reviewers: v.nullish(v.array(v.object({ vote: v.optional(v.number(), 0) })), []),
  repository: v.object({ project: v.object({ id: v.string() }) }),
});
type Found = v.InferOutput<typeof Found>;

const Evaluation = v.object({
  status: v.string(),
  configuration: v.object({
    isBlocking: v.boolean(),
    type: v.object({ displayName: v.string() }),
    settings: v.object({
      buildDefinitionId: v.nullish(v.number()),
      statusName: v.nullish(v.string()),
      displayName: v.nullish(v.string()),
    }),
  }),
  context: v.nullish(v.object({ buildId: v.nullish(v.number()), isExpired: v.nullish(v.boolean()) })),
});
const Timeline = v.object({
  records: v.array(
    v.object({ name: v.string(), issues: v.nullish(v.array(v.object({ type: v.string(), message: v.string() })), []) }),
  ),
});
const Thread = v.object({
  id: v.number(),
  status: v.optional(v.string()),
  isDeleted: v.optional(v.boolean()),
  threadContext: v.nullish(
    v.object({ filePath: v.optional(v.string()), rightFileStart: v.nullish(v.object({ line: v.number() })) }),
  ),
  comments: v.array(
    v.object({
      id: v.number(),
      author: Identity,
      content: v.nullish(v.string(), ''),
      commentType: v.optional(v.string()),
      isDeleted: v.optional(v.boolean()),
    }),
  ),
});

const STATES: Readonly<Record<string, Check['state']>> = {
  ...{ approved: 'passed', rejected: 'failed', queued: 'pending', running: 'pending', notApplicable: 'skipped' },
};
const STRATEGIES = { squash: 'squash', merge: 'noFastForward', rebase: 'rebase' } as const;
const PAGE = 100;

export function azurePulls({ organisation, project, repo }: AzureRepo, call: Call, people: People): Forge {
  const pulls = `git/repositories/${encodeURIComponent(repo)}/pullrequests`;
  const seen = new Map<number, Found>();
  const pullOf = (found: Found): Pull => {
    const { pullRequestId: number, status, title, mergeStatus } = found;
    seen.set(number, found);
    return {
      ...{ number, title, body: tidy(found.description), author: found.createdBy },
      url: `${organisation}/${encodeURIComponent(project)}/_git/${encodeURIComponent(repo)}/pullrequest/${number}`,
      state: status === 'completed' ? 'merged' : status === 'active' ? 'open' : 'closed',
      branch: found.sourceRefName.replace('refs/heads/', ''),
      base: found.targetRefName.replace('refs/heads/', ''),
      head: found.lastMergeSourceCommit?.commitId ?? '',
      ref: found.forkSource ? `refs/pull/${number}/merge` : found.sourceRefName,
      standing:
        mergeStatus === 'conflicts' ? 'conflict' : mergeStatus === 'succeeded' && !found.isDraft ? 'ready' : 'held',
      landed: status === 'completed' ? found.lastMergeCommit?.commitId : undefined,
    };
  };
  const list = async (criteria: Record<string, string>): Promise<Pull[]> => {
    const found: Found[] = [];
    for (let skip = 0; skip === found.length; skip += PAGE)
      found.push(
        ...(await call(
          { path: pulls, query: { ...criteria, $top: String(PAGE), $skip: String(skip) } },
          listOf(Found),
        )),
      );
    return found.map(pullOf);
  };
  const change = async ({ number }: Pull, body: object): Promise<void> => {
    await call({ method: 'PATCH', path: `${pulls}/${number}`, body }, v.object({}));
  };

  return {
    ...people,
    longestBody: 4000,
    gitArguments: [],
    listOpen: () => list({ 'searchCriteria.status': 'active' }),
    listOf: (branch) =>
      list({ 'searchCriteria.status': 'all', 'searchCriteria.sourceRefName': `refs/heads/${branch}` }),
    async get(number) {
      const found = await call({ path: `${pulls}/${number}` }, Found).catch(unless(404));
      return found && pullOf(found);
    },
    async open({ title, body: description }, branch, base, issue) {
      const refs = { sourceRefName: `refs/heads/${branch}`, targetRefName: `refs/heads/${base}` };
      const body = { ...refs, title, description, workItemRefs: issue === undefined ? [] : [{ id: issue }] };
      return pullOf(await call({ method: 'POST', path: pulls, body }, Found));
    },
    update: (pull, { title, body }) => change(pull, { title, description: body }),
    checks: ({ number }) => listChecks(call, `${seen.get(number)?.repository.project.id}/${number}`),
    async feedback({ number }) {
      const threads = await call({ path: `${pulls}/${number}/threads` }, listOf(Thread));
      const isObjected = seen.get(number)?.reviewers.some(({ vote }) => vote < 0) === true;
      return { remarks: threads.flatMap(remarksOf), isObjected };
    },
    merge: (pull, method, { title, body }) =>
      change(pull, {
        status: 'completed',
        lastMergeSourceCommit: { commitId: pull.head },
        completionOptions: { mergeStrategy: STRATEGIES[method], mergeCommitMessage: `${title}\n\n${body}` },
      }),
  };
}

async function listChecks(call: Call, artifact: string): Promise<Check[]> {
  const query = { artifactId: `vstfs:///CodeReview/CodeReviewId/${artifact}` };
  const evaluations = await call({ path: 'policy/evaluations', query, version: '7.1-preview.1' }, listOf(Evaluation));
  const errorsOf = async (build: number): Promise<string> => {
    const timeline = await call({ path: `build/builds/${build}/timeline` }, Timeline).catch(unless(204, 401, 403, 404));
    return (timeline?.records ?? [])
      .flatMap(({ name, issues }) =>
        issues.flatMap(({ type, message }) => (type === 'error' ? `${name}: ${message}` : [])),
      )
      .join('\n');
  };
  return evaluations.flatMap(({ status, configuration: { isBlocking, type, settings }, context }): Check[] => {
    // Azure DevOps does not queue an expired build again by itself.
    const state = context?.isExpired ? 'other' : (STATES[status] ?? 'other');
    const name = settings.displayName ?? settings.statusName ?? type.displayName;
    const evidence = async (): Promise<string> => (context?.buildId ? errorsOf(context.buildId) : '');
    if (settings.buildDefinitionId || settings.statusName) return [{ name, state, evidence }];
    // Any other policy is for people to meet.
    return isBlocking && state !== 'passed' && state !== 'skipped' ? [{ name, state: 'other', evidence }] : [];
  });
}

function remarksOf({ id, status, isDeleted, threadContext, comments }: v.InferOutput<typeof Thread>): Remark[] {
  const place = { file: threadContext?.filePath?.replace(/^\//, ''), line: threadContext?.rightFileStart?.line };
  const isSettled = status !== 'active' && status !== 'pending';
  return comments
    .filter((comment) => !isDeleted && !comment.isDeleted && comment.commentType !== 'system' && tidy(comment.content))
    .map((comment) => ({
      id: `thread:${id}.${comment.id}`,
      author: comment.author,
      body: tidy(comment.content),
      ...place,
      isSettled,
    }));
}
