import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { capture, captureStream } from '../../lib/process/capture.ts';
import { isAlive, kill, until } from '../support/project.js';

const env = { PATH: process.env.PATH };

test('a program may leave its input unread, and one that is missing rejects', async () => {
  const { code, stdout, stderr } = await capture('sh', ['-c', 'echo a; echo b >&2; exit 3'], {
    env,
    input: Buffer.alloc(1 << 22),
  });
  assert.equal([code, String(stdout), String(stderr)], [3, 'a\n', 'b\n']);
  assert.is(await capture('no-such-program', [], { env, input: 'x' }).catch((error) => error.code), 'ENOENT');
  assert.is(
    await captureStream('no-such-program', [], { env })
      .next()
      .catch((error) => error.code),
    'ENOENT',
  );
});

test('at its time limit it has failed, though it exited with 0 and only a child holds the pipe', async () => {
  const { code, stdout } = await capture('sh', ['-c', 'sleep 600 & echo $!'], { env, timeoutMs: 1000 });
  if (Number(stdout) > 0) kill(Number(stdout));
  assert.is(code, null);
});

test('a reader that stops early ends the program', async () => {
  const output = captureStream('sh', ['-c', 'echo $$; exec sleep 600'], { env });
  const pid = Number((await output.next()).value);
  assert.ok(isAlive(pid));
  await output.return();
  await until(() => !isAlive(pid));
});

test.run();
