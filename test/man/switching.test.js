// Each tool's first steps, on files of its kind. kustos's are with the other rules on prose, in guides.test.js.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withClis } from '../support/clis.js';
import { example, follow } from '../support/examples.js';
import { totemFile } from '../support/rules.js';
import { Synced } from '../support/sync.js';

const project = withClis({ claude: '' });

test('the /dispatch skill', () => {
  project.write(`${project.home}/.dispatch/config.yaml`, 'agents:\n  old:\n    command: codex exec --full-auto\n');
  project.write(project.task('theirs', 'plan.md'), '# Theirs\n- [x] All\n');
  assert.match(follow(project, example('switching.7', 'THE /DISPATCH SKILL')), /^theirs\tdone\t/m);
  assert.not.match(project.read(project.home, '.dispatch/config.yaml'), /agents:|--full-auto/);
});

test('the Dispatch CLI', () => {
  project.write('.dispatch/specs/a.md', '- [ ] (S) Base\n- [ ] (P) Left\n- [ ] (P) Right\n');
  assert.match(follow(project, example('switching.7', 'THE DISPATCH CLI')), /^base .*\n├─ left .*\n└─ right /);
});

test('aidevops', () => {
  project.write('TODO.md', '- [ ] t001 Serve\n');
  project.write('.agents/rules/a.md', '---\nid: no-sleep\nttsr_trigger: sleep[[:space:]]\n---\nWait.\n');
  const { code, stdout } = project.sh(example('switching.7', 'AIDEVOPS'));
  assert.equal([code, stdout], [1, 't001-serve\nno-sleep\twarning\tWait.\n']);
});

test('run-with-it', () => {
  assert.match(
    follow(project, example('switching.7', 'RUN-WITH-IT')),
    /^ROUTE\|agent=claude\|.*\|target_weight=4-6\|.*\|task=add-search\n$/,
  );
});

test('ziku', () => {
  const synced = new Synced('directory', { 'c/a': 'old\n' });
  synced.template({ 'c/a': 'new\n' });
  assert.match(follow(synced, example('switching.7', 'ZIKU')), /^c\/a\tpull\t.*\nc\/a\tupdated/);
  assert.is(synced.read('c/a'), 'old\n');
});

test('Totem', () => {
  project.commit('rules', totemFile({ lessonHash: 'abcdef12', pattern: 'eval' }));
  project.write('a.js', 'eval(text);\n');
  project.git('add', 'a.js');
  assert.match(follow(project, example('switching.7', 'TOTEM')), /^abcdef12\t.*\na.js:1:1: warning/);
});

test('workflow-enforcer', () => {
  const { code, stdout } = project.sh(example('switching.7', 'WORKFLOW-ENFORCER'));
  assert.is(code, 1);
  assert.match(stdout, /^tdd\tred\t.*\nwrite_impl\tdeny\t/);
});

test.run();
