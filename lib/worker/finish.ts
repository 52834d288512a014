/** The second half of a run: save the work, judge it, publish the verdict. All of it can be done twice. */

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readTranscript, type Transcript } from '../backends/transcript.ts';
import { loadConfig } from '../config/config.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { formatJson } from '../files/json.ts';
import { publish, removeFile, touch } from '../files/publish.ts';
import { readText } from '../files/read.ts';
import { unchecked } from '../gates/criteria-gate.ts';
import { CHANGES_LOG } from '../gates/diff-gates.ts';
import { checkPlan } from '../gates/plan-gate.ts';
import type { Verdict } from '../gates/run-gates.ts';
import { nameFiles } from '../git/apply-changes.ts';
import { tryGit } from '../git/git.ts';
import { readBrief } from '../task/brief.ts';
import { readCriteria } from '../task/criteria.ts';
import type { Result, Terms } from '../task/formats.ts';
import { markItems } from '../task/mark.ts';
import { findUnreceived, readQuestions } from '../task/messages.ts';
import { readPlan } from '../task/plan.ts';
import { readBase, readBaseFile, readQueue } from '../task/queue.ts';
import { writeRecord } from '../task/record.ts';
import { readRunResult, SETTINGS_CHANGED, waitingPath } from '../task/runs.ts';
import { recordAftermath } from './aftermath.ts';
import { type OwnRun, routeOf } from './assignment.ts';
import { type Checked, checkWork } from './check.ts';
import { diagnose } from './diagnose.ts';
import { isAbandoned } from './fence.ts';
import { filesAfter } from './in-place.ts';
import { failed, findFault, STOPPED } from './judge.ts';
import { findWork } from './own-work.ts';
import { type Saved, type SaveRequest, saveWork } from './save.ts';
import { changedSettings, remarksOnTerms } from './terms.ts';
import { ownUsage } from './usage.ts';
import type { Ending } from './work.ts';

/** `turn` counts this run's runners. */
export async function finishRun(own: OwnRun, ending: Ending, terms: Terms | undefined, turn: number): Promise<Result> {
  const { project, id, dir, run, path } = own;
  // If an earlier runner got as far as the checks, the new files are theirs and not the worker's.
  const saved = await save(own, ending, turn > 1 && existsSync(join(path, CHANGES_LOG)) ? 'tracked' : 'all').catch(
    (error: unknown): Saved => {
      return {
        commit: null,
        fault: {
          reason: 'save',
          detail: `the work in '${own.cwd}' could not be committed: ${explainError(error).message}`,
        },
      };
    },
  );
  // The next worktree starts from the branch, which lacks this work, and ticks must not outlast what they stand for.
  const isLeftBehind = saved.fault !== undefined && isAbandoned(path);
  if (isLeftBehind) await markItems(dir, { state: 'open' }, ({ items }) => items).catch(explainError);
  const transcript = readTranscript(path, run.backend);
  const judged = await judge(own, ending, saved, transcript, terms).catch((error: unknown): Checked => {
    const problem = explainError(error);
    if (problem.kind !== 'input') throw problem;
    return { verdict: { ...failed('invalid', problem.message), isFinal: true }, gates: [] };
  });
  const { verdict, gates, criteria, review, ignored, commit = saved.commit } = judged;
  const config = await loadConfig({ ...project, settings: terms?.settings }).catch(
    (error: unknown) => void explainError(error),
  );
  const usage = ownUsage(own, config, transcript);
  const { state } = verdict;
  const { reason, detail, ...sequel } = diagnose(own, config, ending, verdict, usage);
  const remarks =
    terms && (state === 'done' || state === 'failed') && reason !== 'invalid' ? remarksOnTerms(own, terms) : [];
  const { model, backend } = run.cause === 'choose' ? routeOf(own) : run;
  const result: Result = {
    version: 1,
    run: run.number,
    state,
    reason,
    detail:
      [detail, isLeftBehind && `${saved.fault?.detail}, and its plan is open again`, ...remarks]
        .filter(Boolean)
        .join('; ') || null,
    ...sequel,
    model,
    backend,
    level: run.level,
    worktree: run.worktree,
    branch: run.branch,
    target: readQueue(dir)?.target ?? null,
    base: readBase(dir) ?? null,
    commit,
    gates,
    criteria,
    review,
    ignored,
    message: transcript.message,
    session: transcript.session ?? readText(join(path, 'session')) ?? null,
    usage,
    started: run.started,
    finished: new Date().toISOString(),
  };
  await writeRecord(project, id, {
    event: `run ${run.number} ${result.state}`,
    result,
    work: saved.fault?.snapshot ?? commit,
    keep: [commit],
  });
  if ((result.retry || state === 'blocked') && terms && changedSettings(project.root, terms).length > 0)
    touch(join(path, SETTINGS_CHANGED));
  await recordAftermath(own, config, result);
  publishResult(own, result);
  return result;
}

/** The verdict counts once the runner has removed its marker, so whoever sees it finds everything in place. */
function publishResult({ dir, path }: OwnRun, result: Result): void {
  const isOver = !result.retry && result.state !== 'blocked';
  if (isOver) publish(join(dir, 'ipc', '.done'), '');
  else removeFile(join(dir, 'ipc', '.done'));
  publish(join(path, 'result.json'), formatJson(result));
  if (result.retry) removeFile(join(dir, 'result.json'));
  else publish(join(dir, 'result.json'), formatJson(result));
}

async function save(
  { project, id, title, dir, run, path }: OwnRun,
  ending: Ending,
  reach: SaveRequest['reach'] = 'all',
): Promise<Saved> {
  const work = findWork(dir, run.worktree);
  if (work && run.branch)
    return saveWork(project, { ...work, id, title, branch: run.branch, reach, staysDetached: isAbandoned(path) });
  // A run that never began has left the branch as it was.
  if (!run.worktree || ending.cut_short)
    return { commit: (run.cause !== 'fresh' ? readRunResult(dir, run.number - 1)?.commit : null) ?? null };
  return { commit: null, fault: { reason: 'save', detail: `the worktree '${run.worktree}' is gone` } };
}

async function judge(
  own: OwnRun,
  ending: Ending,
  saved: Saved,
  transcript: Transcript,
  terms: Terms | undefined,
): Promise<Checked> {
  const { dir, run, path } = own;
  const after = terms?.before ? await filesAfter(own) : undefined;
  const plan = readPlan(dir);
  const questions = readQuestions(dir);
  const { answers } = findUnreceived(questions, [], run);
  // ipc-ask acknowledges every answer that it prints; a worker that reads the files itself may not.
  const unreceived = {
    any: answers.length > 0,
    missed: answers.some(({ number }) => existsSync(waitingPath(path, number))),
  };
  const isStopped = existsSync(join(dir, 'stop')) || ending.cut_short === 'stopped';
  const fault = isStopped
    ? { ...STOPPED, detail: (ending.cut_short === 'stopped' && ending.detail) || STOPPED.detail }
    : (findFault({ ending, saved, plan, questions, unreceived, transcript }) ?? (await findMarkers(own, saved)));
  if (fault?.reason === 'question') {
    await markItems(dir, { state: 'blocked', why: fault.detail?.slice(0, 200) }, ({ items }) =>
      items.some(({ state }) => state === 'blocked') ? [] : items.filter(({ state }) => state === 'open').slice(0, 1),
    );
  }
  if (fault || !terms) {
    const criteria = await readBrief(dir)
      .then(readCriteria)
      .then(unchecked, () => undefined);
    return { verdict: fault ?? failed('lost', "the run's terms.json is gone"), gates: [checkPlan(plan)], criteria };
  }
  const saveAgain = async (): Promise<string | null> => (await save(own, ending, 'tracked')).commit;
  const checked = await checkWork(own, { commit: saved.commit, after, message: transcript.message, terms, saveAgain });
  return {
    ...checked,
    verdict: own.stopped.aborted ? STOPPED : checked.verdict,
    gates: [checkPlan(plan), ...checked.gates],
  };
}

async function findMarkers({ dir, cwd }: OwnRun, { commit }: Saved): Promise<Verdict | undefined> {
  const conflicts = readBaseFile(dir)?.conflicts ?? [];
  if (!commit || conflicts.length === 0) return undefined;
  // The markers of a rebase are labelled with the names of commits, which those in ordinary text are not.
  const markers = '^(<{7}|>{7}) [0-9a-f]{40}';
  const args = ['--literal-pathspecs', 'grep', '--no-color', '-lzE', markers, commit, '--', ...conflicts];
  const left = (await tryGit(cwd, args)).stdout.split('\0').flatMap((path) => path.slice(commit.length + 1) || []);
  return left.length > 0 ? failed('markers', `conflict markers are left in ${nameFiles(left)}`) : undefined;
}
