/** Holds YAML to the limits: its text before it is parsed, and its aliases before they are expanded. */
import { isAlias, isCollection, isNode, isPair, isScalar, Lexer, Parser } from 'yaml';
import { LIMITS, moreThan, overSize } from './limits.ts';

export interface Excess {
  readonly offset: number;
  readonly cause: string;
}

interface Extent {
  readonly size: number;
  readonly depth: number;
}

const TOO_DEEP = `it is nested more than ${LIMITS.depth} deep`;
/** A text this short cannot exhaust the stack, so its depth can wait until it is parsed. */
const SHORT = 500;

export function excessOfText(text: string): Excess | undefined {
  if (text.length > LIMITS.yamlBytes) return { offset: 0, cause: `${overSize(LIMITS.yamlBytes)} of YAML` };
  if (text.length < SHORT) return undefined;
  const parser = new Parser();
  let count = 0;
  for (const token of new Lexer().lex(text)) {
    const { offset } = parser;
    Array.from(parser.next(token));
    // The stack also holds the document, and the scalar that is being read.
    if (parser.stack.length > LIMITS.depth + 2) return { offset, cause: TOO_DEEP };
    if (++count > LIMITS.yamlTokens) return { offset, cause: `it has ${moreThan(LIMITS.yamlTokens, 'YAML tokens')}` };
  }
  return undefined;
}

/** Measures what the data would be with each alias written out. */
export function excessOfData(root: unknown): Excess | undefined {
  /** Undefined while the anchor's own value is being measured. */
  const anchors = new Map<string, Extent | undefined>();
  let [aliases, excess]: [number, Excess | undefined] = [0, undefined];
  const measure = (node: unknown): Extent => {
    if (isPair(node)) return together([node.key, node.value].map(measure), 0);
    if (!isNode(node) || excess) return { size: 0, depth: 0 };
    const refuse = (cause: string): void => {
      excess ??= { offset: node.range?.[0] ?? 0, cause };
    };
    if (isAlias(node)) {
      const extent = anchors.get(node.source);
      if (!extent && anchors.has(node.source)) refuse(`the alias '*${node.source}' is inside its own anchor`);
      if (++aliases > LIMITS.yamlAliases) refuse(`it has ${moreThan(LIMITS.yamlAliases, 'aliases')}`);
      return extent ?? { size: 0, depth: 0 };
    }
    if (node.anchor) anchors.set(node.anchor, undefined);
    const extent = isCollection(node)
      ? together(node.items.map(measure), 1)
      : { size: 1 + (isScalar(node) ? String(node.value).length : 0), depth: 0 };
    if (node.anchor) anchors.set(node.anchor, anchors.get(node.anchor) ?? extent);
    if (extent.depth > LIMITS.depth) refuse(TOO_DEEP);
    if (extent.size > LIMITS.yamlBytes) refuse(`with its aliases written out, ${overSize(LIMITS.yamlBytes)}`);
    return extent;
  };
  measure(root);
  return excess;
}

function together(parts: readonly Extent[], own: number): Extent {
  return {
    size: parts.reduce((sum, { size }) => sum + size, own),
    depth: own + parts.reduce((most, { depth }) => Math.max(most, depth), 0),
  };
}
