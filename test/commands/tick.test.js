import { readFileSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { TestProject } from '../support/project.js';

function withPlan(plan) {
  const project = new TestProject({ git: false });
  project.write(project.task('t', 'plan.md'), plan);
  project.env.DISPATCH_TASK_DIR = project.task('t');
  return project;
}

test('tick marks the first open item, or the one named, with its remark below', () => {
  const project = withPlan('# T\n- [x] a\n1. [~] b\n   more\n- [ ] c\n- [ ] d');
  assert.is(project.ok('tick', '--note', 'two\n- [ ] lines'), 't\tdone\t2/4\tb');
  project.ok('tick', '4', '--error', 'no');
  project.ok('tick', '--blocked', 'why');
  assert.is(
    project.read(project.task('t', 'plan.md')),
    '# T\n- [x] a\n1. [x] b\n   > Note: two - [ ] lines\n   more\n- [?] c\n  > Blocked: why\n- [!] d\n  > Error: no',
  );
  assert.equal(
    project.json('tick').map(({ number }) => number),
    [3],
  );
});

test('tick says what it cannot do', () => {
  const project = withPlan('- [x] a\n');
  project.fails(1, /already ticked/, 'tick');
  project.fails(2, /no item 2\nhint: .*1 to 1/, 'tick', '2');
  project.fails(2, /must be a whole number/, 'tick', 'first');
  project.fails(2, /'--blocked' does not go with '--error'/, 'tick', '--blocked', 'a', '--error', 'b');
  new TestProject().fails(2, /not inside a task/, 'tick');
});

test('ticks that race are all kept', async () => {
  const project = withPlan('- [ ] x\n'.repeat(8));
  await Promise.all(Array.from({ length: 8 }, () => project.start(['tick']).exit));
  assert.is(project.read(project.task('t', 'plan.md')), '- [x] x\n'.repeat(8));
});

test('tick hands over a note once', () => {
  const project = withPlan('- [ ] a\n- [ ] b\n');
  project.write(project.task('t', 'notes/001.md'), 'Use tabs\n');
  assert.match(project.run(['tick']).stderr, 'a note from the user: Use tabs');
  assert.is(project.run(['tick']).stderr, '');
});

for (const [name, encode] of Object.entries(ENCODINGS)) {
  test(`tick changes one box of a plan in ${name}, and no other byte`, () => {
    const plan = '# Café\n\n```\n- [ ] no\n```\n- [ ] “quoted” €  \n- [ ] next\n';
    const project = withPlan(encode(plan));
    assert.is(project.ok('tick'), 't\tdone\t1/2\t“quoted” €');
    assert.equal([...readFileSync(project.task('t', 'plan.md'))], [...encode(plan.replace('[ ] “', '[x] “'))]);
  });
}

test.run();
