import { INTERRUPTED, onInterrupt } from '../../cli/interrupt.ts';
import { isTerminal, notice, STDERR, STDIN } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { type MergeOptions, mergeTask } from '../../merge/merge.ts';
import { mergeOrder } from '../../merge/mergeable.ts';
import type { Project } from '../../task/project.ts';
import { forEachTask } from './each-task.ts';

type Choices = Pick<MergeOptions, 'into' | 'message' | 'squash' | 'dryRun' | 'force'>;

/** Merges the tasks, or all that are done, printing each as it lands. */
export async function mergeEach(
  project: Project,
  ids: readonly string[] | undefined,
  json: boolean,
  choices: Choices,
): Promise<number> {
  const signal = onInterrupt();
  const assumed: string[] = [];
  const options = { ...choices, assumed, mayPrompt: isTerminal(STDIN), signal, onProgress: notice };
  const order = await mergeOrder(project, ids);
  if (!ids && order.length === 0 && isTerminal(STDERR)) notice('no task is ready to merge');
  const status = await forEachTask(order, async (id) => {
    if (signal.aborted) return;
    const merged = { ...(await mergeTask(project, id, options)), state: choices.dryRun ? 'done' : 'merged' };
    assumed.push(id);
    await printRecords(json, [merged], ({ state, commit, detail }) => [id, state, commit?.slice(0, 12) ?? '-', detail]);
  });
  return signal.aborted ? INTERRUPTED : status;
}
