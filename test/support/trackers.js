// Projects with a tracker, and an agent whose behaviour a test sets.

import * as assert from 'uvu/assert';
import { addItem, completePull, ME, REPO } from './azure-api.js';
import { hostOnGitHub } from './github.js';
import { departures } from './openapi.js';
import { needing, withRoles } from './project.js';
import { gitIn, startService, TOKEN } from './service.js';
import { slowly } from './slow.js';

/** Each run adds a line to a file that is named after the task. */
export const WORK = 'echo "run $DISPATCH_RUN" >> "$DISPATCH_TASK.txt"; dispatch tick >&2; echo "Wrote the file."';

const eventsIn = (records) =>
  records.flatMap(({ id, issue, event, detail }) => (event ? `${id ?? issue} ${event} ${detail}` : []));

/** `tracker` is the inside of that key's map. */
export function trackedProject({ worker = WORK, tracker = '', config = '', roles, ...options } = {}) {
  const project = withRoles(
    { worker, ...roles },
    { config: `review: false\nretries: 0\ntracker: { ${tracker} }\n${config}`, ...options },
  );
  /** One pass. Gives its events as `ID EVENT DETAIL`, with the issue in the place of a missing id. */
  project.pass = (...flags) => eventsIn(project.json('reconcile', '--tracker', ...flags));
  /** Passes until one has nothing to say and nothing runs. Gives all their events, a line each. */
  project.drain = async () => {
    const events = [];
    for (let passes = 0; passes < 30; passes++) {
      await project.quiet();
      // A pass that has only started a task has no event, and is not the last.
      const printed = project.json('reconcile', '--tracker');
      if (printed.length === 0) return events.join('\n');
      events.push(...eventsIn(printed));
    }
    assert.unreachable(`the passes never fall silent:\n${events.join('\n')}`);
  };
  project.ids = () => project.json('status', '--all').map(({ id }) => id);
  return project;
}

export const withGh = needing('gh');

/**
 * A test with the real gh, and so a slow one unless it `isQuick`. Afterwards, all its requests and the stand-in's replies are
 * held to GitHub's description.
 */
export function onGitHub(name, { isQuick, ...options }, run) {
  (isQuick ? withGh : slowly(withGh))(name, async () => {
    const project = trackedProject(options);
    const hub = await hostOnGitHub(project);
    await run(project, hub);
    assertDescribed(hub);
  });
}

export function assertDescribed(hub) {
  // A log is fetched from wherever the API sends gh.
  const exchanges = hub.exchanges().filter(({ path }) => !path.includes('/stored-logs/'));
  assert.equal([...new Set(exchanges.flatMap(departures))], []);
}

export async function hostOnAzure(project) {
  const service = await startService(project, import.meta.resolve('./azure-api.js'), {
    items: [],
    pulls: [],
    builds: {},
  });
  const url = `http://127.0.0.1:${service.port}/acme/My%20Project/_git/app`;
  project.git('clone', '-q', '--bare', '.', service.path(REPO));
  project.git('config', '--global', `url.${service.path(REPO)}.insteadOf`, url);
  project.git('remote', 'add', 'origin', url);
  project.env.AZURE_DEVOPS_EXT_PAT = TOKEN;
  const git = gitIn({ root: service.root, env: project.env }, REPO);
  return {
    ...{ ...service, git },
    file: (title, fields, author = ME, more = {}) =>
      service.edit(
        (state) =>
          addItem(state, { 'System.Title': title, 'System.Tags': 'ready-for-agent', ...fields }, author, more).id,
      ),
    get: (id) => service.state().items[id - 1],
    say: (id, text, author = ME) =>
      service.edit(({ items }) =>
        items[id - 1].comments.push({ id: items[id - 1].comments.length + 1, author, text, format: 'html' }),
      ),
    build: (id, status) =>
      service.edit(({ pulls, builds }) =>
        Object.assign(builds, { [git('rev-parse', pulls[id - 1].sourceRefName)]: status }),
      ),
    complete: (id) => service.edit(({ pulls }, place) => completePull(place, pulls[id - 1])),
  };
}
