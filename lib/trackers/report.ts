/** What an issue is to show, given its tasks. */

import { join } from 'node:path';
import { readIfText } from '../files/read.ts';
import { describeFindings, listEvidence } from '../gates/describe.ts';
import type { Result } from '../task/formats.ts';
import { type PullFile, readPull } from '../task/pull.ts';
import { listRuns, readRunResult } from '../task/runs.ts';
import { hasWork } from '../task/state.ts';
import { summarise } from '../task/summary.ts';
import { tagFor } from './comments.ts';
import type { IssueStatus } from './labels.ts';
import { isUnderWay, isUnfinished, type Linked, outstanding } from './links.ts';
import { forPublic, quoted } from './text.ts';
import type { Message } from './tracker.ts';

export interface Report {
  readonly task: string;
  readonly status: IssueStatus;
  readonly model: string | undefined;
  /** Undefined until a task has a verdict. */
  readonly message: Message | undefined;
  /** Where the last of its work was merged. Undefined while any is outstanding. */
  readonly merged: 'forge' | 'here' | undefined;
}

export const RESULT_TAG = tagFor('result');

const PRESSING: readonly IssueStatus[] = ['blocked', 'in-progress', 'queued', 'in-review'];
const MOST_LISTED = 50;

/** Undefined while none of the tasks has been queued. */
export function reportOn(root: string, all: readonly Linked[]): Report | undefined {
  const tasks = all.filter(({ state }) => state !== 'new');
  const pressing = PRESSING.map((status) => tasks.findLast((linked) => statusOf(linked) === status)).find(Boolean);
  const left = outstanding(all);
  const lead =
    pressing ??
    tasks.findLast((linked) => left.includes(linked)) ??
    tasks.findLast(({ state }) => state !== 'discarded') ??
    tasks.at(-1);
  if (!lead) return undefined;
  const judged = tasks.filter((linked) => linked.result && !isUnfinished(linked));
  const last = judged.includes(lead) ? lead : judged.at(-1);
  const merge = lead.state === 'merged' && left.length === 0 ? lead.result?.merge : undefined;
  return {
    task: lead.id,
    status: statusOf(lead),
    model: (lead.task ? summarise(lead.task).model : lead.result?.model) ?? undefined,
    message: last && messageOf(root, last, judged.length > 1 ? judged : [], last.state === 'merged' && left.length > 0),
    merged: merge && (merge.pull === undefined ? 'here' : 'forge'),
  };
}

/** What the worker says that it did. A run that only rebased or checked had none, so an earlier one speaks. */
export function workersReport(dir: string): string {
  const said = (run: number): string => readRunResult(dir, run)?.message ?? '';
  return readIfText(join(dir, 'output.md')).trim() || (listRuns(dir).map(said).findLast(Boolean) ?? '');
}

/** What the host saw for itself. */
export function evidenceOf({ gates, criteria, review }: Result): string {
  const lines = listEvidence(gates, criteria).map(({ status, name, detail }) =>
    `${status}  ${name}  ${detail}`.trimEnd(),
  );
  return [...lines, describeFindings(review?.findings ?? [])].join('\n').trim();
}

function statusOf(linked: Linked): IssueStatus {
  const { state, task, result } = linked;
  if (state === 'asking' || (task && (state === 'blocked' || task.reason === 'held'))) return 'blocked';
  if (isUnderWay(linked)) return state === 'queued' && !task?.run ? 'queued' : 'in-progress';
  if (state === 'merged' || (state === 'done' && !hasWork(result))) return 'done';
  if (state !== 'done' || !task) return state === 'failed' ? 'failed' : 'stopped';
  const pull = readPull(linked.dir);
  return pull?.state === 'closed' ? 'stopped' : pull?.stuck ? 'blocked' : 'in-review';
}

function messageOf(root: string, linked: Linked, all: readonly Linked[], isPart: boolean): Message {
  const { dir, state, result } = linked;
  const pull = readPull(dir);
  const trouble = state === 'done' ? pull?.stuck : state === 'merged' ? undefined : result?.detail;
  const [said, evidence = ''] = [workersReport(dir), result && evidenceOf(result)];
  const parts = [
    trouble && said && `The worker's report:\n\n${quoted(forPublic(said, root))}`,
    evidence && `Checked by dispatch:\n\n${quoted(forPublic(evidence, root))}`,
    all
      .slice(-MOST_LISTED)
      .map((each) => `- ${headline(each, readPull(each.dir))}`)
      .join('\n'),
  ];
  return {
    line: `${RESULT_TAG} ${isPart ? 'So far, ' : ''}${headline(linked, pull)}`,
    quote: forPublic(trouble || said, root),
    more: parts.filter(Boolean).join('\n\n'),
  };
}

function headline({ id, state, result }: Linked, pull: PullFile | undefined): string {
  const start = `\`${id}\` ${state === 'failed' ? 'has' : 'is'} ${state}`;
  if (state === 'merged') return result?.merge?.pull ? `${start}: ${result.merge.pull}` : `${start} locally.`;
  if (state === 'done' && pull?.stuck) return `${start}, and its pull request needs a person. ${pull.url ?? ''}`.trim();
  if (pull?.url) return `${start}; its pull request is ${pull.state === 'closed' ? 'closed' : 'open'}: ${pull.url}`;
  if (state === 'failed') return `${start}; \`dispatch retry ${id}\` runs it again.`;
  return state === 'done' && hasWork(result) ? `${start}, and waits to be merged.` : `${start}.`;
}
