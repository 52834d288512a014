import { type Arguments, DRY_RUN } from '../../cli/command.ts';

export const OPTIONS = {
  starter: {
    flag: '--starter',
    help: 'list, add: the rules that come with dispatch',
    excludes: ['lesson', 'pattern', 'files', 'bad', 'good'],
  },
  lesson: {
    flag: '--lesson TEXT',
    help: "add: a lesson in plain words, or '-' for standard input",
    excludes: ['pattern'],
  },
  pattern: { flag: '--pattern PATTERN', help: 'add: what the rule matches', repeats: true },
  engine: {
    flag: '--engine ENGINE',
    help: 'add: regex, keyword, ast-grep or sequence',
    choices: ['regex', 'keyword', 'ast-grep', 'sequence'],
    needs: ['pattern'],
  },
  files: { flag: '--files GLOB', help: 'add: the files that it is for', repeats: true },
  scope: {
    flag: '--scope SCOPE',
    help: 'add: lines, prose, sentences or headings',
    choices: ['lines', 'prose', 'sentences', 'headings'],
    needs: ['pattern'],
  },
  skip: { flag: '--skip KINDS', help: 'add: comments, strings or both', repeats: true, needs: ['pattern'] },
  severity: {
    flag: '--severity LEVEL',
    help: 'add: error, warning or info',
    choices: ['error', 'warning', 'info'],
    needs: ['pattern'],
  },
  message: { flag: '-m, --message TEXT', help: 'add: what to do instead', needs: ['pattern'] },
  bad: { flag: '--bad TEXT', help: 'add: an example that it must catch', repeats: true },
  good: { flag: '--good TEXT', help: 'add: an example that it must pass', repeats: true },
  judge: { flag: '--judge', help: 'test: the model rules too' },
  upgrade: { flag: '--upgrade', help: 'compile: make noisy rules more precise' },
  force: { flag: '--force', help: 'compile: unchanged lessons too' },
  pr: { flag: '--pr N', help: "extract: from this pull request's review comments", repeats: true },
  model: { flag: '--model MODEL', help: 'compile, extract, test: the model to ask' },
  kind: {
    flag: '--kind KIND',
    help: 'search: only lesson, rule, memory or decision',
    repeats: true,
    choices: ['lesson', 'rule', 'memory', 'decision'],
  },
  limit: { flag: '--limit N', help: 'search: how many results; 10 by default' },
  rule: { flag: '--rule ID', help: "feedback: the finding's rule, or 'review'" },
  task: { flag: '--task ID', help: 'feedback: the task that has the finding' },
  finding: { flag: '--finding TEXT', help: "feedback: the finding's words" },
  category: { flag: '--category NAME', help: 'feedback: its category' },
  fix: { flag: '--fix', help: 'report: lower the noisy rules to warnings' },
  dryRun: { flag: DRY_RUN, help: 'add, compile, extract, report: change nothing, and ask no model' },
} as const;

export type OptionName = keyof typeof OPTIONS;
export type RulesArguments = Arguments<OptionName>;
