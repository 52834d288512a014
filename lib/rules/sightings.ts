/** Decides what becomes of each hit, and which hits are findings. */
import { RULE_LEVELS } from '../config/values.ts';
import { finishesWithin } from '../process/time-limit.ts';
import type { Finding } from '../task/formats.ts';
import { languageOf, SCRIPTS } from './languages.ts';
import type { QuotingAt } from './quoted.ts';
import {
  type Document,
  type Hit,
  OUT_OF_TIME,
  type Quoting,
  type Rule,
  readsLines,
  type Span,
  timeFor,
} from './rule.ts';
import { findSuppression } from './suppress.ts';

/** A hit, and what became of it. */
export interface Sighting extends Span, Pick<Hit, 'spoken' | 'opinion'> {
  readonly rule: Rule;
  readonly file: string;
  /** Its first line and its last. */
  readonly text: string;
  readonly lastText: string;
  /** All of a match in prose that has several lines. */
  readonly passage?: string | undefined;
  readonly fate: 'found' | 'skipped' | 'suppressed' | 'stopped';
  readonly isQuoted: boolean;
  /** The reason of a suppression; for a finding, a remark. */
  readonly note: string | undefined;
}

export function toFinding(sighting: Sighting): Finding {
  const { rule, file, line, column, endLine, endColumn, text, fate, note, spoken, opinion } = sighting;
  const said = `${(opinion ?? rule).message}${note ? ` (${note})` : ''}`;
  const quote =
    spoken?.words[1] ?? sighting.passage ?? text.slice(column - 1, endLine === line ? endColumn - 1 : undefined);
  return {
    rule: opinion?.id ?? rule.id,
    file,
    line,
    column,
    severity: severityOf(sighting),
    message:
      fate === 'stopped'
        ? `the rule ${note}${note?.includes(':') ? ';' : ' on this file, so'} the file is not checked`
        : said,
    quote: quote.slice(0, 500),
    end_line: endLine,
    end_column: endColumn,
    ...(rule.level && fate !== 'stopped' && { level: rule.level }),
    ...(spoken && { timestamp: spoken.timestamp, speaker: spoken.speaker }),
    ...(opinion?.suggestion && { suggestion: opinion.suggestion }),
    ...(opinion?.score !== undefined && { score: opinion.score }),
  };
}

/** The hits are all of one document. */
export async function sight(hits: readonly Hit[], limitMs: number): Promise<Sighting[]> {
  const isByLine = ({ rule, document }: Hit): boolean => readsLines(rule, document.path);
  const document = hits.find(isByLine)?.document;
  const quotingOf = document && quotedTest(document, await (await import('./quoted.ts')).findQuoted(document, limitMs));
  // A slice of a text keeps all of it in memory, and a copy does not. The hits on a line share one.
  const copies = new Map<number, string>();
  const copyOf = (line: number): string => {
    const copy = copies.get(line) ?? structuredClone(hits[0]?.document.lines[line - 1] ?? '');
    copies.set(line, copy);
    return copy;
  };
  return hits.flatMap((hit) => toSighting(hit, isByLine(hit) ? quotingOf?.(hit) : undefined, limitMs, copyOf) ?? []);
}

/** Of one document, in order. A line is told each thing once: of two rules that say the same, the graver is kept. */
export function reported(sightings: readonly Sighting[]): Sighting[] {
  const rank = (each: Sighting): number => (each.fate === 'stopped' ? -1 : RULE_LEVELS.indexOf(severityOf(each)));
  const told = new Set<string>();
  const isNew = (each: Sighting): boolean => {
    const key = `${each.line} ${identityOf(each)}`;
    return !told.has(key) && Boolean(told.add(key));
  };
  return sightings
    .filter(({ fate }) => fate === 'found' || fate === 'stopped')
    .sort((a, b) => rank(a) - rank(b) || a.column - b.column || Number(isSyntax(b)) - Number(isSyntax(a)))
    .filter((each) => each.fate === 'stopped' || isNew(each))
    .sort((a, b) => a.line - b.line || a.column - b.column);
}

/** A line of prose may be a whole paragraph, so other words are another finding. A model's are all counted in its score. */
function identityOf(sighting: Sighting): string {
  const { rule, file, opinion, column } = sighting;
  if (opinion) return `${opinion.id} ${column} ${opinion.message}`;
  return isSyntax(sighting) || readsLines(rule, file)
    ? rule.message
    : `${rule.id} ${toFinding(sighting).quote.toLowerCase()}`;
}

function isSyntax({ rule }: Sighting): boolean {
  return rule.matcher.engine === 'ast-grep';
}

function severityOf({ rule, opinion, fate }: Sighting): Finding['severity'] {
  const { severity } = opinion ?? rule;
  return fate === 'stopped' || severity === 'off' ? 'error' : severity;
}

function toSighting(
  hit: Hit,
  quoting: Quoting | undefined,
  limitMs: number,
  copyOf: (line: number) => string,
): Sighting | undefined {
  const { rule, document, endLine, endColumn, spoken, opinion } = hit;
  const start = hit.trouble || opinion?.isOfWhole ? hit : firstAdded(hit);
  const excuse = start && !hit.trouble && isExcused(hit, limitMs);
  if (!start || excuse === true) return undefined;
  const [{ line, column }, { lines, path }] = [start, document];
  const trouble = hit.trouble ?? (excuse === 'slow' ? OUT_OF_TIME : undefined);
  const ids = [rule.id, ...(opinion ? [opinion.id] : [])];
  // Nobody's words may excuse themselves.
  const suppression = (spoken ? [] : [line, hit.line]).flatMap((at) =>
    ids.flatMap((id) => findSuppression(lines, at, id) ?? []),
  )[0];
  const isSkipped = quoting !== undefined && rule.skip.includes(quoting);
  const fate = trouble ? 'stopped' : isSkipped ? 'skipped' : suppression?.reason ? 'suppressed' : 'found';
  const note = trouble ?? suppression?.reason ?? (suppression && "its 'dispatch-ignore' needs a reason");
  const whole = endLine > line && hit.rule.matcher.engine !== 'ast-grep' ? lines.slice(line - 1, endLine) : undefined;
  const passage = whole
    ?.with(-1, whole.at(-1)?.slice(0, endColumn - 1) ?? '')
    .join('\n')
    .slice(column - 1);
  const words = { ...structuredClone({ passage, spoken }), text: copyOf(line), lastText: copyOf(endLine) };
  const span = { line, column, endLine, endColumn };
  return { rule, file: path, ...span, ...words, fate, isQuoted: quoting !== undefined, note, opinion };
}

/** A match of several lines is reported at the first that was added. */
function firstAdded({
  document: { added, lines },
  line,
  column,
  endLine,
}: Hit): Pick<Span, 'line' | 'column'> | undefined {
  if (!added || added.has(line)) return { line, column };
  for (let next = line + 1; next <= endLine; next++)
    if (added.has(next)) return { line: next, column: Math.max(0, lines[next - 1]?.search(/\S/) ?? 0) + 1 };
  return undefined;
}

function isExcused({ rule: { unless }, document, line }: Hit, limitMs: number): boolean | 'slow' {
  let isFound = false;
  const isQuick =
    !unless ||
    finishesWithin(timeFor(document, limitMs), () => {
      isFound = unless.regex.test(unless.scope === 'file' ? document.text : (document.lines[line - 1] ?? ''));
    });
  return isQuick ? isFound : 'slow';
}

/** Totem goes by what a line of JavaScript or TypeScript begins with, so that its rules can match a string in a call. */
function quotedTest({ path, lines }: Document, quotingAt: QuotingAt): (hit: Hit) => ReturnType<QuotingAt> {
  const starts = [0];
  for (const { length } of lines) starts.push((starts.at(-1) ?? 0) + length + 1);
  const isScript = SCRIPTS.includes(languageOf(path) ?? '');
  return ({ rule, line, column, endColumn }) => {
    const [start = 0, indent] = [starts[line - 1], Math.max(0, lines[line - 1]?.search(/\S/) ?? 0)];
    if (rule.format === 'totem') return isScript ? quotingAt(start + indent, start + indent + 1) : undefined;
    return quotingAt(start + column - 1, start + endColumn - 1);
  };
}
