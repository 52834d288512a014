import type * as v from 'valibot';
import { type Document, isMap, isNode, isScalar, isSeq, parseDocument, type Scalar, visit, type YAMLMap } from 'yaml';
import { fileError } from '../errors/dispatch-error.ts';
import { lineAt } from './json.ts';
import { pastLimit } from './limits.ts';
import { readPlainYaml } from './plain-yaml.ts';
import { type KeyPath, validate } from './validate.ts';
import { type Excess, excessOfData, excessOfText } from './yaml-limits.ts';

/**
 * Every scalar is read as text and the schema says what it means, so `after: 007` stays an id and `verify: true` stays
 * a command. A key with no value counts as absent. `skipped` lines of the file stand above `text`.
 */
export function parseYaml<S extends v.GenericSchema>(
  text: string,
  path: string,
  schema: S,
  skipped = 0,
): v.InferOutput<S> {
  const plain = readPlainYaml(text);
  if (plain) return validate(schema, plain, path, (keys) => readYaml(text, path, skipped).lineOf(keys));
  const { data, lineOf } = readYaml(text, path, skipped);
  return validate(schema, data, path, lineOf);
}

/** The same data, not yet checked, and the line on which each key stands. */
export function readYaml(text: string, path: string, skipped = 0): { data: unknown; lineOf(keys: KeyPath): number } {
  const lineOfOffset = (offset: number): number => skipped + lineAt(text, offset);
  const refuse = (excess: Excess | undefined): void => {
    if (excess) throw pastLimit(`${path}:${lineOfOffset(excess.offset)}`, excess.cause);
  };
  refuse(excessOfText(text));
  const document = yamlDocument(text);
  const [error] = document.errors;
  if (error) {
    const offset = Math.min(error.pos[0], text.trimEnd().length);
    const [faulty = ''] = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1);
    throw fileError(path, lineOfOffset(offset), `not valid YAML: ${error.message}`, hintFor(error.code, faulty));
  }
  refuse(excessOfData(document.contents));
  visit(document, {
    Map(_, map) {
      const key = repeatedKey(map);
      if (key)
        throw fileError(
          path,
          lineOfOffset(key.range?.[0] ?? 0),
          `not valid YAML: the key '${key.value}' is there twice`,
          'take one out',
        );
    },
  });
  // YAML takes a leading '!' for a tag and drops it, which would turn the check '! grep x' into its opposite.
  visit(document, (_, node) => {
    if (!isScalar(node) || !node.tag?.startsWith('!')) return;
    throw fileError(
      path,
      lineOfOffset(node.range?.[0] ?? 0),
      `YAML would drop the '${node.tag}' that this text begins with`,
      'put quotes around the text',
    );
  });
  visit(document, { Pair: (_, pair) => (isNothing(pair.value) ? visit.REMOVE : undefined) });
  const data = isNothing(document.contents) ? {} : toData(document, path, skipped + 1);
  return { data, lineOf: (keys) => lineOfOffset(offsetOf(document.contents, keys)) };
}

export function yamlDocument(text: string): Document.Parsed {
  return parseDocument(text, {
    schema: 'failsafe',
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  });
}

/** The library's own check for this takes quadratic time. */
export function repeatedKey({ items }: YAMLMap): Scalar | undefined {
  const seen = new Set<unknown>();
  return items
    .map(({ key }) => key)
    .filter(isScalar)
    .find(({ value }) => seen.size === seen.add(value).size);
}

/** `offset`, less the blanks before it. To YAML, a no-break space is no blank. */
export function endOfContent(text: string, offset: number): number {
  let end = Math.min(offset, text.length);
  while (end > 0 && ' \t\r\n'.includes(text.charAt(end - 1))) end--;
  return end;
}

export function isNothing(node: unknown): boolean {
  return node === null || (isScalar(node) && node.type === 'PLAIN' && /^(|~|null)$/.test(String(node.value ?? '')));
}

function hintFor(code: string, line: string): string {
  if (code === 'TAB_AS_INDENT') return 'indent with spaces';
  if (line.includes('\xa0')) return 'the line has a no-break space; type a plain one';
  if (line.startsWith('```')) return 'take out the lines of the code fence';
  return "put quotes around text that has ':', '#' or '['";
}

function toData(document: Document, path: string, line: number): unknown {
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    // An alias with no anchor, or a merge of what is no map.
    throw fileError(path, line, `not valid YAML: ${error instanceof Error ? error.message : error}`);
  }
}

/** Where the deepest of the keys that is present begins. */
function offsetOf(node: unknown, [key, ...rest]: KeyPath): number {
  const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
  const child = isSeq(node) && typeof key === 'number' ? node.items[key] : pair?.value;
  const start = pair?.key ?? child;
  return isNode(start) ? offsetOf(child, rest) || (start.range?.[0] ?? 0) : 0;
}
