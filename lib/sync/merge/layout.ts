/** Puts entries from both sides into our container, in its style. */
import type { Container, Entry } from './node.ts';
import type { Sides } from './order.ts';

/** An entry of the result. Its text is as its own side had it. */
export interface Merged extends Omit<Entry, 'node'> {
  readonly text: string;
  readonly value: string;
}

export function asMerged({ node: { text, value }, ...entry }: Entry): Merged {
  return { ...entry, text, value };
}

/** Comments and spacing. Where both changed them, ours are kept, with the comment lines that they added. */
export function mergeRemarks({ base, ours, theirs }: Sides<string>): string {
  if (ours === base || ours === theirs) return theirs;
  if (theirs === base) return ours;
  const known = new Set([...linesOf(base), ...linesOf(ours)]);
  const added = theirs.split('\n').filter((line) => isComment(line) && !known.has(line.trim()));
  if (added.length === 0) return ours;
  const last = ours.lastIndexOf('\n');
  if (last < 0) return theirs.includes('\n') ? theirs : ours + added.join('');
  return `${ours.slice(0, last)}\n${added.join('\n')}${ours.slice(last)}`;
}

/** One of their entries, as it must be written among ours. */
export function adopt(entry: Merged, own: Container, theirs: Container, mayShift: boolean): Merged {
  const [from, to] = [theirs.indent, own.indent];
  const shift = (text: string): string =>
    !mayShift || from === undefined || to === undefined || from === to ? text : text.replaceAll(`\n${from}`, `\n${to}`);
  const head = own.kind === 'list' && own.isFlow !== theirs.isFlow ? (own.isFlow ? '' : '- ') : entry.head;
  return { ...entry, head: shift(head), lead: shift(entry.lead), text: shift(entry.text) };
}

export function joinEntries(own: Container, entries: readonly Merged[], open: string, close: string): string {
  const [first, second] = own.entries;
  const { indent } = own;
  const leads = new Set(own.entries.slice(1).map(({ lead }) => lead));
  const lines = entries.map(({ lead, head, text, trail }, at) => {
    const isLast = at === entries.length - 1;
    const comma = own.isFlow && (!isLast || own.hasLastComma) ? ',' : '';
    const isBare = lead.trim() === '';
    // The first entry of a block may share the line of its dash, or the header of its table.
    if (!own.isFlow && at === 0 && isBare && first?.lead === '') return head + text + trail;
    if (!own.isFlow && head + text === '') return trail;
    const inline = at === 0 ? (first?.lead ?? '') : (second?.lead ?? ' ');
    // Several of a list's entries may share each of its lines.
    const isPlaced = lead.includes('\n') || (own.isFlow && leads.has(lead));
    const placed = indent === undefined ? (isBare ? inline : lead) : isPlaced ? lead : `\n${indent}`;
    return placed + head + text + comma + trail;
  });
  return open + lines.join('') + close;
}

export function isComment(line: string): boolean {
  return /^\s*(#|\/\/|\/\*|\*)/.test(line);
}

function linesOf(text: string): string[] {
  return text.split('\n').map((line) => line.trim());
}
