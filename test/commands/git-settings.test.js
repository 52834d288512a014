// What a user's own git may be set to do.

import { execFileSync } from 'node:child_process';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { TestProject, withAgent } from '../support/project.js';
import { Linted } from '../support/rules.js';
import { slow } from '../support/slow.js';
import { Synced } from '../support/sync.js';

function configure(project, settings) {
  for (const pair of Object.entries(settings)) project.git('config', '--global', ...pair);
}

test('lint reads the added lines alone, whatever context the environment asks for', () => {
  const project = new Linted(undefined, { files: { 'a.txt': 'BAD old\n' } });
  project.write('a.txt', 'BAD old\nBAD new\n');
  project.env.GIT_DIFF_OPTS = '-u5';
  assert.equal(project.places(), ['a.txt:2:1']);
});

slow("a log's encoding garbles no commit, and a missing list of revisions does not stop why", () => {
  const project = new TestProject();
  project.git('checkout', '-qb', 'upstream');
  project.commit('theirs', { theirs: '' });
  project.git('checkout', '-q', 'trunk');
  project.finish('a', 'echo x > own && git add own && git commit -qm café', '--base', 'upstream');
  configure(project, { 'i18n.logOutputEncoding': 'ISO-8859-1', 'blame.ignoreRevsFile': '.git-blame-ignore-revs' });
  project.ok('merge', 'a', '--no-squash');
  assert.is(project.git('log', '-1', '--encoding=UTF-8', '--format=%s', 'trunk^2'), 'café');
  assert.is(project.json('why', 'own:1')[0].id, 'a');
});

test('a task that only moves a submodule is merged, though git is told to ignore it', () => {
  const project = new TestProject({ files: { '.gitmodules': '[submodule "s"]\npath = s\nurl = ./s\nignore = all\n' } });
  const first = project.git('rev-parse', 'HEAD');
  project.git('update-index', '--add', '--cacheinfo', `160000,${first},s`);
  project.git('commit', '-qm', 'add s');
  const second = project.git('rev-parse', 'HEAD');
  project.finish('a', `git update-index --cacheinfo 160000,${second},s && git commit --allow-empty -qm move`);
  assert.match(project.ok('diff', 'a'), `+Subproject commit ${second}`);
  project.ok('merge', 'a');
  assert.is(project.git('rev-parse', 'trunk:s'), second);
});

test('a template is mirrored with its own kind of hash, and a push is in UTF-8', () => {
  for (const [template, usual] of [
    ['sha1', 'sha256'],
    ['sha256', 'sha1'],
  ]) {
    const project = new Synced('directory', { 'c/a.txt': 'a\n' }, { init: false });
    project.inTemplate('init', '-q', '-b', 'master', `--object-format=${template}`);
    project.inTemplate('add', '-A');
    project.inTemplate('commit', '-qm', 'first');
    project.git('clone', '-q', '--bare', project.templateDir, project.remote);
    project.env.GIT_DEFAULT_HASH = usual;
    configure(project, { 'i18n.commitEncoding': 'ISO-8859-1' });
    project.sync('init', '--from', `file://${project.remote}`, '--yes');
    project.edit({ 'c/a.txt': 'ours\n' });
    project.sync('push', '-y', '-m', 'café');
    assert.is(
      project.git('-C', project.remote, 'log', '-1', '--encoding=UTF-8', '--format=%s', project.branch()),
      'café',
    );
  }
});

slow('markers are found in spite of colour, and settings in the environment hold while pathspec modes do not', () => {
  const project = withAgent('case $1 in *conflicted:*) ;; *) git config my.key > README.md; dispatch tick;; esac', {
    config: 'retries: 0\n',
  });
  const settings = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'my.key', GIT_CONFIG_VALUE_0: 'given' };
  Object.assign(project.env, settings, { GIT_ICASE_PATHSPECS: '1' });
  project.settle(project.ok('brief', 'x'));
  assert.is(project.git('show', 'dispatch/x:README.md'), 'given');
  project.commit('mine', { 'README.md': 'mine\n' });
  configure(project, { 'color.ui': 'always' });
  project.run(['rebase', '--resolve', 'x']);
  assert.is(project.status('x').detail, "conflict markers are left in 'README.md'");
});

test("a running task's diff has a new file outside a sparse checkout", () => {
  const project = new TestProject({ config: 'retries: 0\n', files: { 'in/a': '' } });
  project.git('sparse-checkout', 'set', 'in', '.dispatch');
  const { state, detail } = project.finish('x', 'mkdir out; echo fresh > out/b; dispatch diff x | grep +fresh');
  assert.is(state, 'done', detail);
});

const isRecent = execFileSync('git', ['help', '--config'], { encoding: 'utf8' }).includes('hook.<event>.enabled');

(isRecent ? test : test.skip)('with reftable a cherry-pick is seen, and no configured hook runs', () => {
  const project = new TestProject({ git: false, config: 'retries: 0\n' });
  project.git('init', '-q', '-b', 'trunk', '--ref-format=reftable');
  project.commit('first');
  project.commit('second', { 'README.md': 'two\n' });
  project.commit('third', { 'README.md': 'three\n' });
  assert.is(project.finish('x', '! git cherry-pick HEAD~').reason, 'unfinished');
  configure(project, { 'hook.mine.event': 'reference-transaction', 'hook.mine.command': 'false' });
  assert.is(project.finish('y', 'touch f').state, 'done');
});

test.run();
