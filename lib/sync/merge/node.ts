/**
 * A structured file, cut into pieces that give its text back when they are joined. JSON, YAML and TOML are all read
 * into this form, so that one merge serves them and reuses what was written, comments and all.
 */
import { LIMITS } from '../../files/limits.ts';

export interface Scalar {
  readonly kind: 'scalar';
  readonly text: string;
  /** What it means, in a form that can be compared. */
  readonly value: string;
}

export interface Container {
  readonly kind: 'map' | 'list';
  readonly text: string;
  readonly value: string;
  /** It has brackets and commas, as all of JSON's do. */
  readonly isFlow: boolean;
  /** The levels of containers in it, its own included. */
  readonly depth: number;
  /** The bracket, with the rest of its line. */
  readonly open: string;
  readonly entries: readonly Entry[];
  /** What each entry's line begins with. Undefined where they are all on one line. */
  readonly indent: string | undefined;
  readonly hasLastComma: boolean;
  /** All after the last entry's line. */
  readonly close: string;
}

export type Node = Scalar | Container;

export interface Entry {
  /** Empty in a list. */
  readonly key: string;
  /** The line break, comments and indentation before it. */
  readonly lead: string;
  /** Such as `key: ` or `- `. */
  readonly head: string;
  readonly node: Node;
  /** A comment at the end of its line. */
  readonly trail: string;
}

export interface Format {
  /** The whole file as one entry. Undefined if it does not parse, or has a key twice. Throws a RangeError if it is past the limits. */
  parse(text: string): Entry | undefined;
  /** The text as it would be with the indentation of `like`. */
  restyle?(text: string, like: string): string;
  /** Whether indentation can be changed without changing a string. */
  readonly mayShift: boolean;
}

export interface Placed {
  readonly node: Node;
  readonly start: number;
  readonly end: number;
}

export interface Item {
  readonly key: string;
  /** Where its key or its dash begins. */
  readonly start: number;
  readonly value: Placed;
}

const COMMENT = String.raw`(?:#|//).*(?!.)|/\*(?:[^*]|\*(?!/))*\*/`;
const COMMA = /^((?:\s|(?:#|\/\/).*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*),/;
const REST_OF_LINE = new RegExp(String.raw`^(?:[ \t]|${COMMENT})*(?=\n)`);

export function scalarAt(source: string, start: number, end: number, value: string): Placed {
  return { start, end, node: { kind: 'scalar', text: source.slice(start, end), value } };
}

/** `start` and `end` take in the brackets. */
export function flowAt(
  source: string,
  kind: Container['kind'],
  start: number,
  end: number,
  items: readonly Item[],
): Placed {
  const gaps = gapsOf(source, start + 1, end, items);
  const pieces = gaps.map((gap) => gap.replace(COMMA, '$1')).map(splitGap);
  const shape = {
    isFlow: true,
    open: source.charAt(start) + pieces[0]?.[0],
    hasLastComma: items.length > 0 && COMMA.test(gaps.at(-1) ?? ''),
    close: pieces.at(-1)?.[1] ?? '',
  };
  return assemble(source, kind, start, end, items, pieces, shape);
}

/**
 * Entries that each have their own lines. It begins at the end of the line that `after` is in, so that the comments above
 * its first entry are that entry's; or at the first entry, if that is on the same line.
 */
export function blockAt(source: string, kind: Container['kind'], after: number, items: readonly Item[]): Placed {
  const [first = after, last = after] = [items[0]?.start, items.at(-1)?.value.end];
  const start = Math.min(endOfLine(source, after), items.length > 0 ? first : source.length);
  const end = Math.max(start, endOfLine(source, last));
  const pieces = gapsOf(source, start, end, items).map((gap, at): [string, string] =>
    at === items.length ? [gap, ''] : splitGap(gap),
  );
  return assemble(source, kind, start, end, items, pieces, { isFlow: false, open: '', hasLastComma: false, close: '' });
}

export function wholeFile(source: string, { node, start, end }: Placed): Entry {
  return { key: '', lead: source.slice(0, start), head: '', node, trail: source.slice(end) };
}

/** The order of a map's keys means nothing. */
export function meaningOf(
  kind: Container['kind'],
  entries: readonly { readonly key: string; readonly value: string }[],
): string {
  if (kind === 'list') return `[${entries.map(({ value }) => value).join(',')}]`;
  return `{${entries
    .map(({ key, value }) => `${JSON.stringify(key)}:${value}`)
    .sort()
    .join(',')}}`;
}

export function textOf({ lead, head, node, trail }: Entry): string {
  return lead + head + node.text + trail;
}

function assemble(
  source: string,
  kind: Container['kind'],
  start: number,
  end: number,
  items: readonly Item[],
  pieces: readonly (readonly [string, string])[],
  shape: Pick<Container, 'isFlow' | 'open' | 'hasLastComma' | 'close'>,
): Placed {
  const entries = items.map(({ key, start: from, value }, at) => ({
    key,
    lead: pieces[at]?.[1] ?? '',
    head: source.slice(from, value.start),
    node: value.node,
    trail: pieces[at + 1]?.[0] ?? '',
  }));
  const depth = 1 + entries.reduce((most, { node }) => Math.max(most, node.kind === 'scalar' ? 0 : node.depth), 0);
  if (depth > LIMITS.depth) throw new RangeError('nested too deep');
  const value = meaningOf(
    kind,
    entries.map(({ key, node }) => ({ key, value: node.value })),
  );
  const first = items[0]?.start ?? 0;
  const column = shape.isFlow ? undefined : ' '.repeat(Math.max(0, first - source.lastIndexOf('\n', first - 1) - 1));
  const indent =
    entries.map(({ lead }) => /\n([ \t]*)$/.exec(lead)?.[1]).find((found) => found !== undefined) ?? column;
  return { start, end, node: { kind, text: source.slice(start, end), value, entries, indent, depth, ...shape } };
}

function gapsOf(source: string, start: number, end: number, items: readonly Item[]): string[] {
  return [...items.map((item) => item.start), end].map((to, at) => source.slice(items[at - 1]?.value.end ?? start, to));
}

/** What belongs to the line before, and what to the entry after. */
function splitGap(gap: string): [string, string] {
  const rest = REST_OF_LINE.exec(gap)?.[0] ?? '';
  return [rest, gap.slice(rest.length)];
}

function endOfLine(source: string, offset: number): number {
  const end = source.indexOf('\n', offset);
  return end < 0 ? source.length : end;
}
