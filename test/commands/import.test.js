import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const graph = (project, ...names) =>
  Object.fromEntries(project.json('brief', '--from', ...names).map(({ id, after }) => [id, after]));
const brief = (project, id) => project.read(project.task(id, 'brief.md'));

slow('a spec runs with one command, in order and side by side, and merges with its boxes ticked', () => {
  const meet = (me, other) =>
    `touch "$TEST_SCRATCH/${me}"; until [ -e "$TEST_SCRATCH/${other}" ]; do sleep 0.02; done; cp a ${me}`;
  const items = ['$ echo 1 > a', `(P) $ ${meet('b', 'c')}`, `(P) $ ${meet('c', 'b')}`, '(I) $ cat b c > d'];
  const spec = (mark) =>
    `\uFEFF# Café\r\n\r\n- [ ] a goal\r\n\r\n## Tasks\r\n\r\n${items.map((item) => `* [${mark}] ${item}  \r\n`).join('')}`;
  const project = new TestProject({ files: { 'spec.md': spec(' ') } });
  assert.is(project.ok('run', 'spec.md').split('\n').length, 4);
  project.ok('run', 'spec.md', '--merge');
  assert.equal(
    [project.read('d'), project.read('spec.md'), project.git('status', '--porcelain')],
    ['1\n1\n', spec('x'), ''],
  );
  assert.equal(
    project.git('log', '-4', '--format=', '--numstat', '--', 'spec.md').split('\n'),
    Array(4).fill('1\t1\tspec.md'),
  );
  assert.is(project.fails(0, /no task is open/, 'run', 'spec.md').stdout, '');
});

test('a spec gives order, shared context and settings, and importing again adds only what is new', async () => {
  const project = new TestProject();
  const head = '---\nverify: make\nowner: me\n---\n# Search\n\nUse the index.\n\n';
  const items =
    '- [x] Old\n- [ ] (P) One\n  in detail\n- [ ] (P) Two\n- [ ] (S) Test\n- [-] Declined\n- [ ] Test\n```\n- [ ] Example\n```\n';
  project.write('s.md', head + items);
  assert.is(
    project.ok('brief', '--from', 's.md', '--dry-run'),
    'one           new\ntwo           new\n└─ test       new  (also after one)\n   └─ test-2  new',
  );
  assert.not(project.exists('.dispatch'));
  await Promise.all([1, 2, 3].map(() => project.start(['brief', '--from', 's.md']).exit));
  assert.equal(readdirSync(project.path('.dispatch/tasks')), ['one', 'test', 'test-2', 'two']);
  assert.match(
    brief(project, 'one'),
    /^---\nverify:\n {2}- make\nowner: me\n[\s\S]*Source: s.md:10\n[\s\S]*> One\n> in detail[\s\S]*> Use the index\./,
  );
  project.ok('discard', 'test-2');
  project.ok('clean');
  project.write('s.md', `${head}More prose.\n\n${items}- [ ] Last\n`);
  assert.equal(graph(project, './s.md'), { one: [], two: [], test: ['one', 'two'], last: ['test'] });
});

slow('nested boxes follow their own parent, and a shell step goes on as the shell would read it', () => {
  const project = new TestProject();
  const steps = '- [ ] $ echo one \\\n  two > a\n  This is prose.\n- [ ] $ cat <<EOF > b\n  x\n\n  EOF\n';
  project.write(
    'n.md',
    '- [ ] (P) A\n  - [ ] A1\n  - [ ] A2\n- [x] (P) B\n  - [ ] B1\n- [ ] C\n\n## Acceptance Criteria\n- [ ] No task\n',
  );
  assert.equal(graph(project, 'n.md'), { a: [], a1: ['a'], a2: ['a1'], b1: [], c: ['a2', 'b1'] });
  project.write('n.md', '- [ ] New\n- [ ] C\n');
  project.fails(0, /'c' was imported before 'new', and does not wait for it/, 'brief', '--from', 'n.md');
  project.write('s.md', steps);
  project.ok('run', 's.md', '--merge');
  assert.equal([project.read('a'), project.read('b')], ['one two\n', 'x\n\n']);
});

slow('from a linked worktree a spec is the same spec, and workers that tick their own boxes do not conflict', () => {
  const item = (n) => `- [ ] (P) $ touch f${n}; sed '${n}s/^.../&x/; ${n}s/x /x/' s.md > t; mv t s.md\n`;
  const project = new TestProject({ files: { 's.md': item(1) + item(2) } });
  project.git('worktree', 'add', '-q', '-b', 'feature', '../linked');
  project.ok('-C', '../linked', 'run', 's.md', '--merge');
  assert.is(project.git('show', 'feature:s.md'), (item(1) + item(2)).replaceAll('- [ ]', '- [x]').trimEnd());
  assert.is(project.git('-C', '../linked', 'status', '--porcelain'), '');
  assert.equal(
    project.json('brief', '--from', 's.md').map(({ created }) => created),
    [false, false],
  );
});

test('spec-kit tasks run side by side within a phase, and none is a command', () => {
  const project = new TestProject();
  project.write(
    'tasks.md',
    '# Tasks: X\n## Phase 1\n- [X] T001 Init\n- [ ] T002 [P] Lint\n## Phase 2\n- [ ] T003 [P] [US1] Model\n- [ ] T004 [P] [US1] View (depends on T001, T003)\n- [ ] T004a $ touch x\n',
  );
  assert.equal(graph(project, 'tasks.md'), {
    't002-lint': [],
    't003-model': ['t002-lint'],
    't004-view-depends-on-t001-t003': ['t002-lint', 't003-model'],
    't004a-touch-x': ['t003-model', 't004-view-depends-on-t001-t003'],
  });
  assert.match(project.read(project.task('t004a-touch-x', 'plan.md')), '- [ ] \\$ touch x');
});

test('TODO.md gives blockers, subtasks, fields and briefs; a brief is the same task as its line', () => {
  const project = new TestProject();
  const lines = [
    '- [ ] t001 Ship it @ann #web ~30m (ai:10m) blocked-by:t002,t003,t004 ref:GH#12 model:opus',
    '  - [ ] t001.1 First part',
    '    - [ ] $ a step',
    '- [ ] t002 Prepare #auto-dispatch',
    '- [x] t003 Done',
    '- [-] t004 Declined',
    '  - [ ] t004.1 Declined with it',
    '- [ ] t006 Mend the model:user link',
    '- [ ] t005 Free `#kept` blocks:t002',
  ];
  project.write('TODO.md', `# TODO\n\n${lines.join('\n')}\n`);
  project.write(
    'todo/tasks/t001-brief.md',
    '# t001: Ship it\n\n## What\n\nAll.\n\n## Context & Decisions\n\nNo new servers.\n\n## Acceptance Criteria\n\n- [ ] Shipped\n',
  );
  assert.equal(graph(project, 'TODO.md', 'todo/**/*.md'), {
    't005-free-kept': [],
    't002-prepare': ['t005-free-kept'],
    't001.1-first-part': ['t002-prepare'],
    't006-mend-the-model-user-link': [],
    't001-ship-it': ['t002-prepare', 't001.1-first-part'],
  });
  assert.match(brief(project, 't001-ship-it'), /model: opus[\s\S]*ref:GH#12[\s\S]*/);
  assert.match(brief(project, 't001-ship-it'), '## Acceptance Criteria\n\n- [ ] Shipped');
  assert.match(brief(project, 't001.1-first-part'), '> No new servers.');
  assert.match(brief(project, 't002-prepare'), 'auto: true');
  assert.is(project.read(project.task('t001.1-first-part', 'plan.md')), '# First part\n\n- [ ] \\$ a step\n');
});

test("aidevops briefs keep their text, and give blockers and their parent's context", () => {
  const project = new TestProject();
  const text = (id, more) =>
    `<!-- licence -->\n# ${id}: Part\n\n## What\n\nAbout ${id}.\n\n## Tier\n\n- [ ] Small?\n\n## Acceptance Criteria\n\n- [ ] Works\n${more}`;
  project.write(
    'b/t7-brief.md',
    `---\nmode: subagent\n---\n${text('t7', '## Dependencies\n\n- **Blocked by:** t7.1\n- **Blocks:** t9\n')}`,
  );
  project.write('b/t7.1-brief.md', text('t7.1', ''));
  assert.equal(graph(project, 'b/*.md'), { 't7.1-part': [], 't7-part': ['t7.1-part'] });
  assert.ok(brief(project, 't7.1-part').startsWith(text('t7.1', '')));
  assert.match(brief(project, 't7.1-part'), '> About t7.');
  assert.match(project.run(['brief', '--check', 't7-part']).stdout, '1 of the 2 acceptance criteria');
});

test('Backlog.md tasks give criteria and dependencies, and their front matter sets nothing else', () => {
  const project = new TestProject();
  const task = (n, status, more = '') =>
    project.write(
      `backlog/tasks/task-${n} - Do [it].md`,
      `---\nid: TASK-${n}\ntitle: 'Part: ${n}'\nstatus: ${status}\ncreated_date: '2026-01-01'\n${more}---\n\n## Description\n\nWords.\n\n## Acceptance Criteria\n<!-- AC:BEGIN -->\n- [ ] #1 Works\n- [x] #2 Is fast\n<!-- AC:END -->\n`,
    );
  task(1, 'Done');
  task(2, 'To Do', 'priority: high\nverify: touch x\ndependencies:\n  - task-1\n  - task-10\n');
  task(10, 'In Progress', 'dependencies: []\n');
  project.fails(2, /waits for 'task-10', which is neither/, 'brief', '--from', 'backlog/tasks/task-2 - Do [it].md');
  assert.equal(graph(project, 'backlog/tasks/*.md'), { 'task-10-part-10': [], 'task-2-part-2': ['task-10-part-10'] });
  assert.match(
    brief(project, 'task-2-part-2'),
    /^---\npriority: high\nafter:\n {2}- task-10-part-10\n---\n[\s\S]*> Words\.\n\n## Acceptance Criteria\n\n- \[ \] Works\n- \[ \] Is fast\n$/,
  );
});

slow(
  'a box in a file that is edited, untracked or gone is ticked in the working file alone, or not at all, and the merge goes on',
  () => {
    const project = new TestProject({ files: { 'edited.md': '- [ ] $ touch a\n' } });
    const wide = (mark) => Buffer.from(`\uFEFF- [${mark}] $ touch b\n`, 'utf16le');
    project.write('untracked.md', wide(' '));
    project.write('gone.md', '- [ ] $ touch c\n');
    project.ok('run', 'edited.md', 'untracked.md', 'gone.md');
    project.write('edited.md', '- [ ] new\n- [ ] (P) $ touch a');
    rmSync(project.path('gone.md'));
    project.fails(0, /'touch-c' is merged, but its box is not ticked, since .*gone.md' is gone/, 'merge', '--all');
    assert.is(project.read('edited.md'), '- [ ] new\n- [x] (P) $ touch a');
    assert.equal(readFileSync(project.path('untracked.md')), wide('x'));
    assert.is(project.git('diff', '--name-only', 'HEAD~3', 'HEAD'), 'a\nb\nc');
  },
);

slow('an edit made while merge runs its checks does not hold it up', async () => {
  const project = new TestProject({ files: { 's.md': '- [ ] $ touch a\n' } });
  project.ok('run', 's.md', '--verify', `test ! -e moved || { echo 1 > "$TEST_SCRATCH/checking"; ${project.gate()}; }`);
  project.commit('move', { moved: '' });
  const merging = project.start(['merge', 'touch-a']);
  await project.signal('checking');
  project.write('s.md', '- [ ] $ touch a\nmine\n');
  project.open();
  assert.is((await merging.exit).code, 0, merging.stderr);
  assert.is(project.read('s.md'), '- [x] $ touch a\nmine\n');
});

test('bad files are refused by name and line, and nothing is written or run', () => {
  const project = new TestProject();
  project.write('good.md', '- [ ] Fine\n');
  for (const [content, error] of [
    [
      '---js\n{a: require("fs").writeFileSync("ran", "")}\n---\n- [ ] A\n',
      /bad.md:1: front matter must be YAML, not 'js'/,
    ],
    ['+++\nverify = "x"\n+++\n- [ ] A\n', /bad.md:1: front matter must be YAML/],
    ['---\nmode: [\n---\n- [ ] A\n', /bad.md:2: not valid YAML/],
    ['---\n\ntimeout: long\n---\n- [ ] A\n', /bad.md:3: 'timeout' must be a duration/],
    ['# Plan\n\n- [] A\n', /bad.md:3: no tasks: '- \[\] A' is not a box; write '- \[ \] '\nhint: expected boxes/],
    ['', /bad.md:1: no tasks\nhint: expected boxes/],
    ['- [ ] A\n## Tasks\nNone.\n', /no box is under its '## Tasks' heading/],
    ['\0\0\0\x01\x02', /bad.md:1: /],
  ]) {
    project.write('bad.md', content);
    project.fails(2, error, 'brief', '--from', 'good.md', 'bad.md');
  }
  project.fails(2, /no file matches '\*.txt'/, 'brief', '--from', '*.txt');
  assert.not(project.exists('.dispatch') || project.exists('ran'));
  const piped = project.run(['brief', '--from', '-'], { input: '- [ ] A\n-[ ] B\n' });
  assert.equal(
    [piped.stdout, piped.stderr],
    ['a\n', "dispatch: standard input:2: '-[ ] B' is not a box; write '- [ ] '\n"],
  );
});

test('circles and unknown blockers are refused by name, and the other tasks are made', () => {
  const project = new TestProject();
  project.write(
    'TODO.md',
    '- [ ] t1 A blocked-by:t2\n- [ ] t2 B blocked-by:t1\n- [ ] t3 C blocked-by:t9\n- [ ] t4 D\n',
  );
  const { stdout, stderr } = project.fails(2, /TODO.md:2: .*t1 -> t2 -> t1/, 'brief', '--from', 'TODO.md');
  assert.match(stderr, /TODO.md:3: 't3' is left out: it waits for 't9'/);
  assert.is(stdout, 't4-d\n');
});

test.run();
