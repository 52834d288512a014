import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withRoles } from '../support/project.js';
import { slow } from '../support/slow.js';

const learn = (lesson) =>
  `touch $DISPATCH_TASK; printf '%s\\n' '- ${lesson}' '- Both know this' > "$DISPATCH_TASK_DIR/lessons.md"`;

slow('the lessons of parallel tasks are added as they merge, each once, and those of other tasks are not', async () => {
  const project = new TestProject();
  project.ok('spawn', '--foreground', ...['a', 'b', 'c'].map((id) => project.brief(id, learn(`From ${id}`))));
  project.ok('discard', 'c');
  const merges = await Promise.all(['a', 'b'].map((id) => project.start(['merge', id]).exit));
  assert.equal(
    merges.map(({ code }) => code),
    [0, 0],
  );
  const lines = project.git('show', 'HEAD:.dispatch/memory.md').split('\n');
  assert.equal(lines.map((line) => line.replace(/ \(.\)$/, '')).sort(), ['- Both know this', '- From a', '- From b']);
  assert.equal([project.git('status', '--porcelain'), project.git('rev-list', '--count', 'HEAD')], ['', '3']);
});

slow('a memory that the user is editing gets its lessons in the working file, and the newest go into prompts', () => {
  const project = withRoles(
    { worker: 'touch f; dispatch tick' },
    { config: 'memory_limit: 60\n', files: { '.dispatch/memory.md': '- The oldest lesson\n' } },
  );
  project.finish('a', learn('Use the pool'));
  project.write('.dispatch/memory.md', '- The oldest lesson\r\n- Mine');
  project.ok('merge', 'a');
  assert.is(
    project.read('.dispatch/memory.md'),
    '- The oldest lesson\r\n- Mine\r\n- Use the pool (a)\r\n- Both know this (a)\r\n',
  );
  assert.is(project.git('show', '--format=', '--name-only'), 'a');
  project.settle(project.ok('brief', 'Next'));
  for (const role of ['worker', 'reviewer'])
    assert.match(project.prompts(role)[0], '<memory>\n- Mine\n- Use the pool (a)\n- Both know this (a)\n</memory>');
});

test.run();
