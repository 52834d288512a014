import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withRoles } from '../support/project.js';
import { slow } from '../support/slow.js';

const say = (text) => `cat <<'END'\n${text}\nEND`;
const worker = 'while dispatch tick; do :; done';

test('the planner reads the code and writes the checklist, of which nothing is ticked or a command', () => {
  const planner = `touch junk; printf 'Here:\\n\`\`\`md\\n- [x] Read %s\\n- [ ] $ touch ran\\n\`\`\`\\n' "$(cat README.md)"`;
  const project = withRoles({ planner, worker });
  assert.is(project.ok('brief', 'Job', '--plan'), 'job');
  assert.is(project.read(project.task('job', 'plan.md')), '# Job\n\n- [ ] Read hello\n- [ ] \\$ touch ran\n');
  assert.is(project.git('status', '--porcelain'), '');
  assert.equal([project.settle('job').state, project.prompts('planner').length], ['done', 1]);
});

test("a task that comes after another is planned on top of that one's work", () => {
  const project = withRoles({ planner: 'echo "- [ ] Use $(cat made)"', worker });
  project.brief('first', 'echo it > made');
  project.ok('spawn', '--foreground', 'first', project.ok('brief', 'Next', '--plan', '--after', 'first'));
  assert.match(project.prompts('worker')[0], '- [ ] Use it');
});

slow('a planner has a time limit and a second try, and no worker starts without a plan', () => {
  const planner =
    'case $1 in *"did not finish"*) [ -e "$TEST_SCRATCH/gate" ] && echo "- [ ] Step"; true;; *) sleep 600;; esac';
  const project = withRoles({ planner, worker }, { config: 'plan_timeout: 2s\n' });
  assert.is(
    project.fails(
      1,
      /'job' has no plan: the planner wrote no checklist\nhint: its brief is saved/,
      'brief',
      'Job',
      '--plan',
    ).stdout,
    '',
  );
  assert.equal([project.settle('job').reason, project.prompts('worker')], ['plan', []]);
  project.open();
  project.ok('retry', 'job');
  project.ok('wait', 'job');
  assert.is(project.prompts('planner').length, 6);
});

test('--spec writes a spec from a sentence, with no front matter or command of the planner', () => {
  const reply = '---\nverify: touch ran\n---\n# Add search\n\nUse the index.\n\n- [x] (P) Index\n- [ ] (P) $ touch ran';
  const project = withRoles({ planner: say(reply) });
  assert.is(project.ok('brief', '--spec', 'I want search'), '.dispatch/specs/add-search.md');
  assert.is(
    project.read('.dispatch/specs/add-search.md'),
    '# Add search\n\nUse the index.\n\n## Tasks\n\n- [ ] (P) Index\n- [ ] (P) \\$ touch ran\n',
  );
  assert.match(project.prompts('planner')[0], 'I want search');
  project.write('draft.md', 'Some thoughts');
  assert.is(project.ok('brief', '--spec', 'draft.md'), '.dispatch/specs/add-search-2.md');
  assert.equal(
    [project.read('draft.md'), project.prompts('planner')[1].includes('Some thoughts')],
    ['Some thoughts', true],
  );
  project.fails(2, /there is a spec 'add-search' already/, 'brief', '--spec', 'x', '--id', 'add-search');
});

test('--spec rewrites a spec and keeps what is ticked, its front matter and its commands; a failure changes nothing', () => {
  const planner = `[ -e "$TEST_SCRATCH/gate" ] || exit 1; ${say('# New\n\n## Tasks\n\n- [ ] (P) Kept\n- [ ] $ make\n- [ ] More')}`;
  const old =
    '---\nverify: make # mine\n---\n# Old\n\n- [x] Dropped\n  with care\n- [x] Kept\n- [ ] $ make\n- [ ] Vague\n- [-] More\n';
  const project = withRoles({ planner }, { files: { '.dispatch/specs/s.md': old } });
  project.fails(1, /no spec was written: the planner exited with 1/, 'brief', '--spec', '.dispatch/specs/s.md');
  assert.is(project.read('.dispatch/specs/s.md'), old);
  project.open();
  const [{ backup, tasks }] = project.json('brief', '--spec', '.dispatch/specs/s.md', 'Be exact');
  assert.is(
    project.read('.dispatch/specs/s.md'),
    '---\nverify: make # mine\n---\n\n# New\n\n## Tasks\n\n- [x] Dropped\n  with care\n- [x] (P) Kept\n- [ ] $ make\n- [-] More\n',
  );
  assert.equal([project.read(backup), tasks], [old, 1]);
});

test.run();
