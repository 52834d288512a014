/** The words of a Markdown text, without its markup, its code or its front matter. */
import type { Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import type { Range } from './piece.ts';
import { CODE, type Prose, ProseWriter } from './prose.ts';

const FRONT_MATTER = /^(---|\+\+\+)[^\S\n]*\n(?:[\s\S]*?\n)??(?:\1|\.\.\.)[^\S\n]*(?=\n|$)/;
const MDX_MARKUP = /\{\/\*[\s\S]{0,2000}?\*\/\}|^[^\S\n]*<\/?[A-Z][^<>]*>[^\S\n]*$/gm;
const TABLE_RULE = /^[ \t>]*(?:\|[ \t]*)?:?-+:?[ \t]*\|/m;

export interface Markdown extends Prose {
  /** Front matter and blocks of code, in the source. */
  readonly blocks: readonly Range[];
  /** Code within a line. */
  readonly snippets: readonly Range[];
}

export function readMarkdown(source: string, isMdx = false): Markdown {
  const front = FRONT_MATTER.exec(source)?.[0] ?? '';
  const [writer, snippets, blocks] = [new ProseWriter(), [] as Range[], front ? [{ start: 0, end: front.length }] : []];
  const blank = (text: string): string => text.replace(/./g, ' ');
  const body = source.slice(front.length);
  // In MDX, what a component holds is Markdown, however far it is indented.
  const tree = isMdx
    ? fromMarkdown(blank(front) + body.replace(MDX_MARKUP, blank), {
        extensions: [{ disable: { null: ['codeIndented', 'htmlFlow'] } }],
      })
    : fromMarkdown(blank(front) + body);
  const stack: { node: Nodes | 'paragraph' | 'heading'; inTable: boolean }[] = [{ node: tree, inTable: false }];
  for (let item = stack.pop(); item; item = stack.pop()) {
    const { node, inTable } = item;
    if (typeof node === 'string') {
      writer.endPart(node);
      continue;
    }
    const [start = 0, end = 0] = [node.position?.start.offset, node.position?.end.offset];
    const raw = source.slice(start, end);
    if (
      node.type === 'code' ||
      (node.type === 'paragraph' && /^(import .* from ['"]|export (const|default) )/.test(raw))
    )
      blocks.push({ start, end });
    else if (node.type === 'inlineCode') {
      snippets.push({ start, end });
      writer.add(CODE, start, end);
    } else if (node.type === 'break' || (node.type === 'html' && /^<br/i.test(raw))) writer.add(' ', start, end);
    else if (node.type === 'text') addText(writer, node.value, raw, start, inTable);
    else if ('children' in node) {
      if (node.type === 'paragraph' || node.type === 'heading') stack.push({ node: node.type, inTable });
      const isTable = inTable || (node.type === 'paragraph' && TABLE_RULE.test(raw));
      for (const child of node.children.toReversed()) stack.push({ node: child, inTable: isTable });
    }
  }
  return { ...writer.finish(), blocks, snippets };
}

/** `value` is `raw` less its escapes and the marks that begin its later lines, and with its entities decoded. */
function addText(writer: ProseWriter, value: string, raw: string, start: number, inTable: boolean): void {
  let read = 0;
  for (let at = 0; at < value.length; at++) {
    const unit = value.charAt(at);
    const entity = raw[read] === '&' ? /^&#?\w{1,32};/.exec(raw.slice(read, read + 35))?.[0] : undefined;
    const isDecoded = entity !== undefined && !value.startsWith(entity, at);
    const from = isDecoded ? read : Math.max(read, raw.indexOf(unit, read));
    read = from + (isDecoded ? entity.length : 1);
    if (inTable && /[|\n]/.test(unit)) writer.endPart('paragraph');
    else writer.add(unit, start + from, start + read);
  }
}
