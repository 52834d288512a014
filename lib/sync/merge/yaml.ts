import { isAlias, isMap, isScalar, isSeq, type ParsedNode, parseAllDocuments } from 'yaml';
import { endOfContent, repeatedKey } from '../../files/yaml.ts';
import { excessOfText } from '../../files/yaml-limits.ts';
import { blockAt, type Format, flowAt, type Item, type Placed, scalarAt, wholeFile } from './node.ts';

/** An alias is taken for a scalar, so nothing is ever expanded. Each document of a stream is an entry. */
export const yaml: Format = {
  mayShift: true,
  parse(text) {
    const excess = excessOfText(text);
    if (excess) throw new RangeError(excess.cause);
    const documents = parseAllDocuments(text, {
      logLevel: 'silent',
      uniqueKeys: false,
      prettyErrors: false,
      intAsBigInt: true,
    });
    const anchors = new Set<string>();
    const items: Item[] = [];
    for (const [at, { errors, contents, range }] of [...documents].entries()) {
      const start = items.at(-1)?.value.end ?? 0;
      const marker = /^---(?=\s|$)/m.exec(text.slice(start, contents?.range[0] ?? range[1]));
      const from = marker ? start + marker.index : start;
      const value = errors.length === 0 ? place(text, contents, marker ? from + 3 : from, anchors) : undefined;
      if (!value) return undefined;
      items.push({ key: `document ${at}`, start: from, value });
    }
    const whole = items.length === 1 ? items[0]?.value : blockAt(text, 'map', 0, items);
    return whole && wholeFile(text, whole);
  },
};

/** `after` is just past the colon or the dash that it follows. Undefined for an alias that has no anchor, and for a key that is there twice. */
function place(text: string, node: ParsedNode | null, after: number, anchors: Set<string>): Placed | undefined {
  if (!node || (isScalar(node) && node.range[0] === node.range[1])) return scalarAt(text, after, after, 'null');
  const [start, end] = [node.range[0], endOfContent(text, node.range[1])];
  if (isAlias(node)) return anchors.has(node.source) ? scalarAt(text, start, end, `*${node.source}`) : undefined;
  if (node.anchor) anchors.add(node.anchor);
  if (isScalar(node)) {
    const meaning = typeof node.value === 'string' ? JSON.stringify(node.value) : String(node.value);
    return scalarAt(text, start, end, (node.tag ?? '') + meaning);
  }
  if (isMap(node) && repeatedKey(node)) return undefined;
  const items: Item[] = [];
  const past = (from: number, sign: string): number => {
    const found = new RegExp(String.raw`(?:\s|#.*\n)*${sign}`, 'y');
    found.lastIndex = from;
    return found.test(text) ? found.lastIndex : from;
  };
  for (const { key, value } of isMap(node) ? node.items : []) {
    const inner = key && place(text, value, past(key.range[1], ':'), anchors);
    if (!inner) return undefined;
    items.push({
      key: isScalar(key) ? String(key.value) : text.slice(key.range[0], key.range[1]),
      start: key.range[0],
      value: inner,
    });
  }
  for (const item of isSeq(node) ? node.items : []) {
    const dash = node.flow ? item.range[0] : past(items.at(-1)?.value.end ?? start, '-');
    const inner = place(text, item, dash, anchors);
    if (!inner) return undefined;
    items.push({ key: '', start: node.flow ? dash : dash - 1, value: inner });
  }
  const kind = isMap(node) ? 'map' : 'list';
  return node.flow && /[[{]/.test(text.charAt(start))
    ? flowAt(text, kind, start, end, items)
    : blockAt(text, kind, after, items);
}
