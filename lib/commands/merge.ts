import { ANY_NUMBER, DRY_RUN, defineCommand } from '../cli/command.ts';
import { idsUnlessAll } from '../cli/input.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { findProject } from '../task/project.ts';
import { mergeEach } from './shared/merge-each.ts';

export const command = defineCommand({
  operands: '[ID]...',
  count: ANY_NUMBER,
  options: {
    all: { flag: '-a, --all', help: 'every task that is done', excludes: ['force'] },
    keep: { flag: '--no-squash', help: "keep the task's commits" },
    message: { flag: '-m, --message TEXT', help: 'the commit message' },
    into: { flag: '--into BRANCH', help: "this branch, not the task's target" },
    force: { flag: '--force', help: 'merge a task that failed, is blocked or was stopped; run no check' },
    pr: {
      flag: '--pr',
      help: 'push the branch, and open or update its pull request',
      excludes: ['keep', 'message', 'force'],
    },
    autoMerge: {
      flag: '--auto-merge',
      help: "with --pr: let 'reconcile --tracker' merge it when its checks are green",
      needs: ['pr'],
    },
    dryRun: { flag: DRY_RUN, help: 'say what would be merged; run no check and change nothing' },
  },
  async run(args) {
    const [ids, message] = [idsUnlessAll(args), args.value('message')];
    if (message?.trim() === '') throw new DispatchError('input', 'the commit message is empty');
    const choices = {
      into: args.value('into'),
      message,
      squash: !args.has('keep'),
      dryRun: args.has('dryRun'),
      force: args.has('force'),
    };
    const project = findProject();
    if (!args.has('pr')) return mergeEach(project, ids, args.json, choices);
    const { requestEach } = await import('./shared/request-each.ts');
    return requestEach(project, ids, args.json, { ...choices, autoMerge: args.has('autoMerge') });
  },
});
