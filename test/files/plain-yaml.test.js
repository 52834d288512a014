import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readPlainYaml } from '../../lib/files/plain-yaml.ts';
import { readYaml } from '../../lib/files/yaml.ts';
import { generator } from '../support/random.js';

test("a usual brief's front matter is read the short way", () => {
  assert.equal(
    readPlainYaml('\nafter: [a-1, b.2]\nscope: []\nmode: fix\nverify:\n  - npm test && ls "a b"\n  - 007\n'),
    {
      after: ['a-1', 'b.2'],
      scope: [],
      mode: 'fix',
      verify: ['npm test && ls "a b"', '007'],
    },
  );
});

test('whatever is read the short way is what the library reads', () => {
  const random = generator(1);
  const pick = (choices) => choices[random(choices.length)];
  const some = (most, make) => Array.from({ length: 1 + random(most) }, make);
  const odd = [...Array.from({ length: 128 }, (_, code) => String.fromCharCode(code)), ...'\xa0\x85\u2028é'];
  const rarely = (usual) => (random(10) === 0 ? pick(odd) : pick(usual));
  const words = () => some(3, () => rarely(['a', 'b', '7', 'null', 'true', ' ', '-', '...', ' - '])).join('');
  const values = [
    () => ` ${words()}`,
    () => ` [${some(3, words).join(pick([',', ', ', ' , ']))}]`,
    () => some(2, () => `\n${rarely(['  ', '  ', '  ', '   '])}- ${words()}`).join(''),
  ];
  let taken = 0;
  for (let turn = 0; turn < 50_000; turn++) {
    const text = some(
      2,
      () => `${rarely(['a', 'b_c', 'null', 'constructor'])}:${pick(values)()}${rarely(['\n'])}`,
    ).join('');
    const plain = readPlainYaml(text);
    if (!plain) continue;
    taken++;
    assert.is(JSON.stringify(plain), JSON.stringify(readYaml(text, 'file').data), JSON.stringify(text));
  }
  assert.ok(taken > 2000, `only ${taken} were plain`);
});

test.run();
