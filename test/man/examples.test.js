import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { examplesOf } from '../support/examples.js';
import { ROOT } from '../support/project.js';

/** The examples that no test takes with `example()`, and why. */
const EXCUSED = {
  'README:  1':
    'they rebuild the checkout; protocol/scripts runs the script of npm start, and package/install packs and installs',
  'recipes.7: A LOCAL MODEL THROUGH OPENCODE 1': 'agents/supervision runs it from the page, with the real opencode',
  'recipes.7: A LOCAL MODEL THROUGH OPENCODE 2': 'the same',
  'slurm.7: NFS 1': 'not run: it needs an NFS server',
};

test('every example of the README and the guides is run from its page, or is excused by name', () => {
  const guides = readdirSync(join(ROOT, 'man')).flatMap((file) => /^dispatch-(.*\.7)\.md$/.exec(file)?.[1] ?? []);
  const all = ['README', ...guides].flatMap((page) =>
    examplesOf(page).map(({ heading, number }) => `${page}: ${heading} ${number}`),
  );
  const run = readdirSync(join(ROOT, 'test'), { recursive: true })
    .filter((file) => file.endsWith('.test.js') && !file.includes('node_modules'))
    .flatMap((file) => [
      ...readFileSync(join(ROOT, 'test', file), 'utf8').matchAll(
        /\bexample\('(README|\w+\.7)', '([^']*)'(?:, (\d+))?\)/g,
      ),
    ])
    .map(([, page, heading, number = 1]) => `${page}: ${heading} ${number}`);
  assert.equal(all.filter((name) => !run.includes(name)).sort(), Object.keys(EXCUSED).sort());
});

test.run();
