/** From 1 to `count`, or the one that SEED names. */
export const seeds = (count) =>
  process.env.SEED ? [Number(process.env.SEED)] : Array.from({ length: count }, (_, at) => at + 1);

/** A linear congruential generator: it gives whole numbers below `bound`, the same for the same seed. */
export function generator(seed) {
  let state = seed * 7919;
  return (bound) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** Tries a property with each seed, and names the one that breaks it. ROUNDS multiplies their number. */
export async function forSeeds(count, property) {
  for (const seed of seeds(count * Number(process.env.ROUNDS ?? 1))) {
    try {
      await property(generator(seed));
    } catch (error) {
      error.message = `SEED=${seed}: ${error.message}`;
      throw error;
    }
  }
}
