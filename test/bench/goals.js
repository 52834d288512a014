// The speed goals, and the figures that stand beside them.
import { rmSync } from 'node:fs';
import { Guarded, ttsr } from '../support/guard.js';
import { TestProject } from '../support/project.js';
import { backlogList } from './backlog.js';
import { stagedLint } from './lint.js';
import { floor, inNodeStarts, median } from './measure.js';
import { idleSentinel, pad, questionToSentinel } from './sentinel.js';
import { syncStatus } from './sync.js';
import { counts, fiftyTasks, finishedTasks, longLog, runningTask } from './tasks.js';
import { manyTranscripts } from './transcripts.js';

const timed = (name, goal, prepare, rounds = 41) => ({
  name,
  goal,
  measure: async () => inNodeStarts(await prepare(rounds), rounds),
});
const bare = (args, check) => ({ bare: { command: floor(...args), check } });
const isVersion = (out) => /^\d+\.\d+\.\d+\n$/.test(out);
const COMMAND = { command: "cd src && sed -i 's/a/b/' a.ts && npm test 2>&1 | tail -5" };

/** A call that is denied, with so many corrections to match as well. */
function guardHook(tool_name, tool_input, rules = 0) {
  const files = Array.from({ length: rules }, (_, at) => [
    `.agents/rules/${at}.md`,
    ttsr({ id: `r${at}`, ttsr_trigger: `\\bword${at}[[:space:]]` }),
  ]);
  const project = new Guarded({ files: Object.fromEntries(files) });
  project.ok('guard', 'start', 'tdd');
  return {
    project,
    input: project.payload('PreToolUse', { tool_name, tool_input }),
    args: () => ['guard', 'hook'],
    check: (out) => out.includes('"deny"'),
    beside: bare(['hook'], (out) => out.includes(tool_name)),
  };
}

function tick(rounds) {
  const project = runningTask(rounds);
  return {
    project,
    env: { DISPATCH_TASK_DIR: project.task('busy') },
    args: () => ['tick'],
    check: (_, round) => project.read(project.task('busy', 'plan.md')).split('[x]').length === round + 2,
    beside: bare(['write', 'README.md']),
  };
}

function ipcAnswer() {
  const project = runningTask(0);
  const file = (round, ending) => project.task('busy', 'ipc', `${pad(round + 1)}.${ending}`);
  const args = (round) => {
    // A task with three earlier questions.
    for (const ending of ['question', 'answer']) rmSync(file(round - 4, ending), { force: true });
    project.write(file(round, 'question'), 'Which?\n');
    return ['ipc-answer', 'busy', `answer ${round}`];
  };
  const check = (_, round) => project.read(file(round, 'answer')) === `answer ${round}\n`;
  return { project, args, check, beside: bare(['write', 'README.md']) };
}

export const GOALS = [
  timed('--version', 1.5, () => ({
    project: new TestProject(),
    args: () => ['--version'],
    check: isVersion,
    beside: bare(['version'], isVersion),
  })),
  timed('tick', 1.5, tick),
  timed('ipc-answer', 1.5, ipcAnswer),
  timed('guard hook, an edit', 1.5, () =>
    guardHook('Edit', { file_path: 'src/a.ts', old_string: 'a', new_string: 'b' }),
  ),
  timed('guard hook, a command', 1.5, () => guardHook('Bash', COMMAND)),
  timed('guard hook, and 5 rules', undefined, () => guardHook('Bash', COMMAND, 5)),
  timed('status, 1000 tasks', 4, async () => {
    const check = counts(/\tdone\t/g, 1000);
    const beside = { ...bare(['status'], check), 'Backlog.md': backlogList(1000) };
    return { project: await finishedTasks(1000), args: () => ['status'], check, beside };
  }),
  timed('reconcile, 1000 tasks', 3, async () => {
    const check = (out) => out === '';
    return { project: await finishedTasks(1000), args: () => ['reconcile'], check, beside: bare(['reconcile'], check) };
  }),
  { name: 'question to sentinel', goal: 50, unit: 'ms', measure: questionToSentinel },
  { name: 'idle sentinel', goal: 1, unit: '%', measure: () => idleSentinel(0) },
  { name: 'idle sentinel, 1000 tasks', goal: 1, unit: '%', measure: () => idleSentinel(1000) },
  { name: '50 tasks, brief to done', goal: 6, unit: 'node starts a task', measure: fiftyTasks },
  {
    name: '50 tasks, a brief for each',
    goal: 6,
    unit: 'node starts a task',
    measure: () => fiftyTasks({ oneByOne: true }),
  },
  timed('sync status, 1000 files', 3, () => syncStatus(1000)),
  timed('sync status, 10000 files', 10, () => syncStatus(10_000), 21),
  timed('sync status, git template', undefined, () => syncStatus(1000, 'git'), 21),
  // It runs its two engines side by side.
  timed('lint --staged', 12, () => ({ ...stagedLint(), onAllCores: true }), 21),
  timed('lint --staged, one core', undefined, () => stagedLint(), 21),
  timed('lint transcripts', 30, () => ({ ...manyTranscripts(), onAllCores: true }), 21),
  timed('lint transcripts, one core', undefined, () => manyTranscripts(), 21),
  {
    name: 'read a 1.2 MB TODO.md',
    goal: 1000,
    unit: 'ms',
    measure() {
      const project = new TestProject();
      // Every box is open, and waits for the one before: the most work that a file of this size can be.
      const line = (n) =>
        `- [ ] t${pad(n)} Job ${n} — ${'and so on '.repeat(39)}@ann #web ~30m${n > 1 ? ` blocked-by:t${pad(n - 1)}` : ''}\n`;
      project.write('TODO.md', Array.from({ length: 2700 }, (_, at) => line(at + 1)).join(''));
      const samples = Array.from({ length: 11 }, () => {
        const started = performance.now();
        const graph = project.ok('brief', '--from', 'TODO.md', '--dry-run');
        if (graph.split('\n').length !== 2700) throw new Error('wrong result');
        return performance.now() - started;
      });
      return { value: median(samples), note: `2,700 boxes, ${project.read('TODO.md').length} characters` };
    },
  },
  {
    name: 'runner memory, 1 GB log',
    goal: 60,
    unit: 'MB',
    async measure() {
      const [small, large] = [await longLog(1), await longLog(1000)];
      return { value: large.peaks.runner, note: `${small.peaks.runner.toFixed(1)} MB with a log of 1 MB` };
    },
  },
];
