import { printableLine } from '../files/printable.ts';
import { isTerminal, printJson, type Row, STDOUT, write } from './output.ts';

let idWidth = 0;

/** For records that are printed one task at a time, so that on a terminal they still line up. */
export function makeRoomFor(ids: readonly string[]): void {
  idWidth = ids.reduce((most, id) => Math.max(most, id.length), 0);
}

/** Prints the records as JSON Lines, or their rows: tab-separated into a pipe, aligned on a terminal. */
export async function printRecords<T extends object>(
  json: boolean,
  records: readonly T[],
  toRow: (record: T) => Row,
  heading?: Row,
): Promise<void> {
  if (json) return printJson(records);
  const rows = records.map((record) => toRow(record).map((cell) => printableLine(cell ?? '')));
  if (!isTerminal(STDOUT)) return write(STDOUT, rows.map((row) => `${row.join('\t')}\n`).join(''));
  const { formatTable } = await import('./columns.ts');
  const padded = rows.map(([first = '', ...rest]) => [first.padEnd(idWidth), ...rest]);
  write(STDOUT, formatTable(padded, heading));
}
