import { join } from 'node:path';
import { until } from '../support/project.js';
import { Synced } from '../support/sync.js';
import { floor } from './measure.js';

/** Files of about 1 kB, 50 to a directory, of which each side has changed one. */
export async function syncStatus(count, kind = 'directory') {
  const name = (at) => `c/${Math.floor(at / 50)}/${at}.md`;
  const files = Array.from({ length: count - 1 }, (_, at) => [name(at), `Line of file ${at}\n`.repeat(60)]);
  const project = new Synced(kind, Object.fromEntries(files));
  const command = floor('sync', join(project.scratch, 'stamps'), project.dir, project.templateDir);
  project.exec(command[0], command.slice(1));
  project.edit({ [name(1)]: 'ours\n' });
  project.template({ [name(2)]: 'theirs\n' });
  // A hash is remembered once its file is two seconds old.
  const written = Date.now();
  await until(() => Date.now() - written > 2100);
  project.sync('status');
  return {
    project,
    args: () => ['sync', 'status'],
    check: (out) => out === `${name(1)}\tpush\tmodified\n${name(2)}\tpull\tmodified\n`,
    beside: { bare: { command, check: (out) => out === `${name(1)}\n${name(2)}\n` } },
  };
}
