import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readEvents, readTranscript } from '../../lib/backends/transcript.ts';
import { scratchDir } from '../support/project.js';
import { FAILURES, STREAMS } from '../support/streams.js';

const USAGE = {
  claude: [10, 4, 0.5, 2],
  codex: [10, 4, null],
  gemini: [10, 4, null],
  opencode: [10, 4, 0.5, 2],
  cursor: [10, 4, null, 2],
};

function transcriptOf(backend, stream) {
  const dir = scratchDir();
  writeFileSync(join(dir, 'stdout.log'), stream);
  return readTranscript(dir, backend);
}

for (const backend of Object.keys(STREAMS)) {
  test(`the stream of ${backend} gives its last message, session and usage`, () => {
    const { message, session, error, usage } = transcriptOf(backend, STREAMS[backend]);
    assert.equal([message, session, error], ['I gave up.', 's1', null]);
    assert.equal(Object.values(usage), USAGE[backend] ?? [null, null, null]);
  });

  test(`a failure of ${backend} is read from its structured error`, () => {
    assert.is(transcriptOf(backend, FAILURES[backend]).error, 'Out of credit');
  });

  test(`a line that ${backend} would not write is text, or nothing`, () => {
    assert.equal(readEvents(backend, '{"type": cut sh'), [{ type: 'text', text: '{"type": cut sh' }]);
    assert.equal(readEvents(backend, '{"type":"new-kind","message":7}'), []);
    assert.is(transcriptOf(backend, 'plain\nwords\n').message, 'plain\nwords');
  });
}

test.run();
