// The briefs in labelled/ are model-labelled. The scorer was tuned on development-*.json. held-out.json was written and
// labelled afterwards, by a model that saw neither the scorer nor the other briefs; tune nothing on it.

import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { LEVELS } from '../../lib/config/values.ts';
import { TestProject } from '../support/project.js';
import { slow } from '../support/slow.js';

const load = (name) => JSON.parse(readFileSync(join(import.meta.dirname, 'labelled', `${name}.json`), 'utf8'));

function scorer(repository) {
  const project = new TestProject({ files: Object.fromEntries(repository.map((path) => [path, ''])) });
  project.tool('claude', 'true');
  return ({ title, what, how, steps = [], accept = [], verify = [], scope = [] }) => {
    const flags = Object.entries({ how: how ? [how] : [], step: steps, accept, verify, scope }).flatMap(
      ([flag, values]) => values.flatMap((value) => [`--${flag}`, value]),
    );
    project.ok('brief', '--id', 'x', ...flags, '--', [title, what].filter(Boolean).join('\n\n'));
    const [route] = project.json('route', 'x');
    rmSync(project.task('x'), { recursive: true });
    return route;
  };
}

for (const half of ['development-1', 'development-2', 'held-out']) {
  slow(`85% of the ${half} briefs land within one band of their label`, () => {
    const [briefs, score] = [load(half), scorer(load(`${half}-repository`))];
    const scored = briefs.map((brief) => ({ ...brief, ...score(brief), label: brief.level }));
    const off = ({ level, label }) => Math.abs(LEVELS.indexOf(level) - LEVELS.indexOf(label));
    const [exact, near] = [0, 1].map((bands) => scored.filter((brief) => off(brief) <= bands).length);
    const misses = scored
      .filter((brief) => off(brief) > Number(!process.env.ALL_MISSES))
      .map(({ title, label, score }) => `${label}, scored ${score}: ${title}`);
    console.log(`\nnote: ${half}: of ${briefs.length}, ${exact} in their band and ${near} within one`);
    if (process.env.ALL_MISSES) console.log(misses.map((miss) => `note: ${miss}`).join('\n'));
    assert.ok(briefs.length >= 20 && near >= briefs.length * 0.85, misses.join('\n'));
  });
}

slow('a typo, a feature with tests and a live migration score in that order from their titles alone', () => {
  const score = scorer(['src/app.js']);
  for (const titles of [
    [
      'Fix a typo in the README',
      'Add a CSV export to the reports page, with tests',
      'Migrate the live user database to the new schema',
    ],
    ['Fix a typo and a link', 'Add a flag', 'Fix a typo and migrate the production payments database'],
    ['Fix typo', 'Add a /health endpoint with tests', 'Live data migration'],
    [
      'Fix the typo in the production migration guide',
      'Add pagination with tests',
      'Migrate production orders to Postgres with zero downtime',
    ],
  ]) {
    const levels = titles.map((title) => LEVELS.indexOf(score({ title }).level));
    assert.ok(levels[0] < levels[1] && levels[1] < levels[2], `${titles}: ${levels}`);
  }
});

test.run();
