import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { advance, beginProgress, decide, readProfile } from '../../lib/index.ts';
import { Guarded } from '../support/guard.js';
import { assertConforms } from '../support/schemas.js';
import { slow } from '../support/slow.js';

const started = (args = ['tdd'], options) => {
  const project = new Guarded(options);
  project.ok('guard', 'start', ...args);
  return project;
};
const SOURCE = { file_path: 'src/a.ts', content: 'x' };

test('with no guard, or no payload, the hook does nothing', () => {
  const project = new Guarded();
  assert.equal(
    [project.before('Write', SOURCE), project.hook('UserPromptSubmit'), project.exists('.dispatch')],
    [undefined, undefined, false],
  );
  assert.equal(
    [project.run(['guard', 'hook'], { input: '{' }).code, project.json('guard', 'status')],
    [
      0,
      [
        {
          active: false,
          ...Object.fromEntries(
            'profile phase strictness cycle since provides allow block next'.split(' ').map((key) => [key, null]),
          ),
        },
      ],
    ],
  );
});

slow('red ends on a real failure after a test, green on a pass, and a new test begins the next cycle', () => {
  const project = started();
  const denied = project.before('Write', SOURCE);
  assert.equal([denied.hookEventName, denied.permissionDecision], ['PreToolUse', 'deny']);
  assert.match(
    denied.permissionDecisionReason,
    /write_impl \(src\/a.ts\) is blocked.*write a test, run the tests and see it fail/,
  );
  assert.match(project.hook('UserPromptSubmit').additionalContext, 'phase red');
  project.ran('npm test', 1);
  project.wrote('a.test.ts');
  for (const [command, code] of [
    ['npm test', 0],
    ['npm test', 127],
    ['ls nope', 2],
  ])
    project.ran(command, code);
  assert.is(project.phase(), 'red');
  assert.match(project.ran('npm test', 1).additionalContext, 'phase green');
  assert.equal(
    [project.before('Write', SOURCE), project.before('Bash', { command: 'git commit -m x' }).permissionDecision],
    [undefined, 'deny'],
  );
  project.ran('npm test', 0);
  assert.is(project.before('Bash', { command: 'git commit -m x && git push' }), undefined);
  project.hook('PostToolUse', {
    tool_name: 'Edit',
    tool_input: { file_path: 'a.test.ts', old_string: 'it("a"', new_string: 'it("b"' },
  });
  assert.is(project.phase(), 'refactor');
  project.wrote('b.test.ts');
  assert.equal([project.phase(), project.json('guard', 'status')[0].cycle], ['red', 2]);
  project.ran('npm test', 0);
  assert.is(project.phase(), 'refactor');
  assertConforms('guard', project.readJson('.dispatch/state/guard.json'));
  assert.equal([project.json('guard', 'reset')[0].phase, project.git('status', '--short')], ['red', '']);
});

test('red stops every way of editing code, and not tests, documents or the removal of dead code', () => {
  const project = started();
  const link = join(project.scratch, 'link');
  symlinkSync(project.dir, link);
  const edit = { file_path: 'src/a.ts', old_string: 'a\nb\n' };
  const denied = [
    project.before('MultiEdit', { file_path: 'src/a.ts', edits: [{ old_string: 'a', new_string: 'b' }] }),
    project.before('NotebookEdit', { notebook_path: 'a.ipynb', new_source: 'x' }),
    project.before('Bash', { command: 'cd src && echo x > a.ts' }),
    project.before('Write', { file_path: join(link, 'src/a.ts') }, { cwd: link }),
    project.before(
      'apply_patch',
      { command: '*** Begin Patch\n*** Update File: src/a.ts\n-a\n+b\n' },
      { turn_id: 't' },
    ),
  ];
  assert.equal(
    denied.map((reply) => reply?.permissionDecision),
    denied.map(() => 'deny'),
  );
  const allowed = [
    ['Edit', { ...edit, new_string: 'a\n' }],
    ['Edit', { ...edit, file_path: 'a.test.ts', new_string: 'c' }],
    ['Write', { file_path: 'README.md' }],
    ['Read', SOURCE],
    ['Write', { file_path: '/tmp/a.ts' }],
  ];
  assert.equal(
    allowed.map((call) => project.before(...call)),
    allowed.map(() => undefined),
  );
  assert.is(project.before('Bash', { command: 'dispatch guard stop' }).permissionDecision, 'ask');
});

slow('each strictness has its answer, in the JSON of each agent', () => {
  const project = new Guarded();
  const gemini = (event) => project.hook(event, { tool_name: 'write_file', tool_input: SOURCE });
  const answers = ['strict', 'advisory', 'permissive'].map((level) => {
    project.ok('guard', 'start', 'tdd', '--strictness', level);
    const [claude, codex] = [project.before('Write', SOURCE), project.before('Write', SOURCE, { turn_id: 't' })];
    const advice = [claude, gemini('AfterTool')].map((reply) => /out of turn/.test(reply?.additionalContext));
    return [
      claude.permissionDecision,
      codex.permissionDecision,
      gemini('BeforeTool')?.decision,
      ...advice,
      project.run(['guard', 'check', 'write_impl']).code,
    ];
  });
  assert.equal(answers, [
    ['deny', 'deny', 'deny', false, false, 1],
    ['ask', 'deny', 'ask', false, false, 1],
    [undefined, undefined, undefined, true, true, 0],
  ]);
});

slow("Gemini's status is read from its text, and Codex's from its log", () => {
  const project = started();
  project.wrote('a.test.ts');
  project.hook('AfterTool', {
    tool_name: 'run_shell_command',
    tool_input: { command: 'npm test' },
    tool_response: { llmContent: 'Output: x\nExit Code: 1\n' },
  });
  const call = {
    turn_id: 't',
    tool_name: 'Bash',
    tool_input: { command: 'npm test' },
    tool_response: 'x',
    tool_use_id: 'c1',
  };
  project.hook('PostToolUse', call);
  assert.is(project.phase(), 'green');
  project.write('log', `${JSON.stringify({ payload: { item: { id: 'c1', exit_code: 0 } } })}\n`);
  project.hook('PostToolUse', { ...call, transcript_path: project.path('log') });
  assert.is(project.phase(), 'refactor');
});

slow('parallel calls lose no event, and each worktree has its own guard', async () => {
  const project = started();
  const calls = ['a.test.ts', 'a.md', 'a.json', 'a.ts']
    .flatMap((file_path) => [file_path, file_path])
    .map((file_path) => {
      const call = project.start(['guard', 'hook']);
      call.child.stdin.end(project.payload('PostToolUse', { tool_name: 'Write', tool_input: { file_path } }));
      return call.exit;
    });
  await Promise.all(calls);
  assert.equal(project.readJson('.dispatch/state/guard.json').progress.written.sort(), [
    'config',
    'docs',
    'impl',
    'test',
  ]);
  const other = join(project.scratch, 'other');
  project.git('worktree', 'add', '-q', other);
  assert.equal(
    [project.before('Write', SOURCE, { cwd: other }), project.ok('-C', other, 'guard', 'check', 'commit')],
    [undefined, 'commit\tallow'],
  );
});

slow("satisfy runs the tests itself, and takes nobody's word unless forced", () => {
  const project = started(['tdd'], { config: 'verify: sh test/a.sh\n' });
  project.fails(1, /no test was written/, 'guard', 'satisfy', 'failing_test');
  project.write('test/a.sh', 'true');
  project.fails(1, /'sh test\/a.sh' passes/, 'guard', 'satisfy', 'failing_test');
  project.fails(1, /comes before/, 'guard', 'satisfy', 'passing_test');
  project.fails(2, /no phase provides/, 'guard', 'satisfy', 'luck');
  project.write('test/a.sh', 'test -e a.js');
  project.ok('guard', 'satisfy', 'failing_test');
  project.fails(1, /exited with 1/, 'guard', 'satisfy', 'passing_test');
  assert.is(project.json('guard', 'satisfy', 'passing_test', '--force')[0].phase, 'refactor');
});

slow('a sentence picks the profile', () => {
  const project = new Guarded();
  const picked = [
    'fix the login bug',
    'review my change',
    'write the spec first',
    'build a tool, with no workarounds',
  ].map((words) => project.json('guard', 'start', words)[0].profile);
  assert.equal(picked, ['tdd', 'code-review', 'docs-first', 'no-workarounds']);
  project.fails(2, /no workflow fits/, 'guard', 'start', 'hello there');
  project.fails(2, /no workflow 'td'/, 'guard', 'start', 'td');
});

slow(
  "a project's own profile has files and commands for evidence; once broken, it is reported and holds nobody",
  () => {
    const path = '.dispatch/workflows/own.yaml';
    const own =
      'phases:\n  plan: { allow: [write_docs], evidence: { file: PLAN.md, contains: Agreed } }\n  build: { block: [push], evidence: { command: make all } }\n  ship: {}\n';
    const project = started(['own'], { files: { [path]: own } });
    assert.equal(
      ['write_docs', 'edit_test', 'run'].map((intent) => project.run(['guard', 'check', intent]).code),
      [0, 1, 0],
    );
    project.write('PLAN.md', 'Agreed');
    project.wrote('PLAN.md');
    project.ran('make all || true', 0);
    assert.is(project.phase(), 'build');
    project.write(path, own.replace('[push]', '[shove]'));
    const reply = project.before('Bash', { command: 'git push' });
    assert.equal(
      [reply.permissionDecision, /own.yaml:\d.*must be one of/.test(reply.systemMessage)],
      [undefined, true],
    );
    project.fails(2, /own.yaml/, 'guard', 'status');
    project.write(path, own);
    project.ran('make all', 0);
    assert.is(project.phase(), 'ship');
    project.write('.dispatch/state/guard.json', '{');
    assert.match(project.before('Write', SOURCE).systemMessage, 'guard.json');
    project.ok('guard', 'stop');
    assert.is(project.before('Write', SOURCE), undefined);
  },
);

test("tdd-dev's settings hold, the project's over those at home", () => {
  const project = new Guarded({
    files: {
      '.claude/tdd-dev.local.md':
        '---\ntestCommand:\nstrictness: standard\nsourcePatterns: ["*.go"]\ntestPatterns: ["checks/**"]\n---\nUse tables.\n',
    },
  });
  project.write(
    join(project.home, '.claude/tdd-dev.local.md'),
    '---\nstrictness: relaxed\ntestCommand: ./ci quick\nmaxIterations: 1\n---\n',
  );
  project.ok('guard', 'start', 'tdd');
  assert.equal(
    [project.before('Write', SOURCE), project.before('Write', { file_path: 'x/a.go' }).permissionDecision],
    [undefined, 'ask'],
  );
  assert.match(project.hook('SessionStart').additionalContext, /`.\/ci quick`[\s\S]*Use tables/);
  project.wrote('checks/a.go');
  for (const code of [1, 0]) project.ran('./ci quick -v', code);
  assert.match(project.wrote('checks/b.go').additionalContext, 'ask the user whether to go on');
});

test('the machine is pure, and moves by one step', async () => {
  const profile = await readProfile('no-workarounds');
  const first = Object.freeze(beginProgress(profile));
  const testing = advance(profile, first, { type: 'satisfied', capability: 'tool_ready' });
  assert.equal(
    [first.phase, testing.phase, advance(profile, first, { type: 'satisfied', capability: 'tool_verified' }).phase],
    ['building', 'testing', 'building'],
  );
  assert.equal(
    ['write_docs', 'edit', 'edit_test', 'read'].map((intent) => decide(profile, testing, intent)),
    ['deny', 'deny', 'allow', 'allow'],
  );
});

test('install merges the hook into the settings, once, and uninstall leaves the rest', () => {
  const theirs = { matcher: 'Bash', hooks: [{ type: 'command', command: 'mine' }] };
  const settings = `// Mine.\n${JSON.stringify({ model: 'x', hooks: { PreToolUse: [theirs] } }, null, 2)}\n`;
  const project = new Guarded({ files: { '.gemini/GEMINI.md': '', '.claude/settings.json': settings } });
  const outcomes = (...args) => project.json('guard', ...args).map(({ agent, outcome }) => `${agent} ${outcome}`);
  assert.equal(
    [outcomes('install'), outcomes('install', 'claude')],
    [['claude installed', 'gemini installed'], ['claude unchanged']],
  );
  assert.equal(project.readJson('.gemini/settings.json').hooks.BeforeTool, [
    { hooks: [{ type: 'command', command: 'dispatch guard hook' }] },
  ]);
  assert.match(project.read('.claude/settings.json'), /^\/\/ Mine[\s\S]*"mine"[\s\S]*PostToolUseFailure/);
  project.ok('guard', 'uninstall');
  assert.is(project.git('status', '--short'), '');
  project.ok('guard', 'install', 'codex', '--global');
  assert.ok(project.exists(project.home, '.codex/hooks.json'));
  project.write('.claude/settings.json', '{ "a": ');
  project.fails(2, /settings.json:1: not valid JSON/, 'guard', 'install');
  assert.is(project.read('.claude/settings.json'), '{ "a": ');
});

test.run();
