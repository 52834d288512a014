import type { Input } from '../../brief/import/read-file.ts';
import type { TaskRequest } from '../../brief/request.ts';
import type { Arguments } from '../../cli/command.ts';
import { textOperand, wholeNumber } from '../../cli/input.ts';
import { LEVELS } from '../../config/values.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { LIMITS } from '../../files/limits.ts';
import { readNamedFile } from '../../files/read.ts';

/** What `brief` and `run` both take. */
export const BRIEF_OPTIONS = {
  id: { flag: '--id ID', help: 'use this id, not one made from the title' },
  step: { flag: '--step TEXT', help: "an item of the plan; '$ COMMAND' is a shell step", repeats: true },
  plan: { flag: '--plan', help: 'have a read-only planner write the checklist' },
  why: { flag: '--why TEXT', help: 'the reason for the task' },
  how: { flag: '--how TEXT', help: 'the approach, with the files that it touches' },
  context: { flag: '--context FILE', help: "background: text, or a transcript of Claude Code or Codex; '-' for input" },
  parent: { flag: '--parent ID', help: "inherit this task's context" },
  template: { flag: '--template NAME', help: 'feature, bug, refactor, or one in .dispatch/templates/' },
  accept: { flag: '--accept TEXT', help: 'an acceptance criterion', repeats: true },
  verify: { flag: '--verify COMMAND', help: 'a check that must pass', repeats: true },
  after: { flag: '--after ID', help: 'start when this task is done, on top of its work', repeats: true },
  scope: { flag: '--scope GLOB', help: 'the files that the worker may change', repeats: true },
  model: { flag: '--model MODEL', help: 'a model, an alias or a backend', repeats: true },
  complexity: { flag: '--complexity LEVEL', help: 'route it as this level, or this score', choices: LEVELS },
  budget: { flag: '--budget DOLLARS', help: 'start no run once it has cost this much' },
  attempts: { flag: '--attempts N', help: 'make N attempts, and keep the best that passes' },
  reviewer: { flag: '--reviewer MODEL', help: 'have this model review the work', excludes: ['noReview'] },
  noReview: { flag: '--no-review', help: 'have nobody review it' },
  mode: {
    flag: '--mode MODE',
    help: "implement, investigate, verify, test, refactor, review, or one of the project's",
  },
  workflow: { flag: '--workflow NAME', help: "guard the worker; with 'tdd', its tests must fail on the base" },
  effort: { flag: '--effort LEVEL', help: 'the reasoning effort, for agents that take one' },
  priority: {
    flag: '--priority LEVEL',
    help: 'critical, high, normal or low',
    choices: ['critical', 'high', 'normal', 'low'],
  },
  base: { flag: '--base REV', help: 'start from this commit, not from the target branch' },
  timeout: { flag: '--timeout DURATION', help: "the worker's time limit" },
  inPlace: { flag: '--no-worktree', help: 'work in this directory; nothing is committed' },
} as const;

export function taskRequest(args: Arguments<keyof typeof BRIEF_OPTIONS>, auto = false): TaskRequest {
  const context = args.value('context');
  if (context === '-' && args.operands.includes('-'))
    throw new DispatchError('input', 'standard input can be read only once');

  return {
    id: args.value('id'),
    steps: args.values('step'),
    accept: args.values('accept'),
    why: args.value('why'),
    how: args.value('how'),
    context:
      context === undefined
        ? undefined
        : context === '-'
          ? standardInput(LIMITS.dataBytes)
          : { path: context, text: readNamedFile(context, LIMITS.dataBytes) },
    template: args.value('template'),
    plan: args.has('plan'),
    settings: {
      after: args.values('after'),
      parent: args.value('parent'),
      model: args.has('model') ? args.values('model').join(',') : undefined,
      complexity: args.value('complexity'),
      budget: args.value('budget'),
      mode: args.value('mode'),
      workflow: args.value('workflow'),
      effort: args.value('effort'),
      verify: args.values('verify'),
      scope: args.values('scope'),
      review: args.has('noReview') ? false : args.value('reviewer'),
      priority: args.value('priority'),
      base: args.value('base'),
      timeout: args.value('timeout'),
      attempts: wholeNumber(args.value('attempts'), "'--attempts'"),
      auto: auto || undefined,
      worktree: args.has('inPlace') ? false : undefined,
    },
  };
}

export function standardInput(most?: number): Required<Input> {
  return { path: 'standard input', text: textOperand('-', most) };
}
