/** Whether the order of a list carries meaning, and by what its items are told apart. */
import type { Container, Entry } from './node.ts';
import { numbered, type Sides } from './order.ts';

const ORDERED_KEY =
  /(^|[^a-z])(args|argv|arguments|command|commands|cmd|entrypoint|exec|run|scripts?|steps|stages|pipeline|flags|extends|middlewares?|order)"?$|flags"?$|[a-z](Args|Arguments|Commands?|Flags|Order)"?$/;
const NAMING_KEY = /^"?(id|name|matcher|label|key|uses|repo|package-ecosystem|run|command|type)"?$/;

/** Claude Code's hooks run side by side, and so do Dependabot's updates. */
const UNORDERED_ITEM_KEY = /^"?(matcher|hooks|package-ecosystem)"?$/;
const KIND_KEY = /^"?(type|command|url|httpUrl|image|build|uses|run|path|git)"?$/;

/** Items whose order means nothing, such as permissions. `key` is the one that the list stands under. */
export function isSet(key: string, lists: readonly Container[]): boolean {
  // An option may own the word after it, and a negation undoes what is before it.
  const isPlain = ({ node }: Entry): boolean =>
    node.kind === 'scalar'
      ? !/^(\{|"(--?\w|!))/.test(node.value)
      : node.entries.some((inner) => UNORDERED_ITEM_KEY.test(inner.key)) &&
        !node.entries.some((inner) => /^"?repo"?$/.test(inner.key));
  return !ORDERED_KEY.test(key) && lists.every(({ entries }) => entries.every(isPlain));
}

export function hasOnlyScalars(lists: readonly Container[]): boolean {
  return lists.every(({ entries }) =>
    entries.every(({ node }) => node.kind === 'scalar' && !node.value.startsWith('{')),
  );
}

/** A map in a list goes by its name, as do `NAME=value` and `name>=1.0`, so that it is still itself once it has been edited. */
export function keysOf({ kind, entries }: Container): string[] {
  if (kind === 'map') return numbered(entries.map(({ key }) => key));
  const names = entries.map(({ node }) => {
    if (node.kind === 'scalar')
      return /^("[a-z_][\w.-]*)(\[[\w, ]*\])? ?([<>~!=]=|[<>=])/i.exec(node.value)?.[1]?.concat('"');
    const naming =
      node.kind === 'map'
        ? node.entries.filter(({ key, node: inner }) => NAMING_KEY.test(key) && inner.kind === 'scalar')
        : [];
    const best = naming.find(({ key }) => /^"?(id|name)"?$/.test(key)) ?? naming[0];
    return best && `${best.key}=${best.node.value.replace(/@[\w.-]+"$/, '')}`;
  });
  const counts = new Map<string | undefined, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  const isUnique = (name: string | undefined): name is string => name !== undefined && counts.get(name) === 1;
  return numbered(names.map((name, at) => (isUnique(name) ? name : (entries[at]?.node.value ?? ''))));
}

/** One side has dropped an item that the other has only spelt anew. */
export function isRespelt({ base, ours, theirs }: Sides<readonly string[]>): boolean {
  const letters = (key: string): string => key.replace(/[^\p{L}\p{N}]/gu, '');
  const [inBase, inOurs, inTheirs] = [new Set(base), new Set(ours), new Set(theirs)];
  const added = new Set(
    [...ours, ...theirs].filter((key) => !inBase.has(key) && inOurs.has(key) !== inTheirs.has(key)).map(letters),
  );
  return base.some((key) => !inOurs.has(key) && !inTheirs.has(key) && added.has(letters(key)));
}

/** Two new maps of one name that are different things, such as a server with a command and one with a URL. */
export function areUnlike(ours: Container, theirs: Container): boolean {
  const hasOwnKind = (own: Container, other: Container): boolean =>
    own.entries.some(
      ({ key, node }) =>
        node.kind === 'scalar' && KIND_KEY.test(key) && !other.entries.some((each) => each.key === key),
    );
  return hasOwnKind(ours, theirs) && hasOwnKind(theirs, ours);
}
