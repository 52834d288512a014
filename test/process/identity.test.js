import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { identify, livenessOf } from '../../lib/process/identity.ts';

test('a process is alive until it ends', async () => {
  const child = spawn('cat');
  const identity = identify(child.pid);
  assert.is(livenessOf(identity), 'alive');
  child.stdin.end();
  await once(child, 'exit');
  assert.is(livenessOf(identity), 'dead');
});

test('a pid alone is not an identity', () => {
  const me = identify(process.pid);
  assert.is(livenessOf({ ...me, start: '1' }), 'dead', 'the pid was used again');
  assert.is(livenessOf({ ...me, namespace: 'pid:[1]' }), 'unknown', 'another sandbox');
  assert.is(livenessOf({ ...me, boot: 'other', host: 'elsewhere' }), 'unknown', 'another host');
  if (me.boot) assert.is(livenessOf({ ...me, boot: 'earlier' }), 'dead', 'before a reboot');
});

const HIDE_PROC = ['-rm', 'sh', '-c', 'mount -t tmpfs none /proc && exec "$@"', 'sh'];
const canHide = spawnSync('unshare', [...HIDE_PROC, 'true']).status === 0;

(canHide ? test : test.skip)(
  'with no /proc and a ps that fails, nothing alive is taken for dead, and a group is ended',
  () => {
    const script = `
    const { identify, livenessOf } = await import('${import.meta.resolve('../../lib/process/identity.ts')}');
    const { endProcesses } = await import('${import.meta.resolve('../../lib/process/descendants.ts')}');
    const child = (await import('node:child_process')).spawn('cat', { detached: true });
    const identity = identify(child.pid);
    const before = livenessOf(identity);
    await endProcesses('none', [child.pid]);
    console.log(before, livenessOf(identity), child.signalCode);
    child.stdin.end();`;
    const node = [process.execPath, ...process.execArgv, '--input-type=module', '-e', script];
    const { stdout, stderr } = spawnSync('unshare', [...HIDE_PROC, ...node], { encoding: 'utf8', timeout: 60_000 });
    assert.is(stdout, 'unknown dead SIGTERM\n', stderr);
  },
);

test.run();
