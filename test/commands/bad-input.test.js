import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ENCODINGS } from '../support/encodings.js';
import { TestProject, withAgent } from '../support/project.js';
import { slow } from '../support/slow.js';

for (const name of ['UTF-8 with a BOM', 'UTF-16LE', 'UTF-16BE', 'Windows-1252']) {
  test(`a config, brief, plan and answer in ${name} give the same result`, () => {
    const project = new TestProject();
    const encode = ENCODINGS[name];
    project.write('.dispatch/config.yaml', encode('# é\nverify:\n  - grep -q "€" out\n'));
    project.write(project.task('x', 'brief.md'), encode('---\nverify: grep -q "“é”" out\nother: kept\n---\nCafé\n'));
    project.write(project.task('x', 'plan.md'), encode('# Café\n- [ ] $ echo "€ $(dispatch ipc-ask é)" > out\n'));
    project.ok('spawn', 'x');
    project.ok('sentinel', 'x');
    project.run(['ipc-answer', 'x', '-'], { input: encode('“é”\n') });
    assert.equal(
      project.json('wait', 'x').map(({ title, detail }) => [title, detail]),
      [['Café', '2 checks passed']],
    );
    assert.is(project.git('show', 'dispatch/x:out'), '€ “é”');
  });
}

const BROKEN = [
  ['brief.md', '---\nmodel: a\nverify: [one\n---\n', /brief.md:3: not valid YAML/],
  ['brief.md', '\n---\nmodel: a\ntimeout: soon\n---\n', /brief.md:4: 'timeout' must be a duration .* not "soon"/],
  ['brief.md', '---\nverify:\n  - ok\n  - a: b\n---\n', /brief.md:4: 'verify.1' must be text, not a map/],
  ['brief.md', '---\n- a list\n---\n', /brief.md:1: the file must be a map of keys, not a list/],
  ['brief.md', '---\nverify: x\n', /brief.md:1: the front matter has no closing/],
  [
    'brief.md',
    '---js\n{ a: require("fs").writeFileSync("ran", "") }\n---\n',
    /brief.md:1: front matter must be YAML, not 'js'/,
  ],
  ['brief.md', '---\nafter: ghost\n---\n', /brief.md: it comes after 'ghost', and there is no such task/],
  ['brief.md', '---\nverify:\n  - ! grep x f\n---\n', /brief.md:3: YAML would drop the '!'/],
  ['plan.md', '# Only prose\n', /plan.md:1: the plan has no checklist items/],
  ['route.json', '{\n "version": 1,\n "model": oops,\n "backend": "x"\n}', /route.json:3: not valid JSON/],
  ['route.json', '{\n "version": 2\n}', /route.json:2: version 2 is newer/],
  ['route.json', '{ "version": 1, "model": "shell" }', /route.json:1: 'backend' is missing/],
];

slow('a broken file gives its path, line and cause, and affects only its own task', () => {
  const project = new TestProject();
  const ids = BROKEN.map((_, at) => `bad-${at}`);
  for (const [at, [file, text]] of BROKEN.entries()) {
    project.write(project.task(ids[at], 'plan.md'), '- [ ] $ true\n');
    project.write(project.task(ids[at], file), text);
    project.write(project.task(ids[at], 'queued'), '');
  }
  const { stdout, stderr } = project.fails(2, /bad-0/, 'spawn', ...ids, project.brief('good', 'true'));
  assert.match(stdout, /^good\t\w+\n$/);
  for (const [at, [, , pattern]] of BROKEN.entries()) {
    assert.match(stderr, new RegExp(`bad-${at}/${pattern.source}`));
    assert.match(project.status(ids[at]).error, pattern);
  }
  project.ok('wait', 'good');
  assert.equal([project.ok('reconcile'), project.status('bad-0').state, project.exists('ran')], ['', 'blocked', false]);
  project.write(project.task('bad-0', 'brief.md'), '---\nverify: true\nmodel:\n---\n');
  assert.is(project.ok('wait', 'bad-0'), 'bad-0\tdone\t1 check passed');
});

test('a broken config is named, queues nothing, and does not stop the commands that only read', () => {
  const project = new TestProject({ config: 'default: x\nbackends:\n  mine:\n    prompt: pipe\n' });
  project.fails(2, /config.yaml:4: 'backends.mine.prompt' must be .*"stdin"/, 'spawn', project.brief('x', 'true'));
  assert.is(project.status('x').state, 'new');
});

test('a directory whose name is no id is pointed out', () => {
  const project = new TestProject();
  project.write(project.task('My Task', 'plan.md'), '- [ ] x\n');
  assert.match(project.run(['status']).stderr, /My Task: not a task, since an id is/);
});

test('titles, questions and answers are never run as shell', () => {
  const evil = `$ touch "$TEST_SCRATCH/ran"; $(touch "$TEST_SCRATCH/ran") \`touch "$TEST_SCRATCH/ran"\` ' " $& \\`;
  const project = withAgent('dispatch ipc-ask "$(cat "$DISPATCH_TASK_DIR/plan.md")" > answer; dispatch tick', {
    config: 'retries: 0\n',
  });
  project.ok('spawn', project.ok('brief', `${evil}\n- [ ] ${evil}`, '--id', 'x'));
  project.ok('sentinel', 'x');
  project.ok('ipc-answer', 'x', evil);
  project.ok('wait', 'x');
  project.ok('merge', 'x');
  assert.equal([project.read('answer'), project.status('x').title], [`${evil}\n`, evil]);
  assert.is(project.settle(project.ok('brief', evil, '--model', 'shell')).reason, 'incomplete');
  assert.is(
    project.settle(project.ok('brief', 'y', '--model', 'shell', '--step', `Prose\n- [ ] ${evil}`)).reason,
    'incomplete',
  );
  assert.not(project.exists(project.scratch, 'ran'));
});

slow('no text can send an escape code to the terminal', async () => {
  const evil = 'a\x1b]0;owned\x07\x1b[2J\x9b2J\rb\u202e\tc';
  const project = withAgent(
    'printf "%s\\n" "$EVIL" | tee file "$DISPATCH_TASK_DIR/output.md"; dispatch ipc-ask "$EVIL"; dispatch tick --note "$EVIL"',
  );
  project.env.EVIL = evil;
  project.ok('spawn', project.ok('brief', evil, '--id', 'x'));
  assert.is(project.ok('sentinel', 'x').split('\t').length, 3);
  const asking = await project.onTerminal('dispatch status; dispatch sentinel x', { NO_COLOR: '1' }).exit;
  project.ok('ipc-answer', 'x', evil);
  project.ok('wait', 'x');
  const commands = [
    'status',
    'status --json',
    'show x',
    'show x --json',
    'logs x',
    'logs x --raw',
    'diff x',
    'show "$EVIL"',
    'merge x',
  ];
  const script = `${commands.map((command) => `dispatch ${command}`).join('; ')}; git --no-pager log --no-color -1`;
  const shown = asking.stdout + (await project.onTerminal(script, { NO_COLOR: '1' }).exit).stdout;
  assert.match(shown, '\\x1b]0;owned');
  for (const character of '\x1b\x07\x9b\u202e') assert.not(shown.includes(character), JSON.stringify(character));
  assert.not.match(shown, /\r[^\r\n]/);
});

test('a brief of 300 KB reaches a backend that takes the prompt as an argument', () => {
  const project = withAgent(
    'case $1 in *"$DISPATCH_PROMPT_FILE"*) grep -c "^> Line of a long" "$DISPATCH_PROMPT_FILE" > count;; esac; dispatch tick',
  );
  const input = `Long\n${'Line of a long brief, é.\n'.repeat(12_500)}`;
  assert.ok(Buffer.byteLength(input) > 300_000);
  project.run(['brief', '-'], { input });
  assert.is(project.settle('long').state, 'done');
  assert.is(project.git('show', 'dispatch/long:count'), '12500');
  assert.ok(project.ok('show', 'long').length > 300_000);
});

test.run();
