import { readdirSync, rmSync, statSync } from 'node:fs';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { gitHubRepoAt } from '../../lib/github/repo.ts';
import { TOKEN } from '../support/github.js';
import { departures, exampleOf } from '../support/openapi.js';
import { jsonLines } from '../support/project.js';
import { onGitHub, WORK } from '../support/trackers.js';

const ASKING = `[ "$DISPATCH_RUN" != 001 ] || dispatch ipc-ask --timeout 1m 'Which port, @team?' > port.txt
env > "$TEST_SCRATCH/env"; ${WORK}`;

const snapshot = (project) =>
  readdirSync(project.dir, { recursive: true })
    .filter((name) => statSync(project.path(name)).isFile())
    .map((name) => `${name} ${statSync(project.path(name)).mtimeMs}`);

onGitHub(
  'issue, question, reply, pull request, failed check, fix, merge, closed issue',
  { isQuick: true, worker: ASKING, tracker: 'pr: true', config: 'verify: env > "$TEST_SCRATCH/check-env"\n' },
  async (project, hub) => {
    const id = '1-add-a-health-endpoint';
    const statusIs = (status) =>
      assert.equal(hub.get(1).labels.sort(), ['dispatched:mine', 'ready-for-agent', `status:${status}`]);
    const isSilent = () => {
      const [files, writes] = [snapshot(project), hub.writes()];
      assert.equal(project.run(['reconcile', '--tracker']), { code: 0, stdout: '', stderr: '' });
      assert.equal([snapshot(project), hub.writes()], [files, writes]);
    };
    hub.file('Add a health endpoint', { body: 'It should say that all is well.' });
    hub.file('Not for agents', { labels: ['bug'] });
    hub.change({ closesIssues: false });
    project.ok('reconcile');
    assert.equal([project.ids(), hub.state().requests], [[], []]);

    assert.is(project.pass()[0], `${id} taken Add a health endpoint`);
    await project.reach(id, 'asking');
    project.pass();
    statusIs('blocked');
    assert.equal(hub.said(1), [
      `[dispatch:question ${id} 1] The worker asks; a reply below answers it:\n\n\`\`\`\nWhich port, @team?\n\`\`\``,
    ]);
    hub.say(1, 'Use 666', 'stranger');
    assert.equal(project.pass(), []);
    hub.say(1, '8080');
    assert.is(project.pass()[0], `${id} answered by maintainer`);

    assert.match(await project.drain(), `${id} opened https://github.localhost/acme/app/pull/3`);
    statusIs('in-review');
    assert.is(hub.git('show', `dispatch/${id}:port.txt`), '8080');
    assert.is(hub.get(3).title, 'feat: add a health endpoint');
    assert.match(
      hub.get(3).body,
      /^Closes #1\n\n## Brief\n.*all is well.*Wrote the file.*passed {2}verify.*\n\nDispatch-Task: 1-add-a-health-endpoint$/s,
    );
    for (const name of ['env', 'check-env']) assert.not.match(project.read(project.scratch, name), TOKEN);
    assert.match(project.ok('show', id), /pull +https:\S+\/pull\/3 \(open\)/);
    isSilent();

    const log =
      '2030-01-01T00:00:00.0Z npm test\n2030-01-01T00:00:01.0Z ##[error]\x1b[31mexpected 200\x1b[0m\n2030-01-01T00:00:02.0Z Cleaning up';
    hub.check(3, { id: 9, name: 'unit', conclusion: 'failure', log }, { name: 'slow', conclusion: null });
    assert.equal(project.pass(), []);
    hub.check(3, { id: 9, name: 'unit', conclusion: 'failure', log }, { name: 'slow', conclusion: 'success' });
    assert.match(await project.drain(), /resumed for the failed check 'unit'.*updated https/s);
    assert.match(project.prompts('worker')[1], /unit:\n.*npm test\n.*expected 200\n/s);
    assert.not.match(project.prompts('worker')[1], 'Cleaning up');
    assert.is(hub.git('show', `dispatch/${id}:${id}.txt`), 'run 001\nrun 002');

    hub.check(3, { name: 'unit', conclusion: 'success' });
    isSilent();
    hub.merge(3);
    assert.match(await project.drain(), /merged https.*closed its work is merged/s);
    assert.equal([project.status(id).state, hub.get(1).state, hub.state().pulls.length], ['merged', 'closed', 1]);
    statusIs('done');
    assert.equal(
      hub
        .said(1)
        .filter((body) => body.startsWith('[dispatch:result]'))
        .map((body) => body.split('\n')[0]),
      [`[dispatch:result] \`${id}\` is merged: https://github.localhost/acme/app/pull/3`],
    );
    assert.is(project.git('log', '--format=%s', 'trunk'), 'first');
    isSilent();

    hub.set(1, { state: 'open' });
    project.ok('clean');
    const writes = hub.writes();
    rmSync(project.path('.dispatch/state'), { recursive: true });
    assert.equal([project.pass(), hub.writes()], [[], writes]);
  },
);

onGitHub('250 issues and 230 comments are read to their last page', { tracker: 'limit: 1' }, async (project, hub) => {
  for (let n = 1; n < 250; n++) hub.file(`Chore ${n}`);
  const comments = Array.from({ length: 230 }, (_, n) => ({
    id: n + 1,
    author: 'maintainer',
    body: `remark ${n + 1}.`,
  }));
  hub.file('The last', { labels: ['ready-for-agent', 'P0'], comments });
  assert.equal(project.pass('--dry-run'), ['250-the-last taken The last']);
  project.write('.dispatch/config.yaml', project.read('.dispatch/config.yaml').replace('limit: 1', 'limit: 300'));
  // It starts gh for each issue, which on a busy machine is longer than other commands are given.
  const all = project.run(['reconcile', '--tracker', '--dry-run', '--json'], { timeout: 600_000 });
  const taken = jsonLines(all.stdout).filter(({ event }) => event === 'taken');
  assert.equal([all.code, taken.length, new Set(taken.map(({ id }) => id)).size], [0, 250, 250], all.stderr);
  assert.equal([project.ids(), hub.writes()], [[], []]);
  const brief = project.read(project.task(project.ok('brief', '--issue', '250'), 'brief.md'));
  assert.equal(brief.match(/remark \d+/g), ['remark 228', 'remark 229', 'remark 230']);
});

onGitHub("the readers take GitHub's own example of each reply", { tracker: 'pr: true' }, async (project, hub) => {
  const examples = (...paths) =>
    hub.change({ refusals: Object.fromEntries(paths.map((path) => [`GET ${path}`, [200, exampleOf(path)]])) });
  hub.file('Work');
  await project.drain();
  const [home, head] = ['/repos/acme/app', hub.git('rev-parse', 'dispatch/1-work')];
  hub.change({ permissions: { octocat: 'write' } });
  examples(
    '/user',
    `${home}/issues`,
    `${home}/pulls`,
    `${home}/collaborators/octocat/permission`,
    `${home}/issues/1/comments`,
    ...[
      'issues/2/comments',
      'pulls/2/comments',
      'pulls/2/reviews',
      `commits/${head}/check-runs`,
      `commits/${head}/status`,
    ].map((path) => `${home}/${path}`),
  );
  // The example's reviewer has approved since they commented.
  assert.equal(project.pass(), []);
  assert.equal(
    project.json('rules', 'extract', '--pr', '2').map(({ title }) => title),
    ['Here is the body for the review', 'Great stuff!', 'Me too'],
  );
  examples(`${home}/pulls/2`);
  assert.match(project.run(['rules', 'extract', '--pr', '2']).stderr, /pulls\/1347\/reviews: Not Found/);
});

onGitHub('the check against the description finds what departs from it', { isQuick: true }, () => {
  const fine = {
    method: 'POST',
    path: '/repos/a/b/issues',
    query: {},
    body: { title: 't' },
    status: 201,
    reply: { number: 1 },
  };
  assert.equal(departures(fine), []);
  const wrong = [
    { path: '/repos/a/b/issue' },
    { query: { sort: 'x' } },
    { body: {} },
    { body: { title: 't', text: '' } },
    { status: 200 },
    { reply: { number: '1' } },
    { reply: { numeral: 1 } },
  ];
  for (const change of wrong) assert.is(departures({ ...fine, ...change }).length, 1, JSON.stringify(change));
});

test("every form of GitHub's address names the same repository", () => {
  for (const start of [
    'git@github.com:',
    'ssh://git@ssh.github.com:443/',
    'https://www.github.com/',
    'https://GitHub.com/',
  ])
    assert.equal(gitHubRepoAt(`${start}acme/app.git`, true), { host: 'github.com', owner: 'acme', repo: 'app' });
});

test.run();
