import { execFileSync } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LIMITS } from '../../lib/files/limits.ts';
import { Capped, MB, times } from '../support/capped.js';
import { jsonLines, ROOT } from '../support/project.js';
import { slow } from '../support/slow.js';

const front = (yaml) => `---\n${yaml}\n---\n`;
const bomb = (use) => `a0: &a0 {x: y}\n${times(40, (at) => `a${at + 1}: &a${at + 1} ${use(`*a${at}`)}\n`)}`;
const pipe = (project, path) => {
  project.write(join(path, '../made'), '');
  execFileSync('mkfifo', [project.path(path)]);
};

/** The file of a task, its text or how it is made, and the refusal. */
const PAST = [
  ['plan.md', (project, path) => project.hole(path, 8192 * MB), /plan.md: it is over 16 MB/],
  ['route.json', (project, path) => project.hole(path, 64 * MB + 1), /route.json: it is over 64 MB/],
  ['brief.md', pipe, /brief.md:1: expected a file, found a named pipe/],
  ['brief.md', (_, path) => symlinkSync('/dev/zero', path), /brief.md:1: expected a file, found a device/],
  ['plan.md', '\n'.repeat(4 * MB), /plan.md: it has more than 500,000 lines/],
  ['plan.md', '- [ ] a\n'.repeat(400_000), /plan.md:50001: it has more than 50,000 boxes/],
  ['plan.md', '# a\n'.repeat(400_000), /plan.md:50001: it has more than 50,000 headings/],
  ['plan.md', '- [ ] a\n'.repeat(10_001), /plan.md: the plan has more than 10,000 items/],
  ['plan.md', `# a\n- [ ] ${'a'.repeat(8 * MB)}`, /plan.md:2: the line has more than 1,000,000 characters/],
  ['route.json', `\n${'['.repeat(8 * MB)}`, /route.json:2: it is nested more than 1,000 deep/],
  ['brief.md', front(`a: ${'b'.repeat(MB)}`), /brief.md:1: the front matter: it is over 1 MB/],
  ['brief.md', front(`${'\n'.repeat(MB / 2)}a: b`), /brief.md:1: the front matter has more than 1,000 blank/],
  ['brief.md', front(`a: ${'['.repeat(MB / 2)}`), /brief.md:2: it is nested more than 100 deep/],
  ['brief.md', front(`a:\n${'- '.repeat(101)}b`), /brief.md:\d: it is nested more than 100 deep/],
  ['brief.md', front(`a: [${'b,'.repeat(400_000)}]`), /brief.md:2: it has more than 100,000 YAML tokens/],
  [
    'brief.md',
    front(bomb((alias) => `[${alias}, ${alias}]`)),
    /brief.md:\d+: with its aliases written out, it is over 1 MB/,
  ],
  ['brief.md', front(bomb((alias) => `{<<: [${alias}, ${alias}]}`)), /brief.md:\d+: with its aliases written out/],
  ['brief.md', front(`a: &a b\nc: [${'*a,'.repeat(1001)}]`), /brief.md:3: it has more than 1,000 aliases/],
  [
    'brief.md',
    front(`a: {${times(20_000, (at) => `k${at},`)}k0}`),
    /brief.md:2: not valid YAML: the key 'k0' is there twice/,
  ],
  ['brief.md', front('a: &a [*a]'), /brief.md:2: the alias '\*a' is inside its own anchor/],
];

slow("a task's file that is past a limit is refused by name, and holds up no other task", () => {
  const project = new Capped();
  const ids = PAST.map(([file, content], at) => {
    const path = project.task(`past-${at}`, file);
    project.write(project.task(`past-${at}`, 'plan.md'), '- [ ] $ true\n');
    if (typeof content === 'string') project.write(path, content);
    else content(project, path);
    return `past-${at}`;
  });
  project.write(project.task('fine', 'plan.md'), '- [ ] $ true\n'.repeat(10_000));
  const aliases = `a: &a b\nc: [${'*a,'.repeat(1000)}]\nd: ${'['.repeat(99)}${']'.repeat(99)}`;
  project.write(project.task('fine', 'brief.md'), `${front(aliases)}![](data:${'a'.repeat(2 * MB)})\n`);
  // 'route' writes route.json anew, and does not read it.
  const isJson = (_, at) => PAST[at][0] === 'route.json';
  const shown = project.run(['status', '--json', ...ids.filter(isJson)]).stdout;
  const { stdout, stderr } = project.fails(
    2,
    /'dispatch help limits'/,
    'route',
    ...ids.filter((id, at) => !isJson(id, at)),
    'fine',
  );
  assert.is(stdout, 'fine\tshell\tshell\n');
  for (const [at, [, , refusal]] of PAST.entries())
    assert.match(stderr + shown, new RegExp(`past-${at}/${refusal.source}`));
});

test('a list that would make too many tasks or links, or is nested too deep, makes none', () => {
  const project = new Capped();
  const phase = (name) => `## ${name}\n${times(2000, (at) => `- [ ] T${name}${at} [P] a\n`)}`;
  for (const [text, refusal] of [
    ['- [ ] a\n'.repeat(20_001), /in.md:20001: it has more than 20,000 open tasks/],
    [`${'- [ ] (P) a\n'.repeat(10_001)}- [ ] b\n`, /in.md:10002: this task waits for more than 10,000 others/],
    [phase(1) + phase(2), /in.md:2503: it has more than 1,000,000 links/],
    [times(1500, (at) => `${' '.repeat(at)}- [ ] a\n`), /in.md:101: the boxes are nested more than 100 deep/],
  ]) {
    project.write('in.md', text);
    project.fails(2, refusal, 'brief', '--from', 'in.md');
  }
  assert.not(project.exists('.dispatch/tasks'));
});

test("a shell's own pipe is read as far as the limit, and /dev/null is an empty file", () => {
  const project = new Capped({ files: { '.dispatch/made': '' } });
  symlinkSync('/dev/null', project.path('.dispatch/config.yaml'));
  const from = (command) => project.exec('bash', ['-c', `ulimit -t 10; dispatch brief --from <(${command})`]);
  assert.is(from('echo "- [ ] Piped"').stdout, 'piped\n');
  assert.match(from('cat /dev/zero').stderr, /\/fd\/\d+: it is over 16 MB/);
});

test('standard input and the input of text have a limit, and a conversation has a larger one', () => {
  const project = new Capped();
  assert.match(project.sh('ulimit -t 10; dispatch brief - < /dev/zero').stderr, /standard input: it is over 16 MB/);
  project.hole('long.txt', 2 * MB + 1);
  project.fails(2, /long.txt: it is over 2 MB/, 'text', 'tokens', 'long.txt');
  const turn = (type, content) => `${JSON.stringify({ type, message: { content } })}\n`;
  project.write('session.jsonl', turn('user', 'My words') + turn('assistant', 'a'.repeat(17 * MB)));
  assert.match(
    project.read(project.task(project.ok('brief', 'A', '--context', 'session.jsonl'), 'brief.md')),
    'My words',
  );
});

slow('texts that are made to be slow are read at once', () => {
  const [blanks, long] = [' '.repeat(200_000), 200_000];
  const project = new Capped({
    files: {
      'brief.md': `${'<!-- a --> '.repeat(60)}\n${'`'.repeat(long)}a\`\n## What\n## Acceptance Criteria\n- [ ] a${blanks}b\n${'\n'.repeat(long)}${'  ```\n  ```\n'.repeat(20_000)}`,
      'spec.md': `- [${blanks}\n${'## Tasks\n- [x] a\n'.repeat(20_000)}- [ ] Last\n`,
      '.dispatch/lessons/a.md': `## Lesson — a${blanks}b\n**Pattern:** ${'`'.repeat(long)}a\n**Tags:** a${blanks}b\nA needle.\n`,
      '.dispatch/feedback.csv': `issue,a${blanks}b,rule_source,verdict\n${'a,b,c,ACCEPT\n'.repeat(500)}`,
    },
  });
  assert.is(project.ok('brief', '--from', 'brief.md', '--from', 'spec.md'), 'brief\nlast');
  assert.is(project.json('rules', 'search', 'needle').length, 1);
  assert.is(project.json('rules', 'report')[0].verdicts, 500);
});

slow('lint says which files are too large for it, and goes on with the rest', () => {
  const rule = (keys) => `${front(`pattern: bad\nseverity: warning\n${keys}`)}No.\n`;
  const project = new Capped({
    files: {
      '.dispatch/rules/prose.md': rule('scope: prose'),
      '.dispatch/rules/lines.md': rule('files: "*.log"'),
      '.dispatch/rules/many.md': rule('files: many.js'),
      'many.js': 'bad\n'.repeat(MB),
      'long.md': '- a\n'.repeat(MB),
      'line.log': `${'bad '.repeat(200)}${'a'.repeat(8 * MB)}`,
    },
  });
  project.hole('huge.log', 8192 * MB);
  const { stdout, stderr } = project.run(['lint', '--json', 'long.md', 'line.log', 'many.js', 'huge.log']);
  assert.match(stderr, /skipped 'huge.log': it is over 16 MB/);
  const found = jsonLines(stdout);
  assert.match(found.find(({ file }) => file === 'long.md').message, /cannot read this as prose: it is over 2 MB/);
  assert.match(found.find(({ file }) => file === 'many.js').message, /has more than 50,000 matches on this file/);
  assert.is(found.find(({ file }) => file === 'line.log').quote, 'bad');

  for (const [name, keys] of Object.entries({
    word: `engine: keyword\npattern: ${'a'.repeat(100_000)}`,
    sequence: `engine: sequence\npattern: ${'a? '.repeat(100_000)}b`,
    glob: `pattern: a\nfiles: ${'a/'.repeat(100_000)}`,
  }))
    project.write(`.dispatch/rules/${name}.md`, front(keys));
  const { stderr: refusal } = project.fails(2, /word.md:3: 'pattern': it is too large/, 'lint', 'line.log');
  assert.match(refusal, /sequence.md:3: 'pattern': it has more than 4,096 characters/);
  assert.match(refusal, /glob.md:3: the glob has more than 4,096 characters/);
});

test('the guard answers for a command that is nested, repeated or doubled without end', () => {
  const project = new Capped();
  project.ok('guard', 'start', 'tdd');
  const answer = (command) => {
    const told = { hook_event_name: 'PreToolUse', tool_name: 'Bash', tool_input: { command }, cwd: project.dir };
    return project.run(['guard', 'hook'], { input: JSON.stringify(told) }).stdout;
  };
  assert.match(answer(`${'( '.repeat(50_000)}a${' )'.repeat(50_000)}`), /nested more than 100 deep/);
  assert.match(
    answer(`${'for a in 1 2 3; do '.repeat(40)}[[ a ]]${'; done'.repeat(40)}`),
    /more than 10,000 statements/,
  );
  assert.match(answer(`a=b; ${'a=$a$a; '.repeat(60)}git push`), /"deny"/);
});

slow('sync refuses patterns that are nested too deep, and merges such files by their lines', () => {
  const deep = `${'['.repeat(50_000)}${']'.repeat(50_000)}`;
  const files = (first, last) => ({
    'a.json': `{\n"first": ${first},\n"deep": ${deep},\n"last": ${last}\n}\n`,
    'a.toml': `first = ${first}\ndeep = ${deep}\nlast = ${last}\n`,
    'a.yaml': `first: ${first}\ndeep: ${deep}\nlast: ${last}\n`,
    'b.yaml': `first: ${first}\n${bomb((alias) => `[${alias}, ${alias}]`)}last: ${last}\n`,
  });
  const project = new Capped();
  const write = (dir, texts) => {
    for (const [name, text] of Object.entries(texts)) project.write(join(dir, name), text);
  };
  write('../template', { ...files(0, 0), '.ziku/ziku.jsonc': `// a\n{"include": ["*"], "b": ${deep}}` });
  project.fails(
    2,
    /ziku.jsonc:2: it is nested more than 1,000 deep/,
    'sync',
    'init',
    '--from-dir',
    '../template',
    '-y',
  );
  write('../template', { '.ziku/ziku.jsonc': '{"include": ["*"]}' });
  project.ok('sync', 'init', '--from-dir', '../template', '-y');
  write('.', files(1, 0));
  write('../template', files(0, 2));
  project.ok('sync', 'pull', '-y');
  for (const [name, text] of Object.entries(files(1, 2))) assert.ok(project.read(name) === text, name);
});

test('the manual states each limit', () => {
  const rows = readFileSync(join(ROOT, 'man/dispatch-limits.7.md'), 'utf8').matchAll(/^\|.*\| ([\d,]+)( MB)? +\|$/gm);
  const stated = Array.from(rows, ([, number, unit]) => Number(number.replaceAll(',', '')) * (unit ? MB : 1));
  assert.equal(stated.sort(), Object.values(LIMITS).sort());
});

test.run();
