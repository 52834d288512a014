import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cursor } from '../../lib/backends/cursor.ts';

const ended = (result) =>
  cursor.read({ type: 'tool_call', subtype: 'completed', tool_call: { shellToolCall: { args: {}, result } } });

test('a role that only reads asks, and is not forced', () => {
  const flags = (readOnly) => cursor.prepare({ readOnly, cwd: '/work' }).args.join(' ');
  assert.match(flags(true), '--mode ask');
  assert.not.match(flags(true), '--force');
  assert.match(flags(false), '--force');
  assert.not.match(flags(false), '--mode');
});

test("a command's output is read, and its exit code says whether it failed", () => {
  for (const [result, text, failed] of [
    [{ success: { exitCode: 0, stdout: 'a\n', stderr: 'b\n' } }, 'a\nb\n', false],
    [{ success: { stdout: 'a\n', stderr: 'b\n', interleavedOutput: 'b\na\n' } }, 'b\na\n', false],
    [{ success: { exitCode: 1, stderr: 'no' } }, 'no', true],
    [{ rejected: { reason: 'denied' } }, '{"rejected":{"reason":"denied"}}', true],
  ])
    assert.equal(ended(result), [{ type: 'output', text, failed }]);
});

test.run();
