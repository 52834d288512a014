// A project as a release left it, with its repository, worktrees and template, in one archive. Its paths are made
// neutral when it is packed, and fitted to their new place when it is unpacked.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonLines, ROOT, TestProject } from '../support/project.js';

const PARTS = ['my repo', 'the template'];

const placesOf = ({ scratch }) => [
  [scratch, '@SCRATCH@'],
  [ROOT, '@PACKAGE@'],
  [process.execPath, '@NODE@'],
];

const swap = (text, pairs) => pairs.reduce((changed, [from, to]) => changed.replaceAll(from, to), text);

function rewrite(project, change) {
  for (const entry of readdirSync(project.dir, { recursive: true, withFileTypes: true }).filter((each) =>
    each.isFile(),
  )) {
    const path = join(entry.parentPath, entry.name);
    const text = readFileSync(path, 'latin1');
    const changed = text.includes('\0') ? text : change(text);
    if (changed !== text) writeFileSync(path, changed, 'latin1');
  }
}

/** Its runners become those of another machine, so that their tasks stay in the states that they were in. */
export function pack(project, file) {
  const elsewhere = (text) => text.replace(/"(host|boot)": ".*"/g, '"$1": "elsewhere"');
  rewrite(project, (text) => swap(elsewhere(text), placesOf(project)));
  const flags = ['--owner=0', '--group=0', '--numeric-owner', '--exclude=*.sample'];
  execFileSync('tar', ['-czf', file, ...flags, '-C', project.scratch, ...PARTS]);
}

export function unpack(file) {
  const project = new TestProject({ git: false });
  rmSync(project.dir, { recursive: true });
  execFileSync('tar', ['-xzof', file, '-C', project.scratch]);
  rewrite(project, (text) =>
    swap(
      text,
      placesOf(project).map((pair) => pair.toReversed()),
    ),
  );
  return project;
}

/** What a command that only reads says of the project, with neutral paths. A record in git has those of its first place. */
export function ask(project, line) {
  const { code, stdout } = project.run([...line.split(' '), '--json']);
  return { code, records: jsonLines(stdout.replace(/"[^"]*\/dispatch-test-\w+/g, '"@SCRATCH@')) };
}
