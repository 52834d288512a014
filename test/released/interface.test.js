import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { offered, promised } from './interface.js';

const [now, before] = [await offered(), promised()];

test('every command, flag, key, field, tool and export that was released is still there', () => {
  assert.equal(
    before.filter((line) => !now.includes(line)),
    [],
  );
});

test('whatever is new has been added to the list', () => {
  assert.equal(
    now.filter((line) => !before.includes(line)),
    [],
    'run: node --import tsx test/released/interface.js',
  );
});

test.run();
