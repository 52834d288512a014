// The examples of the guides that have no file of their own here. Scripts stand in for the agents.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { WORKS, withClis } from '../support/clis.js';
import { example, follow } from '../support/examples.js';
import { ACCEPT, jsonLines, TestProject, until, withAgent, withRoles } from '../support/project.js';
import { judgedProject, reply } from '../support/rules.js';
import { slow } from '../support/slow.js';

test("gates: a mode of one's own, and a reviewer's reply", () => {
  const project = withRoles(
    { worker: 'echo new > NEWS.md; dispatch tick', reviewer: `cat <<'END'\n${example('gates.7', 'THE REVIEWER')}END` },
    {
      config: 'retries: 0\n',
      files: { '.dispatch/modes/docs.md': example('gates.7', 'MODES AND SCOPE'), 'src/a.ts': '\n\nlisten(port)\n' },
    },
  );
  const [{ id, state }] = jsonLines(project.run(['run', 'Write', '--mode', 'docs', '--json']).stdout);
  const { review } = project.readJson(project.task(id, 'result.json'));
  assert.equal([state, review.findings[0].message], ['failed', 'NaN gets here']);
  assert.match(project.prompts('worker')[0], 'a reader who is new');
  project.write('code.js', '');
  assert.match(project.run(['verify', '--mode', 'docs']).stdout, /\tfailed\tmode\t.*code\.js/);
});

slow("prose: a sequence, a model rule, VectorLint's ini and kustos's rules", () => {
  const packed = (id) => `---\nid: ${id}\nname: ${id}\n---\nFlag it.\n`;
  const project = judgedProject(reply({ findings: [{ quote: 'very fast', message: 'A boast.' }] }), {
    '.dispatch/rules/passive.md': `---\n${example('prose.7', 'PATTERNS ON PROSE')}---\nSay who.\n`,
    '.dispatch/rules/speed.md': example('prose.7', 'MODEL RULES'),
    '.vectorlint.ini': example('prose.7', 'VECTORLINT'),
    'styles/Acme/tone.md': packed('Tone'),
    'styles/Acme/grammar.md': packed('Grammar'),
    'docs/api/a.md': 'It was quickly made very fast.\n',
    'calls/kustos.yaml': example('prose.7', 'TRANSCRIPTS'),
    'calls/a.vtt': 'WEBVTT\n\n00:01.000 --> 00:02.000\nA guaranteed return.\n',
  });
  const prompts = () => project.prompts('judge').length;
  const rulesOf = (...args) => project.judge(...args).findings.map(({ rule, severity }) => `${rule} ${severity}`);
  assert.equal(rulesOf('docs', '--only', 'passive', '--only', 'speed').sort(), ['passive error', 'speed warning']);
  assert.equal(rulesOf('docs', '--rules', '.vectorlint.ini'), ['Acme.Grammar error']);
  assert.is(prompts(), 2);
  const { code } = project.sh(example('switching.7', 'KUSTOS'));
  assert.equal([code, project.read('report.html').includes('<mark>guaranteed return</mark>')], [1, true]);
});

test("recipes: the commands reach stand-ins for aider and OpenClaw with the task's prompt", () => {
  const project = withClis({ claude: ACCEPT });
  project.tool('npm', 'test -s by-aider');
  project.tool('aider', 'grep Greet "$2" > by-aider; [ "$4" = deepseek ]');
  project.tool('openclaw', '[ "$4" = dispatch-wave ] && echo "$8" | grep Wave > by-openclaw && dispatch tick');
  project.write('.dispatch/config.yaml', example('recipes.7', 'AIDER'));
  assert.match(project.ok('run', 'Greet', '--model', 'deepseek'), /^greet\tdone\t1 check passed; the reviewer accepts/);
  project.write('.dispatch/config.yaml', example('recipes.7', 'OPENCLAW'));
  assert.match(project.ok('run', 'Wave', '--model', 'openclaw'), /^wave\tdone\t.*the reviewer accepts/);
});

test('recovery: work comes back from the record, which travels', () => {
  const project = new TestProject();
  project.ok('run', 'x', '--step', '$ echo precious > draft');
  const filled = (text, entry) => text.replaceAll('ID', 'x').replaceAll('FILE', 'draft').replace('ENTRY', entry);
  const entry = project.git('rev-parse', '--short', 'refs/dispatch/tasks/x');
  assert.is(follow(project, filled(example('recovery.7', 'GETTING WORK BACK'))), 'precious\n');
  assert.match(
    follow(project, filled(example('recovery.7', 'GETTING WORK BACK', 2), entry)),
    new RegExp(`^${entry} .*\nprecious\n$`, 's'),
  );
  project.sh('git init -q --bare ../origin; git remote add origin ../origin');
  follow(project, example('recovery.7', 'GETTING WORK BACK', 3));
  assert.is(project.git('-C', '../origin', 'show', 'refs/dispatch/tasks/x:work/draft'), 'precious');
});

test('routing: the configuration changes the catalogue', () => {
  const project = withClis({ claude: WORKS, opencode: WORKS }, example('routing.7', 'THE CATALOGUE'));
  const [{ pool }] = project.json('route', project.ok('brief', 'x'), '--complexity', 'quite-easy');
  assert.equal([pool.includes('local'), pool.includes('haiku')], [true, false]);
});

test('slurm: the configuration is valid; the cluster suite runs jobs with one of its own', () => {
  const project = new TestProject({ config: example('slurm.7', 'DESCRIPTION') });
  assert.is(project.ok('config', 'get', 'models.local-llm.slurm.partition'), 'gpu');
});

test('trackers: the local list comes to look as it is shown', async () => {
  const shown = example('trackers.7', 'TRACKERS').replace(':sonnet', ':mine');
  const project = withAgent('dispatch ipc-ask "Which port?" > port; dispatch tick', {
    config: 'tracker: local\n',
    files: { 'TODO.md': shown.replace(/ #dispatched.*|^ {2}>.*\n/gm, '') },
  });
  project.ok('reconcile', '--tracker');
  const id = project.ok('sentinel').split('\t')[0];
  project.ok('reconcile', '--tracker');
  assert.is(`${project.read('TODO.md')}  > 8080\n`, shown);
  project.write('TODO.md', shown);
  project.ok('reconcile', '--tracker');
  await until(() => project.exists(project.task(id, 'ipc/.done')));
  assert.is(project.git('show', `dispatch/${id}:port`), '8080');
});

test.run();
