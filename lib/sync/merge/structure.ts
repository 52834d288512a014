/**
 * Merges three versions of a file by its keys and items, from the text that each side wrote. The result is parsed again
 * and compared with what it should mean, so a slip in the layout can cost a conflict and never a wrong file.
 */
import { LIMITS } from '../../files/limits.ts';
import { adopt, asMerged, isComment, joinEntries, type Merged, mergeRemarks } from './layout.ts';
import { areUnlike, hasOnlyScalars, isRespelt, isSet, keysOf } from './lists.ts';
import { type Container, type Entry, type Format, meaningOf, type Node } from './node.ts';
import { bothReplaced, isOrderInDoubt, mapSides, mergeOrder, type Side, type Sides, survivors } from './order.ts';

export type Structured =
  | { readonly text: string; readonly value: string }
  /** `real`: both changed one thing. `doubt`: this merge cannot tell, though one by lines may. */
  | { readonly conflict: 'real' | 'doubt'; readonly text?: undefined };

class Conflict extends Error {
  readonly kind: 'real' | 'doubt';

  constructor(kind: Conflict['kind']) {
    super(kind);
    this.kind = kind;
  }
}

interface Rules {
  readonly mayShift: boolean;
  /** The side that wins where there is a conflict. */
  readonly prefer: Side | undefined;
}

type Versions = { readonly base: Entry | undefined; readonly ours: Entry; readonly theirs: Entry };

/** An empty base means that both have made the file. */
export function mergeStructure(format: Format, texts: Sides<string>, prefer?: Side): Structured {
  const styled = mapSides(texts, (text) => format.restyle?.(text, texts.ours) ?? text);
  const { base, ours, theirs } = mapSides(styled, (text) => parseFile(format, text));
  const isNew = texts.base.trim() === '';
  if (!ours || !theirs || (!base && !isNew)) return { conflict: 'doubt' };
  try {
    const root = mergeEntry(
      { base: isNew ? undefined : base, ours, theirs },
      { mayShift: format.mayShift, prefer },
      (entry) => entry,
    );
    const text = (root.lead + root.head + root.text + root.trail).replace(/^\n/, '');
    const isSound =
      parseFile(format, text)?.node.value === root.value && (prefer !== undefined || keepsComments(styled, text));
    return isSound ? { text, value: root.value } : { conflict: 'doubt' };
  } catch (error) {
    if (error instanceof Conflict) return { conflict: error.kind };
    throw error;
  }
}

/** Undefined if it is not valid, or is past the limits. */
export function parseFile(format: Format, text: string): Entry | undefined {
  const entry = tryParse(format, text);
  return entry === 'excess' ? undefined : entry;
}

/** Of a text that is past the limits, that is not known. */
export function isMalformed(format: Format, text: string): boolean {
  return tryParse(format, text) === undefined;
}

function tryParse(format: Format, text: string): Entry | 'excess' | undefined {
  if (text.length > LIMITS.mergedBytes) return 'excess';
  try {
    // The line break before it makes the first line like any other.
    return format.parse(`\n${text}`);
  } catch (error) {
    if (error instanceof RangeError) return 'excess';
    throw error;
  }
}

/** `fit` rewrites an entry of theirs for the container that it goes into. */
function mergeEntry({ base, ours, theirs }: Versions, rules: Rules, fit: (entry: Merged) => Merged): Merged {
  const [own, other, old] = [asMerged(ours), fit(asMerged(theirs)), base && fit(asMerged(base))];
  const remarks = (part: 'lead' | 'trail'): string => {
    if (theirs[part] === base?.[part]) return own[part];
    const was = ours[part] === base?.[part] ? ours[part] : (old?.[part] ?? ours[part].replace(/\S[\s\S]*/, '\0'));
    return mergeRemarks({ base: was, ours: own[part], theirs: other[part] });
  };
  const taking = (side: Merged): Merged => ({ ...side, lead: remarks('lead'), trail: remarks('trail') });
  const isSame = (a: Entry | undefined, b: Entry): boolean => a?.head === b.head && a.node.text === b.node.text;
  if (isSame(base, theirs) || isSame(ours, theirs)) return taking(own);
  if (isSame(base, ours)) return taking(other);

  const settle = (kind: Conflict['kind']): Merged => {
    if (theirs.node.value === ours.node.value || theirs.node.value === base?.node.value) return taking(own);
    if (ours.node.value === base?.node.value) return taking(other);
    if (!rules.prefer) throw new Conflict(kind);
    return taking(rules.prefer === 'ours' ? own : other);
  };
  const containers = asContainers(base?.node, ours.node, theirs.node);
  if (!containers)
    return settle(
      ours.node.text.includes('\n') && theirs.node.text.includes('\n') && base?.node.kind === 'scalar'
        ? 'doubt'
        : 'real',
    );
  if (containers.ours.entries.length === 0 && ours.node.value === base?.node.value) return taking(other);
  if (!base && ours.key && areUnlike(containers.ours, containers.theirs)) return settle('real');
  if (isListInDoubt(ours.key, containers)) return settle('doubt');
  const isAlike =
    containers.ours.isFlow === containers.theirs.isFlow && containers.ours.isFlow === containers.base.isFlow;
  const head =
    isAlike && old && theirs.head !== base?.head
      ? mergeRemarks({ base: ours.head === base?.head ? own.head : old.head, ours: own.head, theirs: other.head })
      : own.head;
  return taking({ ...own, head, ...mergeContainer(containers, rules, (text) => fit({ ...other, text }).text) });
}

/** Where there was nothing before, the base is an empty container. */
function asContainers(base: Node | undefined, ours: Node, theirs: Node): Sides<Container> | undefined {
  if (ours.kind === 'scalar' || theirs.kind !== ours.kind) return undefined;
  if (base?.kind === ours.kind) return { base, ours, theirs };
  const isEmpty = !base || ['null', '{}', '[]'].includes(base.value);
  return isEmpty
    ? {
        base: {
          ...theirs,
          entries: [],
          value: meaningOf(ours.kind, []),
          open: theirs.open.charAt(0),
          close: theirs.close.slice(-1),
        },
        ours,
        theirs,
      }
    : undefined;
}

function isListInDoubt(key: string, lists: Sides<Container>): boolean {
  const { base, ours, theirs } = lists;
  if (ours.kind === 'map' || new Set([base.value, ours.value, theirs.value]).size < 3) return false;
  const keys = mapSides(lists, keysOf);
  if (isSet(key, [base, ours, theirs])) return bothReplaced(keys) || isRespelt(keys);
  return hasOnlyScalars([base, ours, theirs]) || isOrderInDoubt(keys);
}

function mergeContainer(
  containers: Sides<Container>,
  rules: Rules,
  shift: (text: string) => string,
): Pick<Merged, 'text' | 'value'> {
  const keys = mapSides(containers, keysOf);
  const { base, ours, theirs } = mapSides(
    containers,
    (container) => new Map(keysOf(container).map((key, at) => [key, container.entries[at]])),
  );
  // A container that we have left empty has no layout of its own.
  const isBare = containers.ours.entries.length === 0 && containers.ours.isFlow && containers.theirs.isFlow;
  const frame = isBare ? containers.theirs : containers.ours;
  const fit = (entry: Merged): Merged => adopt(entry, frame, containers.theirs, rules.mayShift);
  const kept = survivors(keys);
  for (const [key, old] of base) {
    const [side, left] = ours.has(key) ? (['ours', ours.get(key)] as const) : (['theirs', theirs.get(key)] as const);
    if (kept.has(key) || !left || left.node.value === old?.node.value) continue;
    // One side has edited what the other has deleted.
    if (!rules.prefer) throw new Conflict('real');
    if (rules.prefer === side) kept.add(key);
  }
  const said = new Set([...ours].flatMap(([key, entry]) => (kept.has(key) ? commentsOf(entry?.lead) : [])));
  const moved = new Set(
    [...base.values()].flatMap((entry) => commentsOf(entry?.lead)).filter((line) => said.has(line)),
  );
  const entries = mergeOrder(keys, kept).flatMap((key) => {
    const [own, other] = [ours.get(key), theirs.get(key)];
    if (own) return other ? mergeEntry({ base: base.get(key), ours: own, theirs: other }, rules, fit) : asMerged(own);
    return other ? fit(asMerged(other)) : [];
  });
  const part = (name: 'open' | 'close'): string =>
    isBare ||
    frame.isFlow !== containers.theirs.isFlow ||
    (frame.indent === undefined) !== (containers.theirs.indent === undefined)
      ? frame[name]
      : mergeRemarks(
          mapSides(containers, (container) =>
            container === containers.ours ? container[name] : shift(container[name]),
          ),
        );
  return {
    text: joinEntries(frame, withoutRepeats(entries, moved), part('open'), part('close')),
    value: meaningOf(frame.kind, entries),
  };
}

/** A comment at the top is part of whichever entry comes first, and each side may have put another there. */
function withoutRepeats(entries: readonly Merged[], old: ReadonlySet<string>): Merged[] {
  const seen = new Set<string>();
  return entries.map((entry, at) => {
    const lines = entry.lead.split('\n').filter((line) => !(seen.has(line.trim()) && old.has(line.trim())));
    if (at === 0) for (const line of commentsOf(entry.lead)) seen.add(line);
    return { ...entry, lead: lines.join('\n') };
  });
}

function commentsOf(text = ''): string[] {
  return text
    .split('\n')
    .filter(isComment)
    .map((line) => line.trim());
}

function keepsComments({ base, ours, theirs }: Sides<string>, merged: string): boolean {
  const commentsIn = (text: string): string[] =>
    text.split('\n').flatMap((line) => {
      // A sign inside a string is followed by its closing quote.
      const sign = /(?<!\S)(#|\/\/)/g;
      sign.lastIndex = Math.max(line.lastIndexOf('"'), line.lastIndexOf("'")) + 1;
      const found = sign.exec(line);
      return found ? line.slice(found.index).trim() : [];
    });
  const known = new Set([base, merged].flatMap(commentsIn));
  return [ours, theirs]
    .flatMap(commentsIn)
    .every((comment) => known.has(comment) || base.includes(comment) || merged.includes(comment));
}
