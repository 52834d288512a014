/** Runs users' regular expressions so that none can run away. */
import { LIMITS, moreThan } from '../files/limits.ts';
import { finishesWithin } from '../process/time-limit.ts';
import { type Document, type Hit, OUT_OF_TIME, type Rule, stoppedAt, timeFor } from './rule.ts';

/** One rule on one document. It may be run twice, and it keeps `progress` at the line that it has reached. */
export interface Step {
  readonly document: Document;
  readonly rule: Rule;
  run(progress: { line: number }): Hit[];
}

/**
 * All the work shares one time limit, which is cheap. The step that it interrupts starts again with a limit of its own, and has
 * run away if it meets that too. Its rule is then added to `stopped`, and tried on no other file.
 */
export function runSteps(steps: readonly Step[], limitMs: number, stopped: Set<Rule>): Hit[] {
  const [hits, progress] = [[] as Hit[][], { line: 1 }];
  let at = 0;
  for (let first = steps[at]; first; first = steps[at]) {
    const { document, rule } = first;
    progress.line = 1;
    const isDone = finishesWithin(timeFor(document, limitMs), () => {
      for (let step = steps[at]; step; step = steps[++at])
        hits[at] = stopped.has(step.rule) ? [] : limited(step, step.run(progress));
    });
    if (isDone || steps[at] !== first) continue;
    stopped.add(rule);
    hits[at++] = [stoppedAt(rule, document, OUT_OF_TIME, progress.line)];
  }
  return hits.flat();
}

function limited({ rule, document }: Step, hits: Hit[]): Hit[] {
  if (hits.length <= LIMITS.matches) return hits;
  return [stoppedAt(rule, document, `has ${moreThan(LIMITS.matches, 'matches')}`, hits[0]?.line)];
}
