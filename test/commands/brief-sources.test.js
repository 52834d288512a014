import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

const brief = (project, id) => project.read(project.task(id, 'brief.md'));
const READY = ['--how', 'Edit src/a.js', '--accept', 'One', '--accept', 'Two'];

test("a brief records Cursor's conversation", () => {
  const project = new TestProject();
  project.run(['brief', 'x'], { env: { CURSOR_CONVERSATION_ID: 'abc' } });
  assert.match(brief(project, 'x'), '- Conversation: cursor abc\n');
});

test('a brief records its origin, and a subtask inherits the context and nothing else', () => {
  const project = new TestProject();
  project.run(['brief', 'Big', '--context', '-', '--why', 'Speed', ...READY], {
    input: 'No new servers.\n## Acceptance Criteria\n- [ ] Not one\n',
    env: { CODEX_THREAD_ID: 'abc' },
  });
  assert.match(
    brief(project, 'big'),
    new RegExp(
      `## Origin\n\n- Date: \\d{4}-\\d\\d-\\d\\d\n- Author: Test\n- Commit: ${project.git('rev-parse', 'HEAD')}\n- Conversation: codex abc\n`,
    ),
  );
  project.ok('brief', 'Small', '--parent', 'big');
  assert.match(brief(project, 'small'), /- Parent: big[\s\S]*## Context\n\n> Big\n> \n> Speed\n> \n> No new servers/);
  assert.match(project.run(['brief', '--check', 'small']).stdout, '0 of the 2 acceptance criteria');
  project.fails(2, /no task 'ghost'/, 'brief', 'x', '--parent', 'ghost');
  project.fails(2, /none.txt: there is no such file/, 'brief', 'x', '--context', 'none.txt');
});

slow("templates give settings and text, Claude Agent Manager's too, and lose nothing that the user gave", () => {
  const project = new TestProject();
  project.write(
    '.dispatch/templates/bug.md',
    '---\nverify: make\nmode: test\n---\n# Bug: {{title}}\n\n## Acceptance Criteria\n\n- [ ] A test shows it\n',
  );
  project.ok(
    'brief',
    'Crash\non {{save}}',
    '--template',
    'bug',
    '--verify',
    'lint',
    '--mode',
    'implement',
    '--accept',
    'Gone',
  );
  assert.match(
    brief(project, 'crash'),
    /^---\nverify:\n {2}- make\n {2}- lint\nmode: implement\n---\n\n# Bug: Crash\n[\s\S]*A test shows it[\s\S]*> on \{\{save\}\}[\s\S]*- \[ \] Gone/,
  );
  const json = {
    name: 'API',
    description: 'Follow REST.',
    verifyCommand: 'test -f route',
    commitFormat: 'feat(api): {description}',
  };
  project.write('.dispatch/templates/api.json', JSON.stringify(json));
  assert.is(project.finish('x', 'touch route', '--template', 'api').detail, '1 check passed');
  assert.match(brief(project, 'x'), 'Follow REST.');
  assert.match(project.ok('merge', 'x'), /\tfeat\(api\): task x$/);
  project.fails(2, /no template 'big'\nhint: the templates are api, bug, default/, 'brief', 'x', '--template', 'big');
});

test('--edit takes what the editor leaves, and keeps a text that it cannot accept', () => {
  const project = new TestProject();
  const edit = (script, ...args) => {
    project.tool('ed it', `echo noise; ${script}`);
    return project.run(['brief', '--edit', ...args], { env: { EDITOR: "'ed it'" } });
  };
  assert.is(
    edit(`sed 's/^# .*/# Better/; s/^## Why/&\\nBecause./' "$1" > "$1.new"; mv "$1.new" "$1"`, 'Draft').stdout,
    'better\n',
  );
  assert.match(brief(project, 'better'), /> Draft\n\n## Why\nBecause\.\n$/);
  assert.is(edit('echo More. >> "$1"', 'better').stdout, 'better\n');
  assert.match(brief(project, 'better'), /More\.\n$/);
  const broken = edit(`printf '%s\\n' --- 'mode: [' --- '# Long work' > "$1"`);
  assert.equal([broken.code, broken.stdout], [2, '']);
  assert.match(project.read(/your text is in '(.*)'/.exec(broken.stderr)[1]), 'Long work');
  assert.is(edit('exit 1', 'Other').code, 1);
  project.fails(2, /needs a terminal or \$EDITOR/, 'brief', '--edit', 'x');
  assert.is(project.json('status').length, 1);
});

slow('an auto brief starts unattended only with two criteria and a How that names files, and never from a pull', () => {
  const project = new TestProject();
  project.brief('pulled', 'true', '--auto', ...READY);
  project.git('add', '-f', project.task('pulled'));
  project.brief('ready', 'true', '--auto', ...READY);
  project.brief('manual', 'true', ...READY);
  project.fails(
    0,
    /'vague' is not started unattended: its How names no file; 1 of the 2/,
    'brief',
    'Vague',
    '--step',
    '$ true',
    '--auto',
    '--how',
    'Carefully, e.g. so',
    '--accept',
    'One',
  );
  assert.equal(project.run(['brief', '--check', 'ready', 'vague']), {
    code: 1,
    stdout:
      'ready\tready\tno Why; no check\nvague\tunready\tno Why; its How names no file; 1 of the 2 acceptance criteria needed; no check\n',
    stderr: '',
  });
  assert.match(project.ok('reconcile'), /^ready\t\w+$/);
  project.ok('wait', 'ready');
  assert.equal(
    project.json('status').map(({ state, reason }) => `${state} ${reason}`),
    ['new null', 'new tracked', 'done null', 'new unready'],
  );
  assert.is(project.settle('vague').state, 'done');
});

test("with no check set, brief suggests the project's test command", () => {
  const project = new TestProject({ files: { 'go.mod': '' } });
  project.fails(0, /add --verify 'go test \.\/\.\.\.'/, 'brief', 'One');
  project.fails(0, /^$/, 'brief', 'Two', '--verify', 'true');
  project.fails(0, /^$/, 'brief', 'Three', '--mode', 'investigate');
});

slow('--fix-tests makes a task from a failure, and none from a pass', () => {
  const project = withAgent('case $1 in *"expected 2"*) touch ok;; esac; dispatch tick', {
    files: { Makefile: 'test:\n' },
  });
  project.fails(1, /the tests could not be run: .*make/, 'brief', '--fix-tests');
  project.tool('make', 'test -f ok || { printf "expected %s" 2; false; }');
  const id = project.ok('brief', '--fix-tests');
  assert.equal([id, project.settle(id).detail], ['fix-the-failing-tests', '1 check passed']);
  project.ok('merge', id);
  assert.is(project.fails(0, /the tests pass/, 'brief', '--fix-tests').stdout, '');
  new TestProject().fails(2, /cannot tell how this project's tests are run/, 'brief', '--fix-tests');
});

test.run();
