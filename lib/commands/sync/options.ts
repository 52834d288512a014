import type { Arguments } from '../../cli/command.ts';

export const OPTIONS = {
  dryRun: { flag: '-n, --dry-run, --dryRun', help: 'print what would be done, and change nothing' },
  yes: { flag: '-y, -f, --yes, --force', help: 'take the usual answer to each question' },
  from: {
    flag: '--from SOURCE',
    help: 'init, setup: a directory, OWNER, OWNER/REPO or a git URL, with an optional #REF',
  },
  fromDir: { flag: '--from-dir DIR', help: 'init: a directory', excludes: ['from'] },
  ref: { flag: '--ref REF', help: 'init, setup: a branch, tag or commit of the template' },
  dirs: {
    flag: '-d, --dirs, --dir NAMES',
    help: "init: the directories to sync; track, untrack: the project's directory",
    repeats: true,
  },
  strategy: {
    flag: '-s, --overwrite-strategy HOW',
    help: 'init: overwrite, skip or prompt, for files that are there',
    choices: ['overwrite', 'skip', 'prompt'],
  },
  remote: { flag: '--remote', help: 'setup: propose it to a repository' },
  continue: { flag: '--continue', help: 'pull: finish, once the conflicts are resolved' },
  abort: {
    flag: '--abort',
    help: 'pull: give up, and put the files back',
    excludes: ['resolve', 'ours', 'theirs', 'continue'],
  },
  ours: { flag: '--ours', help: "pull: take the project's side of each conflict", excludes: ['theirs'] },
  theirs: { flag: '--theirs', help: "pull: take the template's side of each conflict" },
  resolve: {
    flag: '--resolve',
    help: 'pull: start a task that resolves the conflicts',
    excludes: ['ours', 'theirs', 'continue'],
  },
  files: { flag: '--files PATHS', help: 'push: only these, with commas between them', repeats: true },
  deletions: { flag: '--include-deletions, --includeDeletions', help: 'push: deleted files and dropped patterns too' },
  secrets: {
    flag: '--allow-secrets',
    help: "push: send what '--files' names even if it looks like a secret",
    needs: ['files'],
  },
  message: { flag: '-m, --message TEXT', help: "push: the commit's message" },
  edit: { flag: '--edit', help: 'push: edit the message' },
  verbose: { flag: '-v, --verbose', help: 'diff: print the patches in a pipe too' },
  check: { flag: '--check', help: 'status: exit 1 if anything is pending' },
  list: { flag: '-l, --list', help: 'track: print the patterns' },
} as const;

export type OptionName = keyof typeof OPTIONS;
export type SyncArguments = Arguments<OptionName>;
