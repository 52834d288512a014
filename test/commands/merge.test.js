import { readdirSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const subjects = (project, branch = 'trunk') => project.git('log', '--format=%s', branch).split('\n');

test('merge makes one commit for each task, once', () => {
  const project = new TestProject({ config: 'retries: 0\n' });
  project.finish('a', ['touch a1; git add a1; git commit -qm wip', 'touch a2']);
  project.finish('b', 'echo more >> README.md');
  project.finish('broken', 'false');
  assert.match(project.ok('merge', '--all', '--dry-run'), /^a\tdone\t-\tfeat: task a\nb\tdone/);
  assert.equal(subjects(project), ['first']);
  assert.equal(
    project.json('merge', '--all').map(({ outcome }) => outcome),
    ['merged', 'merged'],
  );
  assert.equal(subjects(project), ['docs: task b', 'feat: task a', 'first']);
  assert.is(project.git('log', '-1', '--format=%(trailers:key=Dispatch-Task,valueonly)'), 'b');
  assert.equal(
    project.json('merge', 'a', 'b').map(({ outcome }) => outcome),
    ['already', 'already'],
  );
  assert.equal(
    [subjects(project).length, project.status('a').state, project.ok('diff', '--name-only', 'a')],
    [3, 'merged', 'a1\na2'],
  );
  project.ok('wait', 'a', 'b');
});

test('one task that cannot be merged does not hold up the others', () => {
  const project = new TestProject();
  project.brief('fresh', 'true');
  project.finish('good', 'touch f');
  assert.match(project.fails(1, /cannot merge 'fresh': it is new/, 'merge', 'fresh', 'good').stdout, /^good\tmerged/);
});

test("the user's staged and unstaged edits are kept; one that collides is named, and nothing changes", () => {
  const project = new TestProject({ files: { staged: '', unstaged: '' } });
  project.git('config', 'merge.autoStash', 'true');
  project.git('config', 'branch.trunk.mergeOptions', '--no-ff --squash');
  project.finish('a', 'echo task >> README.md; echo task > new');
  for (const name of ['staged', 'unstaged', 'README.md', 'new']) project.write(name, 'mine\n');
  project.git('add', 'staged');
  project.fails(1, /cannot merge 'a': 'README.md', 'new' have uncommitted changes\nhint: commit them/, 'merge', 'a');
  assert.equal(
    [project.read('README.md'), project.read('new'), project.status('a').state],
    ['mine\n', 'mine\n', 'done'],
  );
  project.sh('git checkout README.md; rm new');
  project.ok('merge', 'a');
  assert.equal([project.git('status', '--porcelain'), project.read('new')], ['M  staged\n M unstaged', 'task\n']);
});

test('an ignored file of the user is not overwritten', () => {
  const project = new TestProject({ files: { '.gitignore': 'local\n' } });
  project.finish('a', 'echo task > local; git add -f local');
  project.write('local', 'mine');
  project.fails(1, /local/, 'merge', 'a');
  assert.equal([project.read('local'), project.status('a').state], ['mine', 'done']);
});

slow('the target is the branch at the time of queueing, checked out or not', () => {
  const project = new TestProject();
  project.finish('a', 'touch a');
  project.finish('b', 'touch b');
  project.git('checkout', '-qb', 'elsewhere');
  project.ok('merge', 'a', '-m', 'chore: my words');
  assert.equal(
    [subjects(project)[0], project.exists('a'), project.git('status', '--porcelain')],
    ['chore: my words', false, ''],
  );
  project.fails(1, /there is no branch 'trunk~1'/, 'merge', 'b', '--into', 'trunk~1');
  project.ok('merge', 'b', '--into', 'elsewhere');
  assert.ok(project.exists('b'));
});

test('a conflict changes nothing, and a resolution in the worktree is checked and merged', () => {
  const project = new TestProject();
  const { worktree } = project.finish('a', 'echo task > README.md', '--verify', 'grep task README.md');
  const tip = project.commit('mine', { 'README.md': 'mine\n' });
  project.fails(1, /conflicts with 'trunk' in 'README.md'/, 'merge', 'a');
  assert.equal([project.git('rev-parse', 'HEAD'), project.git('status', '--porcelain')], [tip, '']);
  project.sh('git merge trunk; echo mine and task > README.md; git commit -qam resolved', { cwd: worktree });
  assert.match(project.run(['merge', 'a']).stderr, /checking 'a'/);
  assert.is(project.read('README.md'), 'mine and task\n');
});

test('two tasks that pass alone and fail together do not both land', () => {
  const project = new TestProject({
    config: 'setup: touch ready\nverify: test -e ready && echo >> "$TEST_SCRATCH/checks" && ! test -e a -a -e b\n',
  });
  for (const id of ['a', 'b']) project.finish(id, `touch ${id}`);
  project.ok('merge', 'a');
  assert.is(project.read(project.scratch, 'checks'), '\n\n', 'a tree that was checked is not checked again');
  const { stderr } = project.fails(1, /cannot merge 'b': merged with 'trunk', .* exited with 1\n/, 'merge', 'b');
  assert.not.match(stderr, 'already fails');
  assert.equal(
    [project.exists('b'), project.status('b').state, readdirSync(project.path('.dispatch/worktrees'))],
    [false, 'done', ['a', 'b']],
  );
});

test('--no-squash keeps the commits', () => {
  const project = new TestProject();
  project.finish('a', ['touch 1; git add 1; git commit -qm one', 'touch 2; git add 2; git commit -qm two']);
  project.ok('merge', '--no-squash', 'a');
  project.git('merge-base', '--is-ancestor', 'dispatch/a', 'trunk');
  assert.match(project.git('log', '-1', '--format=%B'), 'Dispatch-Task: a');
});

for (const flags of [[], ['--no-squash']]) {
  test(`a base that is ahead of the target is not swallowed ${flags}`, () => {
    const project = new TestProject();
    project.git('checkout', '-qb', 'upstream');
    project.commit('theirs', { theirs: '' });
    project.git('checkout', '-q', 'trunk');
    project.finish('a', 'test -e theirs && touch own && git add own && git commit -qm own', '--base', 'upstream');
    project.ok('merge', 'a', ...flags);
    assert.is(project.git('ls-files'), 'README.md\nown');
    assert.equal(subjects(project).sort(), ['feat: task a', 'first', ...(flags.length ? ['own'] : [])]);
  });
}

test('a task that was squashed in by hand has nothing to add', () => {
  const project = new TestProject();
  project.finish('a', 'echo x > f');
  project.sh('git merge -q --squash dispatch/a && git commit -qm "by hand"');
  assert.match(project.ok('merge', 'a'), /^a\tmerged\t-\tnothing to add/);
  assert.equal(subjects(project), ['by hand', 'first']);
});

slow('merges that race land each task once', async () => {
  const project = new TestProject();
  for (const id of ['a', 'b']) project.finish(id, `touch ${id}`);
  const results = await Promise.all(['a', 'b', 'a', 'b', '--all'].map((what) => project.start(['merge', what]).exit));
  assert.equal(
    results.map(({ code, stderr }) => `${code}${stderr}`),
    ['0', '0', '0', '0', '0'],
  );
  assert.equal(subjects(project).sort(), ['feat: task a', 'feat: task b', 'first']);
  assert.is(project.git('status', '--porcelain'), '');
});

slow('a merge that was undone can be made again, and what it leaves out is named', () => {
  const project = new TestProject();
  const { worktree } = project.finish('a', 'echo x > f');
  project.ok('merge', 'a');
  project.git('reset', '-q', '--hard', 'HEAD~');
  project.write(`${worktree}/f`, 'by hand');
  assert.match(project.run(['merge', 'a']).stderr, /leaving out uncommitted changes to 'f'/);
  assert.equal([project.read('f'), project.json('merge', 'a')[0].outcome], ['x\n', 'already']);
});

test('a check that the project gained after the task was done must pass too', () => {
  const project = new TestProject();
  project.finish('a', 'touch f');
  project.write('.dispatch/config.yaml', 'verify: test ! -e f\n');
  project.fails(1, /'test ! -e f' exited with 1/, 'merge', 'a');
});

test('a target that is being rebased, here or in another worktree, is not moved', () => {
  const project = new TestProject();
  project.finish('x', 'touch x');
  const tip = project.commit('second', { second: '' });
  const rebase = 'git rebase --exec false HEAD~';
  project.sh(rebase);
  project.fails(1, /'trunk' is being rebased/, 'merge', 'x');
  project.sh(`git rebase --abort; git switch -c other; git worktree add ../side trunk && cd ../side && ${rebase}`);
  project.fails(1, /'trunk' is being rebased/, 'merge', 'x');
  assert.is(project.git('rev-parse', 'trunk'), tip);
});

test.run();
