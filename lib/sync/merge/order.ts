/** Three versions of a sequence of keys, none of which is in a version twice. */
export interface Sides<T> {
  readonly base: T;
  readonly ours: T;
  readonly theirs: T;
}

export type Side = 'ours' | 'theirs';

type Keys = Sides<readonly string[]>;

/** The keys that are kept, in our order unless only they have changed it. Where both added some, ours come first. */
export function mergeOrder(keys: Keys, kept: ReadonlySet<string>): string[] {
  const theyLead = !isReordered(keys.base, keys.ours) && isReordered(keys.base, keys.theirs);
  const [first, second] = theyLead ? [keys.theirs, keys.ours] : [keys.ours, keys.theirs];
  const [inFirst, inSecond] = [new Set(first), new Set(second)];
  const after = new Map<string | undefined, string[]>();
  let anchor: string | undefined;
  for (const key of second) {
    if (inFirst.has(key)) anchor = key;
    else after.get(anchor)?.push(key) ?? after.set(anchor, [key]);
  }
  const order: string[] = [];
  let waiting = after.get(undefined) ?? [];
  for (const key of first) {
    if (inSecond.has(key)) for (const each of waiting) order.push(each);
    if (inSecond.has(key)) waiting = after.get(key) ?? [];
    order.push(key);
  }
  return [...order, ...waiting].filter((key) => kept.has(key));
}

/** Both have put something else in the place of one key. */
export function bothReplaced({ base, ours, theirs }: Keys): boolean {
  const [inOurs, inTheirs] = [new Set(ours), new Set(theirs)];
  return (
    base.some((key) => !inOurs.has(key) && !inTheirs.has(key)) &&
    addedOnlyBy(ours, base, theirs).length > 0 &&
    addedOnlyBy(theirs, base, ours).length > 0
  );
}

/** Whether there is more than one order that both might have meant. */
export function isOrderInDoubt(keys: Keys): boolean {
  const { base, ours, theirs } = keys;
  const isSame = (a: readonly string[], b: readonly string[]): boolean => a.join('\0') === b.join('\0');
  if (isSame(ours, theirs) || isSame(base, ours) || isSame(base, theirs)) return false;
  if (isReordered(base, ours) || isReordered(base, theirs) || isReordered(ours, theirs)) return true;
  const places = (own: readonly string[], other: readonly string[]): Set<string | undefined> => {
    const [added, shared, found] = [
      new Set(addedOnlyBy(own, base, other)),
      new Set(other),
      new Set<string | undefined>(),
    ];
    let place: string | undefined;
    for (const key of own) {
      if (added.has(key)) found.add(place);
      if (shared.has(key)) place = key;
    }
    return found;
  };
  const [mine, yours, left] = [places(ours, theirs), places(theirs, ours), new Set([...ours, ...theirs])];
  const bothRemoved = base.some((key) => !left.has(key));
  return [...mine].some((place) => yours.has(place)) || (bothRemoved && mine.size + yours.size > 0);
}

/** A key that is in the base stays only if both have it. */
export function survivors({ base, ours, theirs }: Keys): Set<string> {
  const [inBase, inOurs, inTheirs] = [new Set(base), new Set(ours), new Set(theirs)];
  return new Set([...ours, ...theirs].filter((key) => !inBase.has(key) || (inOurs.has(key) && inTheirs.has(key))));
}

export function mapSides<T, U>({ base, ours, theirs }: Sides<T>, change: (side: T) => U): Sides<U> {
  return { base: change(base), ours: change(ours), theirs: change(theirs) };
}

/** Makes keys of texts that may repeat, by counting each. */
export function numbered(texts: readonly string[]): string[] {
  const seen = new Map<string, number>();
  return texts.map((text) => {
    seen.set(text, (seen.get(text) ?? 0) + 1);
    return `${seen.get(text)} ${text}`;
  });
}

function addedOnlyBy(own: readonly string[], base: readonly string[], other: readonly string[]): string[] {
  const known = new Set([...base, ...other]);
  return own.filter((key) => !known.has(key));
}

function isReordered(a: readonly string[], b: readonly string[]): boolean {
  const [inA, inB] = [new Set(a), new Set(b)];
  return a.filter((key) => inB.has(key)).join('\0') !== b.filter((key) => inA.has(key)).join('\0');
}
