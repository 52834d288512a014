import * as assert from 'uvu/assert';
import { hostOnGitHub } from '../support/github.js';
import { trackedProject, withGh } from '../support/trackers.js';
import { ageLocks, assertNoLocks } from './invariants.js';
import { eachKillPoint } from './sweep.js';

const PASS = ['reconcile', '--tracker'];

/** Kills one pass at each point. What it had started, a request too, runs on; then further passes must reach `check`. */
export function sweepPass(name, options, prepare, check) {
  withGh(`a pass that ${name} can be killed at any point`, async () => {
    const project = trackedProject({ tracker: 'pr: true', ...options });
    const hub = await hostOnGitHub(project);
    hub.file('Work');
    await prepare(project, hub);
    await eachKillPoint(
      project,
      `reconcile --tracker that ${name}`,
      'reconcile',
      (fault) => project.run(PASS, fault),
      async () => {
        await project.quiet();
        ageLocks(project);
        await project.drain();
        assert.equal(project.ids(), ['1-work']);
        check(project, hub);
        assertNoLocks(project);
      },
    );
  });
}

export function shows(hub, status, ...comments) {
  assert.equal(hub.get(1).labels.sort(), ['dispatched:mine', 'ready-for-agent', `status:${status}`]);
  assert.equal(
    hub.said(1).map((body) => body.split(/[ \]]/)[0]),
    comments,
  );
}
