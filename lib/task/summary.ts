import type { ChecklistItem } from '../files/checklist.ts';
import type { Summary } from './formats.ts';
import type { Task } from './load.ts';
import { oldestOpen } from './messages.ts';

/** What `status --json` says of a task, and every other command that reports on one. */
export function summarise(task: Task): Summary {
  const items = task.plan?.items ?? [];
  const left = items.filter(isLeft);
  const ran = task.result ?? task.run?.info;
  const job = task.result ? undefined : task.run?.job;
  const routed = task.state === 'queued' ? (task.route ?? ran) : (ran ?? task.route);
  return {
    id: task.id,
    state: task.state,
    title: titleOf(task),
    reason: task.reason,
    detail: task.detail,
    plan: { done: items.length - left.length, total: items.length },
    step: left[0]?.text ?? null,
    question: oldestOpen(task.questions)?.text ?? null,
    model: routed?.model ?? null,
    backend: routed?.backend ?? null,
    branch: ran?.branch ?? null,
    worktree: ran?.worktree ?? null,
    run: task.result?.run ?? task.run?.info.number ?? null,
    started: ran?.started ?? null,
    finished: task.result?.finished ?? null,
    until: task.waiting?.until ?? null,
    failure: task.result?.failure ?? null,
    error: task.problem?.message ?? null,
    job: job ? { id: job.id, state: job.state, node: job.node, reason: job.reason } : null,
  };
}

export function titleOf({ id, plan }: Pick<Task, 'id' | 'plan'>): string {
  return plan?.title ?? id;
}

function isLeft({ state }: ChecklistItem): boolean {
  return state !== 'done';
}
