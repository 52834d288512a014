import type { JSX } from 'preact';
import { formatElapsed } from '../../task/figures.ts';
import type { RunRow, Snapshot } from '../snapshot.ts';
import { useNow } from './live.ts';
import { clockTime, Section } from './parts.tsx';

const MOST_LANES = 15;
const DAY_MS = 86_400_000;

/** A lane for each of the tasks that ran last, with a bar for each run, over the day up to the latest. */
export function Timeline({ snapshot }: { snapshot: Snapshot }): JSX.Element | null {
  const all = snapshot.repositories.flatMap(({ runs }, at) => runs.map((run) => ({ ...run, key: `${at}/${run.id}` })));
  useNow(all.some(({ finished }) => finished === null) ? 2000 : undefined);
  if (all.length === 0) return null;
  const endOf = ({ finished }: RunRow): number => (finished === null ? Date.now() : Date.parse(finished));
  const to = Math.max(...all.map(endOf));
  const recent = all.filter((run) => endOf(run) > to - DAY_MS).sort((a, b) => endOf(b) - endOf(a));
  const kept = new Set([...new Set(recent.map(({ key }) => key))].slice(0, MOST_LANES));
  const runs = recent.filter(({ key }) => kept.has(key)).sort((a, b) => a.started.localeCompare(b.started));
  const from = Math.min(to - 1000, Date.parse(runs[0]?.started ?? ''));
  const share = (ms: number): string => `${(ms / (to - from)) * 100}%`;
  const describe = (run: RunRow): string =>
    `run ${run.run}, ${run.model}: ${run.state}, ${formatElapsed(endOf(run) - Date.parse(run.started))}`;
  return (
    <Section title="Timeline">
      <div class="timeline">
        {[...new Set(runs.map(({ key }) => key))].map((key) => (
          <div class="lane" key={key}>
            <a href={`#${key}`}>
              {key.replace(/^(\d+)\//, (_, at) =>
                snapshot.repositories.length > 1 ? `${snapshot.repositories[at]?.name}: ` : '',
              )}
            </a>
            <div>
              {runs
                .filter((run) => run.key === key)
                .map((run) => (
                  <span
                    key={run.run}
                    class={`bar ${run.state}`}
                    role="img"
                    aria-label={describe(run)}
                    title={describe(run)}
                    style={{
                      left: share(Date.parse(run.started) - from),
                      width: share(endOf(run) - Date.parse(run.started)),
                    }}
                  />
                ))}
            </div>
          </div>
        ))}
        <div class="lane axis">
          <span />
          <div>
            {[from, (from + to) / 2, to].map((time) => (
              <span key={time}>{clockTime(time, to - from < 300_000)}</span>
            ))}
          </div>
        </div>
      </div>
    </Section>
  );
}
