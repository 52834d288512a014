import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withRoles } from '../support/project.js';
import { slow } from '../support/slow.js';

const block = (text, fields) =>
  `- [x] ${text}\n\n  \`\`\`yaml\n  verify:\n${fields.map((field) => `    ${field}\n`).join('')}  \`\`\`\n`;

function briefed(criteria, scripts, config = 'retries: 0\n') {
  const project = withRoles(
    { worker: 'mkdir -p src; echo "hello world" > src/a.js; dispatch tick; true', ...scripts },
    { config: `review: false\n${config}` },
  );
  project.write(
    '../brief.md',
    `# Job\n\n## What\n\nGreet.\n\n## Acceptance Criteria (all)\n\n${criteria.join('')}\n## Notes\n\n- [ ] no criterion\n`,
  );
  project.ok('brief', '--from', '../brief.md');
  return project;
}
const statuses = (project) => project.json('show', 'job')[0].result.criteria.map(({ status }) => status);

slow('each method is run, and what nothing checked is unverified though its box is ticked', () => {
  const project = briefed(
    [
      block('It greets', ['method: bash', 'run: "[[ $(< src/a.js) == hello* ]]"']),
      block('It has a world', ['method: codebase', 'pattern: o[[:space:]]wor.d', 'path: src/']),
      block('It has no TODO', ['method: codebase', 'pattern: TODO', 'path: "*.js"', 'expect: absent']),
      block('It is polite', ['method: subagent', 'prompt: Is it polite?', 'files: src/a.js']),
      block('It looks good', ['method: manual', 'prompt: Look at it']),
      block('It runs in a browser', ['method: runtime', 'run: touch ran']),
      block('A misspelt path is clean', ['method: codebase', 'pattern: x', 'path: scr', 'expect: absent']),
      '- [x] It is fast\n',
    ],
    { judge: `echo 'Yes. {"verdict": "pass", "reason": "It says hello."}'` },
  );
  assert.equal(project.settle('job').detail, '4 criteria passed; 4 criteria unverified');
  assert.equal(statuses(project), [...Array(4).fill('passed'), ...Array(4).fill('unverified')]);
  assert.match(project.prompts('judge')[0], /It is polite[\s\S]*Is it polite\?[\s\S]*\+hello world/);
  assert.match(
    project.ok('show', 'job'),
    /passed +criterion +It has a world: .* src\/a.js:1\n[\s\S]*unverified +criterion +It is fast/,
  );
  assert.not(project.exists('.dispatch/worktrees/job/ran'));
});

slow('all failed criteria go back to the worker with their output, and no judge is paid meanwhile', () => {
  const project = briefed(
    [
      block('Polite', ['method: subagent']),
      block('Runs', ['method: bash', 'run: printf "needs %s" more; false']),
      block('Silent', ['method: codebase', 'pattern: (?i)HELLO W', 'expect: absent']),
    ],
    {},
    '',
  );
  assert.equal(
    [project.settle('job').reason, statuses(project), project.prompts('judge')],
    ['criterion', ['unverified', 'failed', 'failed'], []],
  );
  assert.match(project.prompts('worker')[1], /<failure>[\s\S]*needs more[\s\S]*Silent: \/HELLO W\/ is at src\/a.js:1/);
});

test('every block of a criterion counts, and one that is under no box is refused', () => {
  const project = briefed([
    block('Both', ['method: Bash', 'run: exit 0']),
    block('', ['method: bash', 'command: exit 1']).replace('- [x] ', ''),
  ]);
  assert.equal(
    [project.settle('job').detail, statuses(project)],
    ["Both: 'exit 1' exited with 1", ['passed', 'failed']],
  );
  project.write('bad.md', `## Acceptance Criteria\n${block('A', ['method: bash']).replace('[x] ', '')}`);
  project.fails(2, /bad.md:4: this verify block is under no criterion/, 'brief', '--from', 'bad.md');
});

slow('a judge that says fail, or says nothing, passes nothing', () => {
  for (const [judge, status] of [
    [`echo '{"verdict": "fail"}'`, 'failed'],
    ['echo PASS', 'unverified'],
  ]) {
    const project = briefed([block('Polite', ['method: subagent'])], { judge });
    assert.equal([project.settle('job').state, statuses(project)], ['failed', [status]]);
  }
});

test('a block that cannot be read is refused with its line before anything runs', () => {
  const project = briefed(['- [ ] Fine\n']);
  for (const [fields, error] of [
    [['method: codebase', 'pattern: "("'], /brief.md:8: 'verify.pattern': Invalid regular expression/],
    [['method: codebase', 'expect: nothing'], /brief.md:10: 'verify.expect' must be/],
  ]) {
    project.write(
      project.task('job', 'brief.md'),
      `---\nmode: test\n---\n## Acceptance Criteria\n${block('A', fields)}`,
    );
    project.fails(2, error, 'spawn', 'job');
  }
  assert.is(project.status('job').state, 'new');
});

test.run();
