// A damaged text is read, or refused in words. SEED=N picks a seed, and ROUNDS=N tries N times as many.
import { test } from 'uvu';
import { DispatchError } from '../../lib/errors/dispatch-error.ts';
import { damaged } from '../support/damage.js';
import { PARSERS } from '../support/parsers.js';
import { forSeeds } from '../support/random.js';

for (const [name, { sample, read }] of Object.entries(PARSERS)) {
  test(`${name}: no damage makes it crash, or give what cannot be`, async () => {
    await read(sample);
    await forSeeds(30, async (random) => {
      const text = damaged(random, sample);
      try {
        await read(text);
      } catch (error) {
        if (error instanceof DispatchError) return;
        error.message += ` for ${JSON.stringify(text)}`;
        throw error;
      }
    });
  });
}

test.run();
