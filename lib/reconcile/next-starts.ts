/** What may start, given only what is on disk. */
import type { Run } from '../task/formats.ts';
import type { Task } from '../task/load.ts';
import { rankOf } from '../task/priority.ts';
import type { TaskFiles } from '../task/read.ts';
import { scopesOverlap } from '../task/scope.ts';
import { holdsPlace } from '../task/state.ts';

export interface Candidate {
  readonly task: Task;
  readonly inPlace: boolean;
  /** When it was queued, as an ISO time. */
  readonly queued: string;
}

export function isReady({ state, reason, waiting }: Task): boolean {
  return (
    state === 'queued' && !waiting && !holdsPlace({ reason }) && !['after', 'attempts', 'held'].includes(reason ?? '')
  );
}

/** No runner on this machine will make the pass that it needs: it waits for a time, or a job of Slurm has its run. */
export function needsSleeper({ waiting, run, result, names }: Task): boolean {
  const isUnannounced = !result || (names.includes('queued') && result.state !== 'blocked');
  return Boolean(waiting?.until) || (run?.info.sbatch !== undefined && isUnannounced);
}

/** Its attempts start in its place. */
export function needsAttempts({ brief, names }: Task): boolean {
  return (brief?.attempts ?? 1) > 1 && !names.includes('attempts.json') && !names.includes('runs');
}

/** The runs that hold a place. A lost one does until it is settled, since its worker may be alive. */
export function activeRuns(tasks: readonly TaskFiles[]): Run[] {
  return tasks.flatMap(({ run, result }) => (run && !result ? [run.info] : []));
}

/** By priority, then age, up to the limit. A task that has to wait for another holds up none behind it. */
export function nextStarts(candidates: readonly Candidate[], active: readonly Run[], workers: number): Candidate[] {
  const ranked = candidates.map((candidate) => ({
    candidate,
    rank: rankOf(candidate.task.brief?.priority) ?? 0,
    queued: candidate.queued,
  }));
  const starts: Candidate[] = [];
  const busy = active.map(territoryOf);
  for (const { candidate } of ranked.sort(inStartOrder)) {
    if (busy.length >= workers) break;
    const { brief, attemptOf } = candidate.task;
    const territory = { inPlace: candidate.inPlace, scope: brief?.scope ?? [], attemptOf };
    if (busy.some((other) => excludes(territory, other))) continue;
    busy.push(territory);
    starts.push(candidate);
  }
  return starts;
}

interface Ranked {
  readonly rank: number;
  readonly queued: string;
}

export function inStartOrder(a: Ranked, b: Ranked): number {
  return a.rank - b.rank || (a.queued < b.queued ? -1 : Number(a.queued > b.queued));
}

/** Whether a run that was just claimed breaks a limit, given the other runs that hold a place. */
export function isOneTooMany(run: Run, others: readonly Run[], workers: number): boolean {
  const collides = (other: Run): boolean => other.port === run.port || excludes(territoryOf(run), territoryOf(other));
  return others.length >= workers || others.some(collides);
}

interface Territory {
  readonly inPlace: boolean;
  readonly scope: readonly string[];
  readonly attemptOf: string | undefined;
}

function territoryOf({ worktree, scope, attempt_of }: Run): Territory {
  return { inPlace: worktree === null, scope, attemptOf: attempt_of };
}

/** One writer at a time in the user's own directory, and in any one scope. Of two attempts at a task only one is kept. */
function excludes(a: Territory, b: Territory): boolean {
  const areRivals = a.attemptOf !== undefined && a.attemptOf === b.attemptOf;
  return (a.inPlace && b.inPlace) || (!areRivals && scopesOverlap(a.scope, b.scope));
}
