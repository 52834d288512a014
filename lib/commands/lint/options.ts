import { type Arguments, DRY_RUN } from '../../cli/command.ts';

export const FORMATS = ['text', 'json', 'sarif', 'rdjson', 'github', 'vale-json', 'html'] as const;
export type Format = (typeof FORMATS)[number];

const JUDGING = ['judge', 'across'] as const;

export const OPTIONS = {
  staged: { flag: '--staged', help: 'the lines that the index adds' },
  base: { flag: '--base REF', help: 'the lines added since the branch left REF' },
  all: { flag: '-a, --all', help: 'every file of the repository', excludes: ['staged', 'base'] },
  rules: { flag: '--rules PATH', help: "use these rules, in place of the project's", repeats: true },
  only: { flag: '--only ID', help: 'run only this rule', repeats: true },
  judge: { flag: '--judge', help: 'run the model rules too' },
  across: { flag: '--across', help: 'judge, and also compare the documents' },
  model: { flag: '--model MODEL', help: 'the judge', needs: JUDGING },
  fresh: { flag: '--fresh', help: 'ask the judge again what is cached', needs: JUDGING },
  dryRun: { flag: DRY_RUN, help: "count the judge's calls, and make none", needs: JUDGING },
  scores: { flag: '--scores', help: 'with --json, a line for each score too', needs: JUDGING },
  format: { flag: '--format FORMAT', help: FORMATS.join(', '), choices: FORMATS },
  out: { flag: '--out FILE', help: 'write the report there' },
} as const;

export type LintArguments = Arguments<keyof typeof OPTIONS>;
