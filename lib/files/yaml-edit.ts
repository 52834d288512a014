/** Edits YAML by splicing its text, so that comments, spacing and every other key stay as they were written. */
import { isMap, isNode, isScalar, isSeq, type Pair, type ParsedNode, stringify, type YAMLMap } from 'yaml';
import { endOfContent, isNothing, yamlDocument } from './yaml.ts';

export type YamlValue = string | readonly YamlValue[] | { readonly [key: string]: YamlValue };

type Entry = Pair<ParsedNode, ParsedNode | null>;

interface Found {
  /** The deepest map on the way. Undefined for a file with no keys. */
  readonly map: YAMLMap.Parsed | undefined;
  /** In that map, the entry of the next key, if it has one. */
  readonly entry: Entry | undefined;
  /** The keys from that map on. */
  readonly rest: readonly string[];
}

export function setKey(text: string, keys: readonly string[], value: YamlValue): string {
  const { map, entry, rest } = find(text, keys);
  const [key = '', ...below] = rest;
  const nested = below.reduceRight((inner: YamlValue, name) => ({ [name]: inner }), value);
  if (map?.flow) {
    if (entry) return replaceValue(text, entry, inline(nested, true));
    const last = map.items.at(-1);
    const added = `${scalar(key, true)}: ${inline(nested, true)}`;
    return last
      ? splice(text, endOf(text, last), endOf(text, last), `, ${added}`)
      : splice(text, map.range[0], map.range[1], `{ ${added} }`);
  }
  const indent = indentOf(text, map);
  if (!entry) return appendLines(text, map, block(key, nested, indent));
  if (entry.value && isSeq(entry.value) && !entry.value.flow && Array.isArray(nested) && nested.length > 0)
    return replaceItems(text, entry.value.items, nested);
  if (!isKeyed(nested) || (isMap(entry.value) && entry.value.flow))
    return replaceValue(text, entry, inline(nested, false));
  const emptied = replaceValue(text, entry, '');
  const end = lineEnd(emptied, entry.key.range[1]);
  return insertLines(emptied, end, block(key, nested, indent).replace(/^.*\n/, ''));
}

/** A map that is left with no key goes too. Comments above the key stay. */
export function removeKey(text: string, keys: readonly string[]): string {
  const { map, entry, rest } = find(text, keys);
  if (!map || !entry || rest.length > 1) return text;
  if (map.items.length === 1 && keys.length > 1 && !/#/.test(outside(text, keys, entry)))
    return removeKey(text, keys.slice(0, -1));
  const [start, end] = [entry.key.range[0], endOf(text, entry)];
  if (!map.flow) return splice(text, lineStart(text, start), lineEnd(text, end), '');
  const after = /^\s*,[ \t]*/.exec(text.slice(end))?.[0];
  const before = /,\s*$/.exec(text.slice(0, start))?.[0] ?? '';
  return after ? splice(text, start, end + after.length, '') : splice(text, start - before.length, end, '');
}

export function renameKey(text: string, keys: readonly string[], name: string): string {
  const { map, entry, rest } = find(text, keys);
  return entry && rest.length === 1
    ? splice(text, entry.key.range[0], entry.key.range[1], scalar(name, map?.flow === true))
    : text;
}

/** Changes a value's text as it is written, quotes and folds included. */
export function rewriteValue(text: string, keys: readonly string[], change: (source: string) => string): string {
  const { entry, rest } = find(text, keys);
  const range = rest.length === 1 ? entry?.value?.range : undefined;
  return range ? splice(text, range[0], range[1], change(text.slice(range[0], range[1]))) : text;
}

/** Moves all that is under the top-level key `from`, comments too, to the end of `to`. `data` is what it holds. */
export function mergeInto(text: string, from: string, to: string, data: Readonly<Record<string, YamlValue>>): string {
  const [source, target] = [find(text, [from]).entry, find(text, [to]).entry];
  if (!source) return text;
  if (!target || isNothing(target.value)) return renameKey(removeKey(text, [to]), [from], to);
  if (!isMap(source.value) || !isMap(target.value) || source.value.flow || target.value.flow)
    return Object.entries(data).reduce(
      (done, [name, value]) => setKey(done, [to, name], value),
      removeKey(text, [from]),
    );
  const lines = text.slice(lineEnd(text, source.key.range[1]), lineEnd(text, endOf(text, source)));
  const moved = lines.replace(new RegExp(`^${indentOf(text, source.value)}`, 'gm'), indentOf(text, target.value));
  const without = removeKey(text, [from]);
  return appendLines(without, find(without, [to, '']).map, moved.replace(/\n?$/, '\n'));
}

function find(text: string, keys: readonly string[]): Found {
  let [node, rest]: [unknown, readonly string[]] = [yamlDocument(text).contents, keys];
  for (;;) {
    const map = isParsedMap(node) ? node : undefined;
    const entry = map?.items.find(({ key }) => isScalar(key) && key.value === rest[0]);
    if (rest.length === 1 || !isMap(entry?.value)) return { map, entry, rest };
    [node, rest] = [entry.value, rest.slice(1)];
  }
}

function isParsedMap(node: unknown): node is YAMLMap.Parsed {
  return isMap(node) && Boolean(node.range);
}

/** The text of the entry's parent, less the entry's own lines. */
function outside(text: string, keys: readonly string[], entry: Entry): string {
  const start = find(text, keys.slice(0, -1)).entry?.key.range[0] ?? 0;
  return text.slice(start, Math.max(start, lineStart(text, entry.key.range[0])));
}

/** Where the last character of its own is. The range of a block takes in the comments and blank lines after it. */
function endOf(text: string, { key, value }: Entry): number {
  return value && value.range[1] > value.range[0] ? endOfNode(text, value) : afterColon(text, key);
}

function endOfNode(text: string, node: ParsedNode): number {
  const lastEntry = isMap(node) && !node.flow ? node.items.at(-1) : undefined;
  const lastItem = isSeq(node) && !node.flow ? node.items.at(-1) : undefined;
  if (lastEntry) return endOf(text, lastEntry);
  return isNode(lastItem) ? endOfNode(text, lastItem) : endOfContent(text, node.range[1]);
}

function afterColon(text: string, key: ParsedNode): number {
  return key.range[1] + (/^\s*:/.exec(text.slice(key.range[1]))?.[0].length ?? 0);
}

/** A comment beside the key stays there. */
function replaceValue(text: string, entry: Entry, written: string): string {
  const [colon, end] = [afterColon(text, entry.key), endOf(text, entry)];
  const start = Math.min(entry.value?.range[0] ?? end, end);
  const isOnOneLine = end > colon && lineEnd(text, colon) > end;
  if (isOnOneLine && written) return splice(text, start, end, written);
  const remark = isOnOneLine ? '' : (/^(?:[ \t]*[|>][\d+-]*)?([ \t]+#.*)/.exec(text.slice(colon, end))?.[1] ?? '');
  return splice(text, colon, end, (written && ` ${written}`) + remark);
}

/** An item that stays keeps its line, with the comments above and beside it. */
function replaceItems(text: string, items: readonly ParsedNode[], values: readonly YamlValue[]): string {
  const start = lineStart(text, items[0]?.range[0] ?? 0);
  const bullet = /^\s*-\s+/.exec(text.slice(start))?.[0] ?? '- ';
  const ends = items.map((item) => lineEnd(text, endOfNode(text, item)));
  const lines = values.map((value) => {
    const at = items.findIndex((item) => isScalar(item) && item.value === value);
    return at < 0
      ? `${bullet}${inline(value, false)}\n`
      : text.slice(ends[at - 1] ?? start, ends[at]).replace(/\n?$/, '\n');
  });
  return splice(text, start, ends.at(-1) ?? start, lines.join(''));
}

function appendLines(text: string, map: YAMLMap.Parsed | undefined, lines: string): string {
  const last = map?.items.at(-1);
  return insertLines(text, last ? lineEnd(text, endOf(text, last)) : text.length, lines);
}

function insertLines(text: string, at: number, lines: string): string {
  return splice(text, at, at, at > 0 && text[at - 1] !== '\n' ? `\n${lines}` : lines);
}

function block(key: string, value: YamlValue, indent: string): string {
  const start = `${indent}${scalar(key, false)}:`;
  if (!isKeyed(value)) return `${start} ${inline(value, false)}\n`;
  return `${start}\n${Object.entries(value)
    .map(([name, inner]) => block(name, inner, `${indent}  `))
    .join('')}`;
}

function inline(value: YamlValue, inFlow: boolean): string {
  if (typeof value === 'string') return scalar(value, inFlow);
  if (Array.isArray(value)) return `[${value.map((item) => inline(item, true)).join(', ')}]`;
  const entries = Object.entries(value).map(([key, inner]) => `${scalar(key, true)}: ${inline(inner, true)}`);
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
}

function scalar(text: string, inFlow: boolean): string {
  const isPlain = stringify(text, { schema: 'failsafe', lineWidth: 0 }) === `${text}\n`;
  return isPlain && !/^(|~|null|<<)$|[\n\t]/.test(text) && !(inFlow && /[,[\]{}]/.test(text))
    ? text
    : JSON.stringify(text);
}

function isKeyed(value: YamlValue): value is Readonly<Record<string, YamlValue>> {
  return typeof value === 'object' && !Array.isArray(value) && Object.keys(value).length > 0;
}

function indentOf(text: string, map: YAMLMap.Parsed | undefined): string {
  const start = map?.items[0]?.key.range[0] ?? 0;
  return ' '.repeat(start - lineStart(text, start));
}

function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

/** Just past the line's ending. */
function lineEnd(text: string, offset: number): number {
  return text.indexOf('\n', offset) + 1 || text.length;
}

function splice(text: string, start: number, end: number, written: string): string {
  return text.slice(0, start) + written + text.slice(end);
}
