import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withRoles } from '../support/project.js';
import { ruleFiles } from '../support/rules.js';

const FILES = {
  '.dispatch/lessons/money.md': '# Invoices keep whole cents\n\nRounding an invoice twice loses a cent.\n',
  '.dispatch/lessons/style.md': "---\nfiles: ['web/**']\n---\nColours come from the palette.\n",
  '.dispatch/lessons/other.md': '# Close sockets\n\nAlways add a timeout to a new socket.\n',
  '.dispatch/memory.md': '- Staging rounds dates to the day.\n- Deploys are on Mondays.\n',
  'docs/adr/001.md': '# Use Postgres\n\nIt stores each invoice.\n',
  ...ruleFiles({ float: { pattern: 'parseFloat', body: 'parseFloat rounds.' } }),
};

test('search ranks lessons, rules, memory and decisions, in linked repositories too', () => {
  const linked = new TestProject({ files: { '.totem/lessons/a.md': '## Lesson — Tax\n\nRound it last.\n' } });
  const project = new TestProject({
    files: FILES,
    config: `rules: { links: [${JSON.stringify(linked.dir)}, ../gone] }\n`,
  });
  const found = project.json('rules', 'search', 'rounded invoices');
  assert.is(found[0].title, 'Invoices keep whole cents');
  assert.equal(found.map(({ kind }) => kind).sort(), ['decision', 'lesson', 'lesson', 'memory', 'rule']);
  assert.is(found.find(({ title }) => title === 'Tax').project, linked.dir);
  const titles = (...args) => project.json('rules', 'search', ...args).map(({ title }) => title);
  assert.equal(titles('invoice', '--kind', 'decision'), ['Use Postgres']);
  assert.equal([titles('invoise', '--kind', 'decision'), titles('float')], [['Use Postgres'], ['parseFloat rounds.']]);
  assert.is(titles('round', '--limit', '2').length, 2);
  project.fails(1, /gone' is missing[\s\S]*nothing was found/, 'rules', 'search', 'zebra');
});

test('a word is found however its accents are encoded', () => {
  const project = new TestProject({ files: { '.dispatch/lessons/a.md': '# Close the cafe\u0301\n\nAt six.\n' } });
  assert.is(project.json('rules', 'search', 'café')[0].line, 1);
});

test('a lesson or a rule that cannot be read is named, and the rest is searched', () => {
  const broken = '---\ntags: [\n---\n# Broken\n';
  const project = new TestProject({
    files: {
      '.dispatch/lessons/a.md': '# Close the door\n',
      '.dispatch/lessons/b.md': broken,
      '.dispatch/rules/c.md': broken,
    },
  });
  const { stdout } = project.fails(0, /lessons\/b.md:\d[\s\S]*rules\/c.md:\d/, 'rules', 'search', 'door');
  assert.match(stdout, 'Close the door');
});

test("a task's notes are found in its record", () => {
  const project = new TestProject();
  project.brief('cache', 'touch a');
  project.ok('note', 'cache', 'We chose Redis for its expiry.');
  project.settle('cache');
  assert.match(project.ok('rules', 'search', 'redis'), /^cache\tdecision\t.*We chose Redis/);
});

test("the lessons that bear on a task, and no others, reach its planner's, worker's and reviewer's prompts", () => {
  const planner = 'echo "- [ ] Sum it"';
  const project = withRoles({ planner, worker: 'mkdir web; touch web/page.js; dispatch tick' }, { files: FILES });
  assert.is(
    project.settle(project.ok('brief', '--plan', 'Add a new total to the invoice in web/page.js')).state,
    'done',
  );
  for (const role of ['planner', 'worker', 'reviewer']) {
    const [prompt] = project.prompts(role);
    const has = ['loses a cent', 'the palette', 'socket'].map((words) => prompt.includes(words));
    assert.equal(has, [true, true, false], role);
  }
});

test.run();
