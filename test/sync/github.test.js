import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { HOST, TOKEN, withGitHub } from '../support/github.js';
import { needing, which } from '../support/project.js';
import { slowly } from '../support/slow.js';
import { Synced } from '../support/sync.js';

// .ci/run installs it.
const withGh = needing('gh');
const PULL = `https://${HOST}/acme/base/pull/1`;

async function onGitHub(name = 'acme/base') {
  const project = new Synced('git', { 'c/a.txt': 'a\n' }, { init: false });
  const hub = await withGitHub(project, which('gh'));
  mkdirSync(dirname(hub.path(name)), { recursive: true });
  renameSync(project.remote, hub.path(name));
  project.remote = hub.path(name);
  return { project, hub };
}

async function edited() {
  const { project, hub } = await onGitHub();
  project.sync('init', '--from', 'acme/base', '--yes');
  project.edit({ 'c/a.txt': 'ours\n' });
  return { project, hub };
}

withGh('pushes make one commit in one pull request, and the next opens when that has been merged', async () => {
  const { project, hub } = await edited();
  assert.equal(project.readJson('.ziku/lock.json').source, { owner: 'acme', repo: 'base' });
  assert.is(project.sync('push', '-y', '-m', 'Say "$HOME" @x\n\nBecause.'), `c/a.txt\tupdated\t${PULL}`);
  project.edit({ 'c/b.txt': 'b\n' });
  assert.match(project.sync('push', '--files', 'c/b.txt'), PULL);
  const [{ title, body, head, base }, ...others] = hub.state().pulls;
  assert.equal(
    [title, body, head, base, others],
    ['Say "$HOME" @x', 'Because.', `acme:${project.branch()}`, 'master', []],
  );
  assert.is(
    project.git('-C', project.remote, 'log', '--format=%an', '--name-only', `master..${project.branch()}`),
    'Test\n\nc/a.txt\nc/b.txt',
  );
  assert.equal(
    project.json('sync', '--check').map(({ direction, detail }) => `${direction} ${detail}`),
    Array(2).fill(`proposed ${PULL}`),
  );

  project.land();
  hub.change({ pulls: [{ state: 'closed' }] });
  assert.equal(project.pending(), []);
  project.edit({ 'c/b.txt': 'b\nmore\n' });
  assert.match(project.sync('push', '-y'), /^c\/b.txt\tupdated\t.*pull\/2$/);
});

withGh('without the right to push, the branch goes to a fork, whatever that is called', async () => {
  const { project, hub } = await edited();
  hub.change({ readOnly: ['acme/base'] });
  for (const text of ['one\n', 'two\n']) {
    project.edit({ 'c/a.txt': text });
    assert.match(project.sync('push', '-y'), PULL);
  }
  const [{ head }, ...others] = hub.state().pulls;
  assert.equal([head.split(':')[0], others, project.branch()], ['me', [], '']);
  assert.is(project.git('-C', hub.path('me/base-1'), 'show', `${head.split(':')[1]}:c/a.txt`), 'two');
});

slowly(withGh)("GitHub's refusals are explained, and the same push works afterwards", async () => {
  const { project, hub } = await edited();
  const refuse = (...reply) => hub.change({ refusals: { 'POST /repos/acme/base/pulls': reply } });
  assert.match(
    project.run(['sync', 'push', '-y'], { env: { GH_TOKEN: 'wrong' } }).stderr,
    /Bad credentials.*\n.*gh auth login/,
  );
  refuse(403, { message: 'API rate limit exceeded' });
  project.fails(75, /rate limit/, 'sync', 'push', '-y');
  refuse(422, { message: 'Validation Failed', errors: [{ message: 'Pull requests are turned off' }] });
  project.fails(1, /Pull requests are turned off/, 'sync', 'push', '-y');
  refuse(201, { unexpected: true });
  project.fails(1, /reply .* cannot be read/, 'sync', 'push', '-y');
  assert.equal(project.pending(), ['c/a.txt push']);
  hub.change({ refusals: {} });
  assert.match(project.run(['sync', 'push', '-y'], { env: { GH_FORCE_TTY: '1', CLICOLOR_FORCE: '1' } }).stdout, PULL);
});

withGh('a dry run asks GitHub nothing, and without gh the branch is pushed all the same', async () => {
  const { project, hub } = await edited();
  project.sync('push', '--dry-run');
  assert.equal([hub.state().requests, project.branch()], [[], '']);
  rmSync(join(project.bin, 'gh'));
  assert.match(project.sync('push', '-y'), /ziku-sync\/.*without gh, no pull request/);
});

slowly(withGh)('setup --remote proposes the patterns, once', async () => {
  const { project, hub } = await onGitHub();
  project.template({ '.ziku': null });
  project.fails(1, /is no template/, 'sync', 'init', '--from', 'acme/base', '-y');
  for (const _ of [1, 2])
    assert.is(project.sync('setup', '--remote', '--from', 'acme/base'), `.ziku/ziku.jsonc\tadded\t${PULL}`);
  assert.match(project.git('-C', project.remote, 'show', 'ziku-setup:.ziku/ziku.jsonc'), '.claude/settings.json');
  assert.equal([hub.state().pulls.length, project.exists('.ziku')], [1, false]);
});

withGh("with no source, the origin owner's .ziku is tried, and then their .github", async () => {
  const { project, hub } = await onGitHub('acme/.github');
  project.fails(2, /no remote 'origin'/, 'sync', 'init', '-y');
  project.git('remote', 'add', 'origin', `https://${HOST}/acme/app.git`);
  const chosen = (...args) => {
    project.sync('init', '-y', ...args);
    return project.readJson('.ziku/lock.json').source.repo;
  };
  assert.is(chosen(), '.github');
  project.git('clone', '-q', '--bare', project.remote, hub.path('acme/.ziku'));
  assert.equal([chosen(), chosen('--from', 'acme')], ['.ziku', '.ziku']);
  project.fails(1, /'nobody\/.ziku'.*'nobody\/.github'/, 'sync', 'init', '-y', '--from', 'nobody');
});

withGh("a private template is fetched and pushed to with the user's credential helper", async () => {
  const { project, hub } = await onGitHub();
  const init = ['sync', 'init', '-y', '--from', hub.privateUrl('acme/base')];
  project.fails(1, /cannot fetch the template.*Username/, ...init);
  project.fails(2, /has a password/, ...init.with(-1, init.at(-1).replace('//', `//me:${TOKEN}@`)));
  project.git('config', '--global', 'credential.helper', `!printf 'username=me\\npassword=${TOKEN}\\n' #`);
  project.ok(...init);
  project.edit({ 'c/a.txt': 'ours\n' });
  project.push('-y');
  assert.is(project.templateHas('c/a.txt'), 'ours\n');
});

test.run();
