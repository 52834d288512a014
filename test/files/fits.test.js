import { test } from 'uvu';
import * as assert from 'uvu/assert';
import * as v from 'valibot';
import { quickTest } from '../../lib/files/fits.ts';
import { Result } from '../../lib/task/formats.ts';
import { generator } from '../support/random.js';

const RESULT = {
  ...{ version: 1, run: 1, state: 'done', reason: null, detail: 'fine', retry: false, model: 'm', backend: 'b' },
  ...{ worktree: null, branch: null, target: null, base: null, commit: 'a'.repeat(40), message: null, session: null },
  ...{ started: '2030-01-01T00:00:00Z', finished: '2030-01-01T00:00:01.5Z', ignored: ['x'] },
  gates: [{ name: 'plan', passed: true, detail: null, log: 'l' }],
  usage: { input_tokens: 1, output_tokens: null, cost_usd: 0.5 },
};
const VALUES = [undefined, null, -1, 0, 1, 1.5, '', 'done', 'x', true, [], [1], ['x'], {}];

test('a quick yes is given only where valibot would give the same data back', () => {
  const [fits, random] = [quickTest(Result), generator(1)];
  assert.ok(fits(RESULT));
  const answers = { true: 0, false: 0 };
  for (let round = 0; round < 5000; round++) {
    const copy = structuredClone(RESULT);
    const part = [copy, copy, copy.gates[0], copy.usage][random(4)];
    const keys = [...Object.keys(part), 'failure', 'unknown'];
    part[keys[random(keys.length)]] = VALUES[random(VALUES.length)];
    const data = JSON.parse(JSON.stringify(copy));
    answers[fits(data)]++;
    if (fits(data)) assert.equal(v.parse(Result, data), data);
  }
  assert.ok(answers.true > 500 && answers.false > 500, JSON.stringify(answers));
});

test('a schema that would change the data, or that it does not know, is a no', () => {
  assert.not(quickTest(v.object({ a: v.optional(v.string(), 'x') }))({}));
  assert.not(quickTest(v.pipe(v.string(), v.trim()))(' a'));
  assert.not(quickTest(v.pipe(v.string(), v.maxLength(1)))('ab'));
});

test.run();
