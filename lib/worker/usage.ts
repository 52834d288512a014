import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { AGENTS, SHELL } from '../backends/built-in.ts';
import { withCost } from '../backends/cost.ts';
import { addUsage, type Transcript } from '../backends/transcript.ts';
import type { Config } from '../config/config.ts';
import type { Usage } from '../task/formats.ts';
import { readRunResult } from '../task/runs.ts';
import type { ClaimedRun } from './assignment.ts';

/** What this run used and cost. */
export function ownUsage(own: ClaimedRun, config: Config | undefined, transcript: Transcript): Usage {
  const hadAgent = own.run.backend !== SHELL && existsSync(join(own.path, 'stdout.log'));
  return hadAgent ? withCost(withoutEarlier(own, transcript), config, own.run) : transcript.usage;
}

/** What the earlier runs of a conversation have counted. */
function earlierUsage({ dir, run }: ClaimedRun, session: string): Usage {
  const before: Usage = { input_tokens: null, output_tokens: null, cost_usd: null };
  for (let number = 1; number < run.number; number++) {
    const earlier = readRunResult(dir, number);
    if (earlier?.session === session) addUsage(before, earlier.usage);
  }
  return before;
}

function withoutEarlier(own: ClaimedRun, { usage, session, isCut }: Transcript): Usage {
  if (!session || isCut || !AGENTS.get(own.run.backend)?.reportsTotals) return usage;
  const before = earlierUsage(own, session);
  // A total that has shrunk is no total: the CLI has begun to count afresh.
  if ((usage.input_tokens ?? 0) < (before.input_tokens ?? 0)) return usage;
  const less = (key: Exclude<keyof Usage, 'cost_basis'>): number | null => {
    const total = usage[key] ?? null;
    return total === null ? null : Math.max(0, total - (before[key] ?? 0));
  };
  return {
    input_tokens: less('input_tokens'),
    output_tokens: less('output_tokens'),
    cost_usd: less('cost_usd'),
    cached_tokens: less('cached_tokens') || undefined,
  };
}
