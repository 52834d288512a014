import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

test('a diamond starts on unmerged work, is drawn, and merges in order with one commit each', () => {
  const project = new TestProject();
  project.brief('top', 'echo 1 > top');
  project.brief('left', 'echo 2 >> top; touch left', '--after', 'top');
  project.brief('right', 'test -e top -a ! -e left; touch right', '--after', 'top');
  project.brief('bottom', 'cat top left right > bottom', '--after', 'left', '--after', 'right');
  assert.is(
    project.ok('status', '--graph'),
    'top           new\n├─ left       new\n└─ right      new\n   └─ bottom  new  (also after left)',
  );
  assert.equal(project.json('status', '--graph').at(-1), { id: 'bottom', state: 'new', after: ['left', 'right'] });
  project.ok('spawn', '--foreground', 'bottom', 'right', 'left', 'top');
  project.ok('merge', '--all');
  const log = project.git('log', '--reverse', '--format=%s', '--name-only', 'trunk~4..').split(/\n+/).join(' ');
  assert.match(
    log,
    /^feat: task top top (feat: task left left top |feat: task right right ){2}feat: task bottom bottom$/,
  );
  assert.is(project.read('bottom'), '1\n2\n');
});

slow('parents that conflict block the child and name the files', () => {
  const project = new TestProject();
  for (const id of ['a', 'b']) project.finish(id, `echo ${id} > same`);
  const { state, reason, detail } = project.finish('child', 'cp same copy', '--after', 'a', '--after', 'b');
  assert.equal([state, reason], ['blocked', 'conflict']);
  assert.match(detail, /the work of 'b' conflicts .* in 'same'/);
  project.ok('merge', 'a');
  project.ok('retry', '--fresh', 'b');
  project.ok('wait', 'b');
  project.ok('retry', 'child');
  project.ok('wait', 'child');
  assert.is(project.git('show', 'dispatch/child:copy'), 'b');
});

slow('a failed parent holds its dependents, which say why, until it is retried', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.brief('a', 'test $DISPATCH_RUN = 002');
  project.brief('b', 'true', '--after', 'a');
  project.brief('c', 'true', '--after', 'b');
  project.ok('spawn', 'a', 'b', 'c');
  const { code, stdout } = project.run(['wait', 'b', 'c']);
  assert.equal(
    [code, stdout],
    [1, "b\tqueued\theld by 'a', which is failed\nc\tqueued\theld by 'b', which is held too\n"],
  );
  project.ok('retry', 'a');
  project.ok('wait', 'c');
});

test('every task of a circle is refused by name', () => {
  const project = new TestProject();
  for (const [id, parent] of [
    ['a', 'b'],
    ['b', 'a'],
    ['self', 'self'],
  ]) {
    project.write(project.task(id, 'plan.md'), '- [ ] $ true\n');
    project.write(project.task(id, 'brief.md'), `---\nafter: ${parent}\n---\n`);
  }
  const { stdout, stderr } = project.fails(
    2,
    /a\/brief.md: tasks wait for each other: a -> b -> a/,
    'spawn',
    'a',
    'b',
    'self',
  );
  assert.is(stdout, '');
  assert.match(stderr, /b\/brief.md: .*a -> b -> a[\s\S]*self -> self/);
});

slow('tasks start by priority, then by age', () => {
  const project = new TestProject({ config: 'workers: 1\n' });
  project.ok('spawn', project.brief('first', project.gate()));
  for (const [id, ...flags] of [['low', '--priority', 'low'], ['old'], ['new'], ['urgent', '--priority', 'critical']]) {
    project.ok('spawn', project.brief(id, 'echo $DISPATCH_TASK >> "$TEST_SCRATCH/order"', ...flags));
  }
  project.open();
  project.ok('wait');
  assert.is(project.read(project.scratch, 'order'), 'urgent\nold\nnew\nlow\n');
  project.fails(2, /the priority must be/, 'brief', 'x', '--priority', 'soon');
});

slow('tasks whose scopes overlap do not run together, and hold up no other', () => {
  const project = new TestProject();
  for (const [id, scope] of [
    ['a', 'src/**'],
    ['b', 'src/x.ts'],
    ['c', 'docs/**'],
  ])
    project.brief(id, project.gate(), '--scope', scope);
  assert.is(project.ok('spawn', 'a', 'b', 'c'), 'a\trunning\nb\tqueued\nc\trunning');
  project.open();
  project.ok('wait');
});

slow('a task that breaks the check of one merged meanwhile does not land, unless the target fails it too', () => {
  const project = new TestProject();
  project.finish('a', 'touch a', '--verify', 'test ! -e b');
  project.finish('b', 'touch b');
  assert.match(
    project.fails(1, /cannot merge 'b': .*'test ! -e b' exited with 1\n/, 'merge', '--all').stdout,
    /^a\tmerged/,
  );
  project.finish('c', 'touch c', '--verify', 'test ! -e poison');
  project.commit('spoilt', { poison: '', b: '' });
  project.fails(1, /'trunk' already fails it without this task/, 'merge', 'c');
  project.finish('d', 'touch d', '--base', 'trunk~2');
  project.ok('merge', 'd');
});

slow("a task may outdate an ancestor's check, though that one's result is damaged", () => {
  for (const isDamaged of [false, true]) {
    const project = new TestProject();
    project.finish('a', 'touch a', '--verify', 'test ! -e c');
    project.finish('b', 'touch b', '--after', 'a');
    project.finish('c', 'touch c', '--after', 'b');
    project.commit('meanwhile', { other: '' });
    project.ok('merge', 'a', 'b');
    if (isDamaged) project.write(project.task('a', 'result.json'), '{');
    assert.match(project.ok('merge', 'c'), /^c\tmerged/);
  }
});

test.run();
