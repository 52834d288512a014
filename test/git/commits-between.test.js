import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { commitsBetween } from '../../lib/git/commits-between.ts';
import { TestProject } from '../support/project.js';

test('each answer is what git would list afresh, however the branch has moved since the last', async () => {
  const project = new TestProject();
  Object.assign(process.env, { HOME: project.home, GIT_CONFIG_NOSYSTEM: '1' });
  const commit = (name) => project.commit(name, { [name]: '' });
  const agrees = async (from) => {
    const listed = await commitsBetween(project.dir, from, 'trunk', '%s');
    const expected = project.git('log', '--format=%H %s', `${from}..trunk`).split('\n').filter(Boolean);
    assert.equal(listed.map((each) => `${each.commit} ${each.text}`).sort(), expected.sort());
  };
  const [first, start] = [project.git('rev-parse', 'HEAD'), commit('start')];
  for (const move of [
    () => {},
    () => commit('a'),
    () => [commit('b'), commit('c')],
    () => {},
    () => project.git('reset', '--hard', 'HEAD~'),
    () => project.git('commit', '--amend', '-m', 'amended'),
    () => {
      project.git('switch', '-c', 'side', first);
      commit('side');
      project.git('switch', 'trunk');
      project.git('merge', '--no-edit', 'side');
    },
    () => commit('d'),
  ]) {
    move();
    await agrees(start);
  }
  await agrees(first);
});

test.run();
