import { type Arguments, DRY_RUN } from '../../cli/command.ts';
import { BRIEF_OPTIONS } from '../shared/brief-options.ts';

export const OPTIONS = {
  ...BRIEF_OPTIONS,
  auto: { flag: '--auto', help: "let 'reconcile' start it, once it has two criteria and a How that names files" },
  edit: { flag: '--edit', help: 'finish the brief in $EDITOR' },
  from: {
    flag: '--from FILE',
    help: "make tasks from a spec, a list or a brief; a glob, or '-' for input",
    repeats: true,
    excludes: ['edit', 'fixTests'],
  },
  issue: {
    flag: '--issue N',
    help: 'make tasks from these issues of the tracker',
    repeats: true,
    excludes: ['from', 'edit', 'fixTests'],
  },
  pr: { flag: '--pr N', help: 'review this pull request, without running its code' },
  spec: { flag: '--spec', help: 'have the planner write a spec from a sentence or a draft' },
  fixTests: { flag: '--fix-tests', help: 'run the tests, and make a task if they fail' },
  check: { flag: '--check', help: 'say what the briefs of these tasks or files lack' },
  dryRun: { flag: DRY_RUN, help: 'write nothing; with --from, draw the graph' },
} as const;

export type Name = keyof typeof OPTIONS;
export type BriefArguments = Arguments<Name>;
