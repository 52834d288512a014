/** The log of people's verdicts on findings: a CSV file, read by the names in its header. */

import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { fileError } from '../../errors/dispatch-error.ts';
import { decodeText, replaceText } from '../../files/encoding.ts';
import { checkLine, LIMITS, splitLines } from '../../files/limits.ts';
import { withLock } from '../../files/lock.ts';
import { printableLine } from '../../files/printable.ts';
import { publish } from '../../files/publish.ts';
import { readBytes, readText } from '../../files/read.ts';

const COLUMNS = [
  'date',
  'file',
  'line',
  'rule_source',
  'category',
  'severity',
  'issue',
  'verdict',
  'rationale',
] as const;
export type Verdict = 'ACCEPT' | 'REJECT' | 'DEFER' | 'ACKNOWLEDGE' | 'N/A';
export type Feedback = Readonly<Record<(typeof COLUMNS)[number], string> & { verdict: Verdict }>;

/** What the other layouts call them. */
const OTHER_NAMES: Readonly<Record<string, string>> = { rule_source: 'source', rationale: 'action' };
const VERDICTS: readonly (readonly [RegExp, Verdict])[] = [
  [/^accept(ed)?$/, 'ACCEPT'],
  [/^reject(ed)?$/, 'REJECT'],
  [/^defer(red)?$/, 'DEFER'],
  [/^ack(nowledged?)?$/, 'ACKNOWLEDGE'],
  [/^(#?n\/?a|-)$/, 'N/A'],
];

/** The apostrophe that keeps a spreadsheet from running a cell. */
const ESCAPED = /^'(?='*[=+\-@＝＋－＠])/;

function feedbackPath(root: string): string {
  return join(root, '.dispatch', 'feedback.csv');
}

export function verdictOf(word: string): Verdict | undefined {
  return VERDICTS.find(([spelling]) => spelling.test(word.trim().toLowerCase()))?.[1];
}

export function readFeedback(root: string): Feedback[] {
  return parseFeedback(readText(feedbackPath(root)) ?? '', feedbackPath(root));
}

export function parseFeedback(text: string, path: string): Feedback[] {
  if (text.trim() === '') return [];
  const { names, delimiter, line } = findHeader(text, path);
  const places = COLUMNS.map((name) => placeOf(names, name));
  const [header, last, verdictAt] = [names.join(), names.findLastIndex(Boolean), names.indexOf('verdict')];
  return readRows(text, path, delimiter, line + 1).flatMap(({ cells, line: at }) => {
    if (cells.every((cell) => cell === '') || cells.map(nameOf).join() === header) return [];
    // The end of a fence that was copied with the log.
    if (cells.length === 1 && cells[0] === '```') return [];
    // Commas that were typed into the last cell belong to it.
    const whole = [...cells.slice(0, last), cells.slice(last).filter(Boolean).join(`${delimiter} `)];
    const [
      date = '',
      file = '',
      line = '',
      rule_source = '',
      category = '',
      severity = '',
      issue = '',
      said = '',
      rationale = '',
    ] = places.map((place) => whole[place]?.replace(ESCAPED, ''));
    // A total, or a finding that nobody has judged yet, must not lower a rate.
    if (said === '' && cells.length > verdictAt) return [];
    const verdict = verdictOf(said);
    if (verdict) return { date, file, line, rule_source, category, severity, issue, verdict, rationale };
    throw fileError(
      path,
      at,
      said ? `'${said}' is no verdict` : 'the row has no verdict',
      `it is ACCEPT, REJECT, DEFER, ACKNOWLEDGE or N/A; a cell with '${delimiter}' needs quotes`,
    );
  });
}

/** In the columns, the separator and the encoding that the file has. A cell that a spreadsheet would run gets an apostrophe before it. */
export function appendFeedback(root: string, row: Feedback): Promise<void> {
  const path = existsSync(feedbackPath(root)) ? realpathSync(feedbackPath(root)) : feedbackPath(root);
  return withLock(path, () => {
    const bytes = readBytes(path, LIMITS.textBytes) ?? Buffer.alloc(0);
    const text =
      decodeText(bytes, path).trim() === '' ? `${COLUMNS.join()}\n` : decodeText(bytes, path).replace(/\n?$/, '\n');
    const { names, delimiter, line } = findHeader(text, path);
    const lacking = COLUMNS.find((name) => placeOf(names, name) < 0);
    if (lacking)
      throw fileError(
        path,
        line,
        `the header has no column '${lacking}'`,
        "add it, or move this log aside; 'dispatch rules report FILE' reads it there",
      );
    readRows(text, path, delimiter, line + 1);
    const columns = new Map(COLUMNS.map((name) => [placeOf(names, name), name]));
    const cells = names
      .map((_, at) => columns.get(at))
      .map((name) => (name ? printableLine(row[name]).replace(ESCAPED, "''") : ''));
    // Some spreadsheets split at ';' whatever the separator is.
    publish(
      path,
      replaceText(bytes, path, text + stringify([cells], { delimiter, escape_formulas: true, quoted_match: /[,;]/ })),
    );
  });
}

function placeOf(names: readonly string[], name: string): number {
  return names.includes(name) ? names.indexOf(name) : names.indexOf(OTHER_NAMES[name] ?? name);
}

function nameOf(cell: string): string {
  return cell
    .replace(/^[\s"#]+|(?<![\s"])[\s"]+$/g, '')
    .toLowerCase()
    .replace(/[\s-]+/g, '_');
}

/** A title or a `sep=` line may stand above it. */
function findHeader(text: string, path: string): { names: string[]; delimiter: string; line: number } {
  for (const [at, row] of text.split('\n', 20).entries()) {
    checkLine(row, path, at);
    for (const delimiter of [',', ';', '\t', '|']) {
      const names = row.split(delimiter).map(nameOf);
      if (names.includes('verdict') && names.length > 1) return { names, delimiter, line: at + 1 };
    }
  }
  throw fileError(path, 1, "there is no header with a column 'verdict'", `the columns are ${COLUMNS.join(', ')}`);
}

function readRows(text: string, path: string, delimiter: string, from: number): { cells: string[]; line: number }[] {
  const rows: { cells: string[]; line: number }[] = [];
  const lines = splitLines(text, path);
  for (const [at, line] of lines.entries()) checkLine(line, path, at);
  try {
    parse(lines.slice(from - 1).join('\n'), {
      ...{
        delimiter,
        relax_quotes: true,
        relax_column_count: true,
        skip_empty_lines: true,
        ltrim: delimiter !== '\t',
      },
      on_record: (cells, { lines: count }) => {
        const line = from + count - 1;
        // The library leaves the quotes that have spaces around them. Those of a cell's own are written three in a row.
        const hasOwn = lines[line - 1]?.includes('"""');
        rows.push({
          cells: cells.map((cell) => (hasOwn ? cell.trim() : cell.trim().replace(/^"(.*)"$/s, '$1'))),
          line,
        });
        return undefined;
      },
    });
  } catch (error) {
    const cause = error instanceof Error ? error.message.replace(/:.*/s, '').toLowerCase() : '';
    throw fileError(path, (rows.at(-1)?.line ?? from - 1) + 1, `not valid CSV: ${cause}`, 'correct the file');
  }
  return rows;
}
