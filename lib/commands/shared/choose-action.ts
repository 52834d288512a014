/** For a command whose first operand says what to do. */
import { type Arguments, type Options, quotedName } from '../../cli/command.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { suggestName } from '../../errors/nearest.ts';

/** Gives the exit status. The operands are those after the action's name. */
export type Act<Name extends string> = (args: Arguments<Name>, operands: readonly string[]) => Promise<number>;

export interface Action<Name extends string> {
  /** What follows its name in a usage line. Each word in brackets is optional, and `...` stands for any number. */
  readonly operands: string;
  /** Its own options. It also takes those that no action claims. */
  readonly takes: readonly Name[];
  load(): Promise<Act<Name>>;
}

export function defineAction<Name extends string>(
  operands: string,
  takes: readonly Name[],
  load: Action<Name>['load'],
): Action<Name> {
  return { operands, takes, load };
}

/** The first action is the default. */
export async function runAction<Name extends string>(
  command: string,
  actions: Readonly<Record<string, Action<Name>>>,
  options: Options<Name>,
  args: Arguments<Name>,
): Promise<number> {
  const [name = Object.keys(actions)[0] ?? '', ...operands] = args.operands;
  const action = Object.hasOwn(actions, name) ? actions[name] : undefined;
  if (!action)
    throw new DispatchError('input', `'${command}' has no action '${name}'`, suggestName(name, Object.keys(actions)));
  const words = action.operands.split(' ').filter(Boolean);
  const usage = `usage: dispatch ${command} ${name} ${action.operands}`.trimEnd();
  if (operands.length < words.filter((word) => !word.startsWith('[')).length)
    throw new DispatchError('input', 'too few arguments', usage);
  if (operands.length > words.length && !action.operands.includes('...'))
    throw new DispatchError('input', `unexpected argument '${operands[words.length]}'`, usage);
  const misplaced = Object.values(actions)
    .flatMap(({ takes }) => takes)
    .find((option) => !action.takes.includes(option) && args.has(option));
  if (misplaced)
    throw new DispatchError(
      'input',
      `'${command} ${name}' does not take ${quotedName(options[misplaced])}`,
      `'dispatch ${command} -h' says which action takes it`,
    );
  return (await action.load())(args, operands);
}
