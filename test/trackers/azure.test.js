import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { azureRepoAt } from '../../lib/trackers/azure/repo.ts';
import { ME } from '../support/azure-api.js';
import { TOKEN } from '../support/service.js';
import { slow } from '../support/slow.js';
import { hostOnAzure, trackedProject, WORK } from '../support/trackers.js';

const PASS = ['reconcile', '--tracker'];

async function onAzure(options) {
  const project = trackedProject(options);
  return [project, await hostOnAzure(project)];
}

slow('work item, question, reply, pull request, failed build, review, fix, merge, closed item', async () => {
  const worker = `[ "$DISPATCH_RUN" != 001 ] || dispatch ipc-ask --timeout 1m 'Which port?' > port.txt; env > "$TEST_SCRATCH/env"; ${WORK}`;
  const [project, azure] = await onAzure({
    worker,
    tracker: "pr: true, auto_merge: true, allow: ['*@example.invalid']",
  });
  const id = '1-add-an-endpoint';
  const tags = () => azure.get(1).fields['System.Tags'].split('; ').sort();
  azure.file(
    'Add an endpoint',
    { 'System.Description': `<div>Say <b>ok</b> &amp; exit.</div>${'<p>More.</p>'.repeat(2000)}` },
    'lead@example.invalid',
  );
  project.pass();
  await project.reach(id, 'asking');
  project.pass();
  assert.equal(tags(), ['dispatched:mine', 'ready-for-agent', 'status:blocked']);
  azure.say(1, '<div>666</div>', 'guest@elsewhere.invalid');
  azure.say(1, '<div>8080</div>');
  assert.is(project.pass()[0], `${id} answered by ${ME}`);
  assert.match(await project.drain(), /opened http.*\/pullrequest\/1/s);
  assert.match(project.prompts('worker')[0], 'Say ok & exit.');
  assert.not.match(project.read(project.scratch, 'env'), TOKEN);
  assert.is(azure.git('show', `dispatch/${id}:port.txt`), '8080');
  const [pull] = azure.state().pulls;
  assert.equal(pull.workItemRefs, [{ id: '1' }]);
  assert.match(pull.description, /Say ok.*cut here.*Wrote the file.*Checked by dispatch.*Dispatch-Task/s);

  azure.build(1, 'rejected');
  azure.change({ hasExpired: true });
  azure.edit(({ pulls }) =>
    pulls[0].threads.push(
      { author: ME, content: 'Rename it', status: 'active' },
      { author: ME, content: 'Old', status: 'fixed' },
    ),
  );
  assert.match(await project.drain(), "resumed for the failed check 'CI' and 1 review comment");
  assert.match(project.prompts('worker')[1], /expected 2, got 1.*Rename it/s);
  azure.build(1, 'approved');
  assert.not.match(await project.drain(), 'merged');
  azure.change({ hasExpired: false });
  assert.match(await project.drain(), /merged http.*closed/s);
  assert.equal(
    [project.status(id).state, azure.get(1).fields['System.State'], tags().at(-1)],
    ['merged', 'Shipped', 'status:done'],
  );
  assert.equal(
    [azure.git('show', `trunk:${id}.txt`), azure.get(1).comments.length, azure.state().pulls.length],
    ['run 001\nrun 002', 4, 1],
  );
  const writes = azure.writes();
  assert.equal([project.ok(...PASS), azure.writes()], ['', writes]);
});

slow('250 work items are read in batches, and taken by priority, predecessors and author', async () => {
  const [project, azure] = await onAzure({ tracker: 'limit: 300' });
  const predecessor = (id) => ({
    relations: [{ rel: 'System.LinkTypes.Dependency-Reverse', url: `http://x/workItems/${id}` }],
  });
  azure.file('Shipped', { 'System.State': 'Shipped' });
  azure.file('By a guest', {}, 'guest@elsewhere.invalid');
  azure.file('Held', {}, ME, predecessor(2));
  for (let n = 4; n < 250; n++) azure.file(`Chore ${n}`);
  azure.file('Urgent', { 'Microsoft.VSTS.Common.Priority': 1 }, ME, predecessor(1));
  const events = project.pass('--dry-run');
  assert.equal(
    [events.length, events[0], events[2]],
    [249, '250-urgent taken Urgent', '3 held it waits for #2, which is open and has no task'],
  );
  const [written, format] = [
    { 'System.Description': 'Run `a &amp;&amp; b &lt; c`' },
    { 'System.Description': 'markdown' },
  ];
  const item = azure.file('In Markdown', written, ME, { multilineFieldsFormat: format });
  assert.match(project.read(project.task(project.ok('brief', '--issue', `${item}`), 'brief.md')), '`a && b < c`');
  for (let n = 1; n <= 230; n++) azure.say(4, `remark ${n}`);
  assert.match(project.read(project.task(project.ok('brief', '--issue', 'AB#4'), 'brief.md')), 'remark 230');
});

slow("the login is a token or az's, and a sign-in page or a rate limit is told as such", async () => {
  const [project, azure] = await onAzure();
  azure.change({ refusals: { '*': [203, '<html>Sign in</html>'] } });
  project.fails(1, /did not accept the login.*\n.*AZURE_DEVOPS_EXT_PAT/, ...PASS);
  azure.change({ refusals: {} });
  project.env.AZURE_DEVOPS_EXT_PAT = '';
  project.fails(1, /no login for Azure DevOps/, ...PASS);
  project.tool('az', `[ "$1 $2" = 'account get-access-token' ] && echo ${TOKEN}`);
  project.ok('breaker', 'trip');
  assert.equal([project.pass(), project.pass()], [['1 breaker open: tripped by hand'], []]);
  project.ok('breaker', 'reset');
  assert.is(azure.get(1).fields['System.State'], 'Shipped');
  azure.change({ refusals: { '*': [429, '', { 'retry-after': '600' }] } });
  project.fails(75, /rate limit is reached/, ...PASS);
  project.fails(75, /rate limit holds/, ...PASS);
});

test('every form of a remote names its organisation, project and repository', () => {
  const cloud = { organisation: 'https://dev.azure.com/acme', project: 'My Project', repo: 'app' };
  const forms = {
    'https://acme@dev.azure.com/acme/My%20Project/_git/app': cloud,
    'https://dev.azure.com/acme/My%20Project/_git/_optimized/app': cloud,
    'git@ssh.dev.azure.com:v3/acme/My%20Project/app': cloud,
    'https://dev.azure.com/acme/_git/app': { ...cloud, project: 'app' },
    'https://acme.visualstudio.com/My%20Project/_git/app': { ...cloud, organisation: 'https://acme.visualstudio.com' },
    'https://github.com/acme/app.git': undefined,
  };
  for (const [url, repo] of Object.entries(forms)) assert.equal(azureRepoAt(url), repo, url);
});

test.run();
