import type { JSX } from 'preact';
import { counted } from '../../files/printable.ts';
import type { ModelStats } from '../../history/stats.ts';
import { formatElapsed, formatTotal } from '../../task/figures.ts';
import type { Snapshot } from '../snapshot.ts';
import { Badge, clockTime, Empty, Section } from './parts.tsx';

export function Costs({ snapshot }: { snapshot: Snapshot }): JSX.Element {
  const all = snapshot.repositories.flatMap(({ models }) => models);
  const rows = [...new Set(all.map(({ model }) => model))]
    .map((name) => ({ name, ...totalOf(all.filter(({ model }) => model === name)) }))
    .sort((a, b) => b.dollars - a.dollars);
  const draw = ({ name, runs, time, cost }: (typeof rows)[number]): JSX.Element => (
    <tr key={name}>
      <th scope="row">{name}</th>
      <td>{runs}</td>
      <td>{time}</td>
      <td>{cost}</td>
    </tr>
  );
  return (
    <Section title="Cost by model" isHalf>
      {rows.length === 0 ? (
        <Empty>No run has ended yet.</Empty>
      ) : (
        <table>
          <thead>
            <tr>
              {['Model', 'Runs', 'Time', 'Cost'].map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>{rows.map(draw)}</tbody>
          {rows.length > 1 && <tfoot>{draw({ name: 'All', ...totalOf(all) })}</tfoot>}
        </table>
      )}
      {all.some(({ estimated, unknown }) => estimated + unknown > 0) && (
        <Empty>~ is partly estimated; + leaves out runs of unknown cost.</Empty>
      )}
    </Section>
  );
}

export function Supervision({ snapshot: { repositories } }: { snapshot: Snapshot }): JSX.Element {
  const line = (key: string, state: string, title: string, text: string): JSX.Element => (
    <li key={key}>
      <Badge state={state} />
      <div>
        <span class="name">{title}</span>
        <p class="said">{text}</p>
      </div>
    </li>
  );
  const lines = repositories.flatMap(({ name, root, breaker: { open, failed }, cooldowns }) => {
    const where = repositories.length > 1 ? ` in ${name}` : '';
    const count = failed.length > 0 ? `${counted(failed.length, 'task')} in a row failed.` : 'Tasks may start.';
    return [
      line(
        root,
        open ? 'open' : 'closed',
        `The breaker${where}`,
        open ? `Until ${clockTime(open.until)}: ${open.reason}` : count,
      ),
      ...cooldowns.map(({ backend, until, failure, message }) =>
        line(
          root + backend,
          'cooling',
          backend + where,
          `Until ${clockTime(until)}, for ${failure.replace('_', ' ')}: ${message}`,
        ),
      ),
    ];
  });
  return (
    <Section title="Breaker and cooldowns" isHalf>
      <ul class="rows">{lines}</ul>
    </Section>
  );
}

function totalOf(stats: readonly ModelStats[]): { runs: number; time: string; dollars: number; cost: string } {
  const sum = (pick: (each: ModelStats) => number | null): number =>
    stats.reduce((total, each) => total + (pick(each) ?? 0), 0);
  const dollars = sum((each) => each.cost_usd);

  const isKnown = stats.some(({ cost_usd }) => cost_usd !== null);
  return {
    runs: sum((each) => each.runs),
    time: formatElapsed(sum((each) => each.time_ms)),
    dollars,
    cost: formatTotal({
      cost_usd: isKnown ? dollars : null,
      estimated: sum((each) => each.estimated),
      unknown: sum((each) => each.unknown),
    }),
  };
}
