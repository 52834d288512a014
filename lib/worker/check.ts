/** Puts a run's work before the gates. */

import { join, relative } from 'node:path';
import { loadConfig } from '../config/config.ts';
import { decodeText } from '../files/encoding.ts';
import { readText } from '../files/read.ts';
import type { Case, TaskCase } from '../gates/case.ts';
import { editedProvided, ignoredAdditions, modifiedFiles, noteLeftovers } from '../gates/provide.ts';
import { type Judgement, runGates } from '../gates/run-gates.ts';
import { type Changes, nameFiles, ownChanges } from '../git/apply-changes.ts';
import { branchRef } from '../git/refs.ts';
import { readAttempts } from '../task/attempts.ts';
import { readBrief } from '../task/brief.ts';
import { readCriteria } from '../task/criteria.ts';
import { runEnvironment } from '../task/environment.ts';
import type { Terms } from '../task/formats.ts';
import { readMode } from '../task/mode.ts';
import { taskDir } from '../task/project.ts';
import { upstreamOf } from '../task/pull.ts';
import { readBase, readQueue, startOf } from '../task/queue.ts';
import { listRuns, readRun, readRunResult } from '../task/runs.ts';
import { type OwnRun, routeOf } from './assignment.ts';
import { findWork } from './own-work.ts';
import { userWords } from './prompt.ts';

export interface Checked extends Judgement {
  /** Set if the checks added to the task's branch. */
  readonly commit?: string | null | undefined;
  readonly ignored?: string[] | undefined;
}

export interface Handed {
  readonly commit: string | null;
  /** For a task in place, the files as its worker left them. */
  readonly after: string | undefined;
  readonly message: string | null;
  readonly terms: Terms;
  /** Commits the changes to tracked files, and gives the branch's tip. */
  saveAgain(): Promise<string | null>;
}

export async function checkWork(own: OwnRun, handed: Handed): Promise<Checked> {
  const work = findWork(own.dir, own.run.worktree);
  const ignored = work ? await ignoredAdditions(work.checkout, work.provided) : [];
  let commit: string | null | undefined;
  let changed: string[] = [];
  const judged = await runGates(await caseOf(own, handed), async () => {
    changed = work ? await modifiedFiles(work.checkout, work.provided) : [];
    if (changed.length === 0) return undefined;
    commit = await handed.saveAgain();
    return changesOf(own, commit);
  });
  if (work && judged.gates.some(({ command }) => command)) await noteLeftovers(work.checkout, work.provided, ignored);
  const leftOut = work ? editedProvided(work.checkout, work.provided) : [];
  const kept = own.run.cause === 'choose' ? readAttempts(own.dir)?.kept : undefined;
  const remarks = [
    kept && `kept '${kept.id}', ${kept.why}`,
    judged.verdict.detail,
    ignored.length > 0 && `git ignores ${nameFiles(ignored)} in the worktree, so that is not committed`,
    changed.length > 0 && `the checks' own changes to ${nameFiles(changed)} are committed`,
    leftOut.length > 0 && `edits to ${nameFiles(leftOut)}, which the set-up provided, are left out`,
  ];
  return {
    ...judged,
    commit,
    ignored: ignored.length > 0 ? ignored : undefined,
    verdict: { ...judged.verdict, detail: remarks.filter(Boolean).join('; ') },
  };
}

async function caseOf(own: OwnRun, { commit, after, message, terms }: Handed): Promise<Case> {
  const { id, title, dir, run, path, cwd } = own;
  const project = { ...own.project, settings: terms.settings };
  const [config, brief] = [await loadConfig(project), await readBrief(dir)];
  const env = await runEnvironment(project, id, { ...run, role: 'verify' }, cwd);
  const mode = await readMode(project, brief.mode);
  const wanted = brief.review ?? config.review;
  const earlier = earlierReview(own, commit);
  // 'verify --review' turns the reviewer on, and a review that the work did not pass is not shaken off by checking again.
  const isOwed = run.cause === 'review' || earlier?.stands === true;
  const named = [wanted, config.review].find((choice) => typeof choice === 'string');
  return {
    project,
    config,
    place: { cwd, env, mark: run.mark, logDir: path, timeoutMs: run.timeout_ms, signal: own.stopped },
    changes: terms.before && after ? { base: terms.before, commit: after } : await changesOf(own, commit),
    prefix: run.worktree === null && project.repo ? relative(project.repo.top, cwd) : '',
    mode,
    scope: run.scope,
    verify: mode.read_only ? [] : run.verify,
    workflow: brief.workflow,
    criteria: await readCriteria(brief),
    review: wanted === true || isOwed ? (named ?? true) : wanted,
    task: {
      route: routeOf(own),
      brief: brief.body.trim() || title,
      plan: decodeText(Buffer.from(terms.papers['plan.md'] ?? '', 'latin1'), 'plan.md').trim(),
      guidance: Object.values(userWords(dir)).join('\n\n').trim(),
      report: readText(join(dir, 'output.md')),
      message,
      earlier,
    },
  };
}

async function changesOf({ project: { repo }, dir }: OwnRun, commit: string | null): Promise<Changes | undefined> {
  const [base, target] = [readBase(dir), readQueue(dir)?.target];
  if (!repo || !base || !commit) return undefined;
  return target && commit !== base
    ? ownChanges(repo.top, { base, commit }, upstreamOf(dir) ?? branchRef(target), startOf(dir, base))
    : { base, commit };
}

/** A review stands only if no worker has run since: for the same commit, or as an acceptance across a clean rebase. */
function earlierReview({ project, dir, run }: OwnRun, commit: string | null): TaskCase['earlier'] {
  const kept = run.cause === 'choose' ? readAttempts(dir)?.kept?.id : undefined;
  const from = kept === undefined ? dir : taskDir(project, kept);
  let mayStand = run.role === 'verify' && run.cause !== 'review';
  for (const number of listRuns(from).reverse()) {
    if (from === dir && number >= run.number) continue;
    const [info, result] = [readRun(from, number), readRunResult(from, number)];
    if (result?.review) {
      const isSame = commit !== null && result.commit === commit;
      return {
        review: result.review,
        stands: mayStand && (isSame || (run.cause === 'rebase' && result.review.verdict === 'accept')),
      };
    }
    if (info?.cause === 'fresh') break;
    mayStand &&= info?.role === 'verify';
  }
  return undefined;
}
