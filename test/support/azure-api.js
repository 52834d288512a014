// The part of the REST API of Azure DevOps that dispatch uses, for the project 'My Project' and its repository 'app'.
import { escapeText } from 'entities/escape';
import { follow, gitIn, squash, TOKEN } from './service.js';

export const REPO = 'acme/app';

const STATES = { New: 'Proposed', Active: 'InProgress', Shipped: 'Completed', Removed: 'Removed' };
const NOT_FOUND = [404, { message: 'TF401232: It does not exist, or you do not have permissions to read it.' }];
const identity = (name) => ({ id: `id-${name}`, uniqueName: name });
const list = (value) => [200, { count: value.length, value }];
const branchOf = (ref) => ref.replace('refs/heads/', '');
export const ME = 'me@example.invalid';

export function answer(place, state, { method, url, headers, body }) {
  if (![`Basic ${btoa(`:${TOKEN}`)}`, `Bearer ${TOKEN}`].includes(headers.authorization))
    return headers['x-tfs-fedauthredirect'] === 'Suppress' ? [401, ''] : [203, '<html>Sign in</html>'];
  const query = Object.fromEntries(url.searchParams);
  const isPreview = /comments|evaluations|connectionData/.test(url.pathname);
  if (!(isPreview ? /^7\.1-preview/ : /^7\.1$/).test(query['api-version']))
    return [400, { message: 'Wrong api-version' }];
  if (Array.isArray(body) !== (headers['content-type'] === 'application/json-patch+json'))
    return [415, { message: 'Wrong content type' }];
  if (url.pathname === '/acme/_apis/connectionData') return [200, { authenticatedUser: identity(ME) }];
  const asked = { place, state, query, body };
  const line = `${method} ${url.pathname.replace('/acme/My%20Project/_apis/', '').replace('git/repositories/app/', '')}`;
  return follow({ ...itemRoutes(asked), ...pullRoutes(asked) }, line) ?? NOT_FOUND;
}

export function addItem(state, fields, author, more) {
  const usual = { 'System.State': 'New', 'System.WorkItemType': 'Task', 'System.CreatedBy': identity(author) };
  state.items.push({ id: state.items.length + 1, rev: 1, fields: { ...usual, ...fields }, comments: [], ...more });
  return state.items.at(-1);
}

export function completePull(place, pull, message = pull.title) {
  const git = gitIn(place, REPO);
  pull.head = git('rev-parse', pull.sourceRefName);
  pull.landed = squash(git, pull.sourceRefName, branchOf(pull.targetRefName), message);
  pull.status = 'completed';
}

function itemRoutes({ state, query, body }) {
  const shown = ({ comments: _, relations, ...item }) => ({
    ...item,
    ...((query.$expand ?? body?.$expand) && { relations }),
  });
  const comment = ({ author, text, ...rest }) => ({
    ...rest,
    text: rest.format === 'markdown' ? escapeText(text) : text,
    createdBy: identity(author),
  });
  const on =
    (act) =>
    (id, ...rest) =>
      state.items[id - 1] && act(state.items[id - 1], ...rest);
  const fieldsOf = (patch) =>
    Object.fromEntries(
      patch.filter(({ op }) => op !== 'test').map(({ path, value }) => [path.slice('/fields/'.length), value]),
    );
  return {
    'POST wit/wiql': () => {
      const literal = (start) => new RegExp(`${start} '((?:[^']|'')*)'`).exec(body.query)?.[1].replaceAll("''", "'");
      const [tag, title, above] = [literal('CONTAINS'), literal('Title\\] ='), Number(/> (\d+)/.exec(body.query)[1])];
      const matches = ({ id, fields }) =>
        id > above &&
        (tag
          ? fields['System.Tags']?.split('; ').includes(tag)
          : fields['System.Title'] === title && fields['System.CreatedBy'].uniqueName === ME);
      return [
        200,
        {
          workItems: state.items
            .filter(matches)
            .slice(0, query.$top)
            .map(({ id }) => ({ id })),
        },
      ];
    },
    'POST wit/workitemsbatch': () =>
      body.ids.length > 200
        ? [400, { message: 'VS403474: At most 200 work items' }]
        : list(body.ids.map((id) => shown(state.items[id - 1]))),
    'GET wit/workitemtypes/([^/]+)/states': () =>
      list(Object.entries(STATES).map(([name, category]) => ({ name, category }))),
    'POST wit/workitems/\\$Task': () => [200, shown(addItem(state, fieldsOf(body), ME))],
    'GET wit/workitems/(\\d+)': on((item) => [200, shown(item)]),
    'PATCH wit/workitems/(\\d+)': on((item) => {
      if (body.some(({ op, value }) => op === 'test' && value !== item.rev))
        return [412, { message: 'VS403351: Test operation failed' }];
      const [changes, tags] = [fieldsOf(body), item.fields['System.Tags']];
      if (tags && body.some(({ op, path }) => op === 'add' && path.endsWith('Tags')))
        changes['System.Tags'] += `; ${tags}`;
      Object.assign(item, { rev: item.rev + 1, fields: { ...item.fields, ...changes } });
      return [200, shown(item)];
    }),
    'GET wit/workitems/(\\d+)/comments': on(({ comments }) => {
      const [from, size] = [Number(query.continuationToken ?? 0), Math.min(query.$top, 200)];
      const more = from + size < comments.length && { continuationToken: String(from + size) };
      return [200, { comments: comments.slice(from, from + size).map(comment), ...more }];
    }),
    'POST wit/workitems/(\\d+)/comments': on(({ comments }) => {
      comments.push({ id: comments.length + 1, author: ME, text: body.text, format: query.format });
      return [200, comment(comments.at(-1))];
    }),
    'PATCH wit/workitems/(\\d+)/comments/(\\d+)': on(({ comments }, id) => [
      200,
      comment(Object.assign(comments[id - 1], body)),
    ]),
  };
}

function pullRoutes({ place, state, query, body }) {
  const git = gitIn(place, REPO);
  const headOf = (pull) => pull.head ?? git('rev-parse', pull.sourceRefName);
  const shown = (pull) => {
    const { pullRequestId, status, title, description, sourceRefName, targetRefName, reviewers, landed } = pull;
    return {
      ...{
        pullRequestId,
        status,
        title,
        description,
        sourceRefName,
        targetRefName,
        reviewers,
        createdBy: identity(ME),
      },
      ...{ lastMergeSourceCommit: { commitId: headOf(pull) }, lastMergeCommit: landed && { commitId: landed } },
      mergeStatus: git('merge-tree', '--write-tree', targetRefName, headOf(pull)) ? 'succeeded' : 'conflicts',
      repository: { project: { id: 'project-id' } },
    };
  };
  const on = (act) => (id) => state.pulls[id - 1] && act(state.pulls[id - 1]);
  const tooLong = body?.description?.length > 4000 && [
    400,
    { message: 'A description must not be longer than 4000 characters.' },
  ];
  const matching = (status, ref) =>
    state.pulls.filter(
      (pull) => ['all', pull.status].includes(status) && [undefined, pull.sourceRefName].includes(ref),
    );
  return {
    'GET pullrequests': () =>
      list(
        matching(query['searchCriteria.status'], query['searchCriteria.sourceRefName'])
          .slice(Number(query.$skip), Number(query.$skip) + Number(query.$top))
          .map(shown),
      ),
    'POST pullrequests': () => {
      if (matching('active', body.sourceRefName).length > 0)
        return [409, { message: 'TF401179: An active pull request already exists.' }];
      if (tooLong || !git('rev-parse', '--verify', body.sourceRefName))
        return tooLong || [400, { message: 'TF401398: No such branch.' }];
      state.pulls.push({ ...body, pullRequestId: state.pulls.length + 1, status: 'active', threads: [] });
      return [201, shown(state.pulls.at(-1))];
    },
    'GET pullrequests/(\\d+)': on((pull) => [200, shown(pull)]),
    'PATCH pullrequests/(\\d+)': on((pull) => {
      if (body.status !== 'completed') return tooLong || [200, shown(Object.assign(pull, body))];
      if (body.lastMergeSourceCommit.commitId !== headOf(pull))
        return [409, { message: 'TF401192: The source branch has been modified.' }];
      completePull(place, pull, body.completionOptions.mergeCommitMessage);
      return [200, shown(pull)];
    }),
    'GET pullrequests/(\\d+)/threads': on(({ threads }) =>
      list(
        threads.map(({ author, content, ...rest }, at) => ({
          id: at + 1,
          ...rest,
          comments: [{ id: 1, author: identity(author), content }],
        })),
      ),
    ),
    'GET policy/evaluations': () =>
      on((pull) => {
        const configuration = {
          isBlocking: true,
          type: { displayName: 'Build' },
          settings: { buildDefinitionId: 1, displayName: 'CI' },
        };
        const status = state.builds[headOf(pull)] ?? 'queued';
        const expired = state.hasExpired ? [{ status: 'queued', configuration, context: { isExpired: true } }] : [];
        return list([{ status, configuration, context: { buildId: 7 } }, ...expired]);
      })(/^vstfs:\/\/\/CodeReview\/CodeReviewId\/project-id\/(\d+)$/.exec(query.artifactId)?.[1]),
    'GET build/builds/7/timeline': () => [
      200,
      { records: [{ name: 'Test', issues: [{ type: 'error', message: 'expected 2, got 1' }] }] },
    ],
  };
}
