export type Keys = Readonly<Record<string, unknown>>;

const ADDITIVE = ['after', 'verify'];

/** A later layer takes the place of an earlier one, but `after` and `verify` add up. */
export function mergeKeys(layers: readonly (Keys | undefined)[]): Keys {
  const merged = new Map<string, unknown>();
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    if (value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    merged.set(key, ADDITIVE.includes(key) ? [...new Set([merged.get(key) ?? [], value].flat())] : value);
  }
  return Object.fromEntries(merged);
}
