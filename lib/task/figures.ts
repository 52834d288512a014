/** Times and costs as the terminal and the dashboard's page both show them. It runs in a browser too. */
import { formatDuration } from '../config/duration.ts';

/** A sum of costs, with how many of them are estimated and how many are unknown. */
export interface Total {
  readonly cost_usd: number | null;
  readonly estimated: number;
  readonly unknown: number;
}

export function formatDollars(amount: number): string {
  return `$${amount.toFixed(amount > 0 && amount < 0.01 ? 4 : 2)}`;
}

export function formatTotal({ cost_usd, estimated, unknown }: Total): string {
  return cost_usd === null ? '-' : `${estimated > 0 ? '~' : ''}${formatDollars(cost_usd)}${unknown > 0 ? '+' : ''}`;
}

/** How long some work took, in whole seconds. */
export function formatElapsed(ms: number): string {
  return ms < 1000 ? '0s' : formatDuration(ms);
}
