// Writes the project of this version, and what this version says of it. Run it once for a release, and never again for one
// that is out. Usage: node test/released/make.js
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { claudeCosts, WORKS } from '../support/clis.js';
import { kill, until } from '../support/project.js';
import { Synced } from '../support/sync.js';
import { ask, pack, unpack } from './archive.js';

const project = new Synced('directory', { 'c/settings.json': '{\n  "a": 1\n}\n', 'c/notes.md': 'one\n' });
const dir = join(import.meta.dirname, project.ok('--version'));
mkdirSync(dir);
project.tool('claude', `cat > /dev/null; ${WORKS}; ${claudeCosts(0.25)}`);
project.commit('set up', {
  '.ziku/lock.json': project.read('.ziku/lock.json').replace(project.scratch, '..'),
  '.dispatch/config.yaml': 'workers: 8\nretries: 0\nask_timeout: 1h\n',
  '.dispatch/rules/no-shout.md': '---\npattern: SHOUT\nseverity: error\n---\n\nDo not shout.\n',
  'loud.txt': 'SHOUT\n',
});
project.template({ 'c/notes.md': 'one\ntwo\n' });
project.sync('pull');
project.ok('rules', 'feedback', 'loud.txt:1', 'reject', 'it is meant', '--rule', 'no-shout');
project.commit('pull');

for (const id of ['cleaned', 'merged']) {
  project.finish(id, `echo ${id} > ${id}.txt`, '--verify', `test -s ${id}.txt`);
  project.ok('merge', id);
}
project.ok('clean', 'cleaned');
project.finish('discarded', 'echo kept > discarded.txt');
project.ok('discard', 'discarded');
project.settle(project.ok('brief', 'Work by an agent', '--id', 'done', '--model', 'sonnet'));
project.finish('failed', 'echo tried >> failed.txt; test $DISPATCH_RUN != 001');
project.finish('blocked', 'dispatch ipc-ask Which --timeout 1s > blocked.txt');
project.brief('new', 'touch new.txt');
project.brief('queued', 'touch queued.txt', '--after', 'failed');
const BUSY = 'echo unsaved > $DISPATCH_TASK.txt; echo $$ > "$TEST_SCRATCH/$DISPATCH_TASK"; exec sleep 600';
for (const id of ['stopped', 'running']) project.brief(id, BUSY);
project.brief('asking', 'dispatch ipc-ask Why');
project.brief('checking', 'touch checking.txt', '--verify', BUSY);
project.ok('spawn', 'queued', 'stopped', 'running', 'asking', 'checking');
await Promise.all([
  ...['stopped', 'running', 'checking'].map((id) => project.signal(id)),
  project.reach('asking', 'asking'),
]);
project.ok('note', 'running', 'Keep it short');
project.ok('stop', 'stopped');
await until(() => !project.exists(project.task('stopped', 'queued')));
for (const id of ['running', 'asking', 'checking']) kill(project.runnerPid(id));

project.ok('guard', 'start', 'tdd');
project.edit({ 'c/settings.json': '{\n  "ours": 1,\n  "a": 1\n}\n' });
project.template({ 'c/settings.json': '{\n  "theirs": 1,\n  "a": 1\n}\n' });

const ids = project.json('status').map(({ id }) => id);
const questions = [
  ...['status', 'status --graph', 'stats', 'why merged.txt:1', 'why cleaned.txt:1', 'breaker', 'guard status'],
  ...['sync status', 'rules list', 'lint loud.txt', 'logs done', 'diff done', 'diff discarded'],
  ...ids.map((id) => `show ${id}`),
];
pack(project, join(dir, 'project.tar.gz'));
const copy = unpack(join(dir, 'project.tar.gz'));
const answers = Object.fromEntries(questions.map((line) => [line, ask(copy, line)]));
writeFileSync(join(dir, 'answers.json'), `${JSON.stringify(answers, null, 2)}\n`);
