// One project follows the README from top to bottom. Scripts stand in for the agent, npm and crontab.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withClis } from '../support/clis.js';
import { example, follow } from '../support/examples.js';
import { ACCEPT } from '../support/project.js';
import { slow } from '../support/slow.js';
import { hostOnAzure } from '../support/trackers.js';

const finding = { file: 'login.js', line: 1, quote: 'sleep(5)', severity: 'warning', message: 'Never sleep.' };
const rule = {
  outcome: 'rule',
  engine: 'regex',
  pattern: 'sleep\\(',
  message: 'Wait.',
  bad: ['sleep(5)'],
  good: ['wait()'],
};
const claude = `case $DISPATCH_ROLE:$DISPATCH_TASK in
  reviewer:fix-*) echo '${JSON.stringify({ verdict: 'accept', summary: 'Fine.', findings: [finding] })}'; exit ;;
  reviewer:*) ${ACCEPT}; exit ;;
  judge:*) printf '%s\\n' '${JSON.stringify(rule)}'; exit ;;
  *:add-a-health-*) dispatch ipc-ask 'What should it return?' > health.js ;;
  *:fix-*) echo 'sleep(5)' > login.js ;;
  *:reject-*) echo 'test -e names.js' > names.test.sh; touch names.js ;;
  *) mkdir -p src; echo search > src/search.js ;;
esac; dispatch tick`;
const project = withClis({ claude });
project.write(project.path(project.home, '.dispatch/config.yaml'), '');
project.tool('npm', 'echo "$1" >> "$TEST_SCRATCH/npm"; [ "$1" = ci ] || [ ! -e names.test.sh ] || sh names.test.sh');

test('the pipeline', () => {
  const printed = follow(project, example('README', 'Seven commands'));
  assert.match(printed, /^add-a-health-endpoint\tquestion\tWhat should it return\?\n.*\tmerged\t/s);
  assert.is(project.read('health.js'), 'Return uptime and version\n');
});

test('run, diff and merge', () => {
  assert.match(
    follow(project, example('README', 'At a terminal')),
    /the reviewer accepts.*\n\+sleep\(5\)\n.*\tmerged\t/s,
  );
});

test('a spec, with a set-up and a check', () => {
  project.write(project.path(project.scratch, 'npm'), '');
  project.commit('plan', {
    '.dispatch/config.yaml': example('README', 'At a terminal', 2),
    'spec.md': '- [ ] Add search\n',
  });
  assert.match(follow(project, example('README', 'Beyond one task')), /^title +Add search$/m);
  assert.equal([project.read('spec.md'), project.read(project.scratch, 'npm')], ['- [x] Add search\n', 'ci\ntest\n']);
});

test("a reviewer's finding becomes a rule", () => {
  assert.match(follow(project, example('README', 'Beyond one task', 3)), /^secret\tadded.*\tdrafted\t.*\taccepted\t/ms);
  assert.match(project.ok('lint', 'login.js'), 'login.js:1:1: warning');
});

test('test first', () => {
  assert.match(
    follow(project, example('README', 'Beyond one task', 4)),
    /^reject-empty-names\tdone.*\tinstalled\t.*\ntdd\tred/s,
  );
  const { gates } = project.readJson(project.task('reject-empty-names', 'result.json'));
  assert.ok(gates.some(({ name, passed }) => name === 'test-first' && passed));
});

test('sync, at a terminal', async () => {
  project.write('../template/.ziku/ziku.jsonc', '{ "include": [".claude/**"] }');
  project.write('../template/.claude/rules/a.md', 'Shared.\n');
  project.write('../sync.sh', example('README', 'Beyond one task', 5));
  const terminal = project.onTerminal('sh -e ../sync.sh');
  const asked = new Set();
  terminal.child.stdout.on('data', () => {
    for (const [question] of terminal.stdout.matchAll(/Which [^?]*\?/g))
      if (!asked.has(question) && asked.add(question)) terminal.child.stdin.write('\r');
  });
  assert.is((await terminal.exit).code, 0, terminal.stdout);
  assert.equal(
    [project.read('.claude/rules/a.md'), project.read('../template/.claude/settings.json')],
    ['Shared.\n', project.read('.claude/settings.json')],
  );
});

slow("left alone, and the trackers' guide", async () => {
  const hub = await hostOnAzure(project);
  hub.file('Serve the page');
  project.tool('crontab', '[ "$1" != - ] || cat > "$TEST_SCRATCH/crontab"');
  project.tool('launchctl', 'true');
  project.ok('config', 'set', 'tracker.kind', 'azure');
  assert.match(follow(project, example('README', 'Beyond one task', 2)), /^\w+\tinstalled\t.*--tracker/);
  assert.is(project.ok('config', 'get', 'budget.day'), '20');
  project.ok('config', 'set', '--global', 'tracker.kind', 'azure');
  project.write('.dispatch/config.yaml', example('trackers.7', 'DESCRIPTION'));
  assert.match(
    follow(project, example('trackers.7', 'DESCRIPTION', 2)),
    /\ttaken\t.*\n\w+\t(installed|unchanged)\t.*--tracker/,
  );
});

test.run();
