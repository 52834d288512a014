import { ANY_NUMBER, type Arguments, defineCommand, quotedName } from '../cli/command.ts';
import { DispatchError } from '../errors/dispatch-error.ts';
import { findProject } from '../task/project.ts';
import { type BriefArguments, type Name, OPTIONS } from './brief/options.ts';

/** The other options that each of these can use. */
const ALONE: readonly (readonly [Name, readonly Name[]])[] = [
  ['check', ['from']],
  ['pr', ['id', 'why', 'how', 'context', 'model', 'complexity', 'budget', 'effort', 'priority', 'timeout', 'dryRun']],
];
const WITH_SPEC = { plain: ['from', 'id', 'model', 'context'], issue: ['issue', 'id', 'model', 'mode'] } as const;
export const command = defineCommand({
  operands: '[TITLE|FILE...|ID...|-]',
  count: ANY_NUMBER,
  options: OPTIONS,
  async run(args) {
    checkCombination(args);
    const project = findProject();
    if (args.has('check')) return (await import('./brief/check.ts')).checkBriefs(project, args);
    if (args.has('pr')) return (await import('./brief/tracker.ts')).briefPull(project, args);
    if (args.has('issue')) return (await import('./brief/tracker.ts')).briefIssues(project, args);
    if (args.has('spec')) return (await import('./brief/spec.ts')).briefSpec(project, args);
    if (args.has('from')) return (await import('./brief/from.ts')).briefFrom(project, args);
    return (await import('./brief/one.ts')).briefOne(project, args);
  },
});

function checkCombination(args: BriefArguments): void {
  const any: Arguments = args;
  const given = Object.entries(OPTIONS).filter(([key]) => any.has(key));

  for (const [name, companions] of [...ALONE, ['spec', WITH_SPEC[args.has('issue') ? 'issue' : 'plain']] as const]) {
    const other = args.has(name) && given.find(([key]) => ![name, ...companions].some((allowed) => allowed === key));
    if (other)
      throw new DispatchError('input', `${quotedName(OPTIONS[name])} does not go with ${quotedName(other[1])}`);
  }
}
