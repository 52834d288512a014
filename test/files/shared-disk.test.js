// What another machine's clock, and NFS's repeated calls, look like from here.

import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withLock } from '../../lib/files/lock.ts';
import { claim, claimDir, publish } from '../../lib/files/publish.ts';
import { scratchDir } from '../support/project.js';
import { slow } from '../support/slow.js';

slow('a lock is judged by whether its time moves, and not by what that time is', async () => {
  const [slow, fast] = [join(scratchDir(), 'slow'), join(scratchDir(), 'fast')];
  const stamp = (path, skew) => fs.utimesSync(`${path}.lock`, Date.now() / 1000 + skew, Date.now() / 1000 + skew);
  for (const path of [slow, fast]) fs.mkdirSync(`${path}.lock`);
  stamp(slow, -3600);
  stamp(fast, 3600);
  const holder = setInterval(() => stamp(slow, -3600), 500);
  const order = [];
  const waiting = withLock(slow, () => order.push('slow'));
  await withLock(fast, () => order.push('fast'));
  clearInterval(holder);
  order.push('released');
  fs.rmdirSync(`${slow}.lock`);
  await waiting;
  assert.equal(order, ['fast', 'released', 'slow']);
});

test('a link or a rename that is sent twice has still won, and one that lost has still lost', () => {
  const [dir, real] = [scratchDir(), { ...fs }];
  for (const name of ['linkSync', 'renameSync'])
    fs[name] = (...args) => {
      real[name](...args);
      real[name](...args);
    };
  syncBuiltinESMExports();
  try {
    publish(join(dir, 'a'), '1');
    const claims = ['1', '2'].flatMap((text) => [claim(join(dir, 'b'), text), claimDir(join(dir, 'c'), { d: text })]);
    assert.equal(
      [claims, fs.readdirSync(dir)],
      [
        [true, true, false, false],
        ['a', 'b', 'c'],
      ],
    );
  } finally {
    Object.assign(fs, { linkSync: real.linkSync, renameSync: real.renameSync });
    syncBuiltinESMExports();
  }
});

test.run();
