export interface Option<Name extends string = string> {
  /** As it is typed, with the name of its value if it takes one: `-m, --message TEXT`. */
  readonly flag: string;
  readonly help: string;
  readonly repeats?: boolean;
  /** Its values, for completion. */
  readonly choices?: readonly string[];
  /** It is refused without one of these, and beside any of those. */
  readonly needs?: readonly Name[];
  readonly excludes?: readonly (Name | 'json')[];
}

export type Options<Name extends string = string> = Readonly<Record<Name, Option<NoInfer<Name>>>>;

/** Every value is exactly as it was typed. Options go by their keys in the command's table. */
export interface Arguments<Name extends string = string> {
  readonly operands: readonly string[];
  readonly json: boolean;
  has(name: Name): boolean;
  value(name: Name): string | undefined;
  values(name: Name): readonly string[];
}

export interface Command<Name extends string = string> {
  /** What follows the options in its usage line. */
  readonly operands: string;
  /** The least and the most operands. */
  readonly count: readonly [number, number];
  readonly options: Options<Name>;
  /** Gives the exit status. */
  run(args: Arguments<Name>, commands: ReadonlyMap<string, Entry>): Promise<number>;
}

/** A row of the command table. */
export interface Entry {
  readonly group: string;
  readonly summary: string;
  readonly load: () => Promise<{ readonly command: Command }>;
}

export const ANY_NUMBER = [0, Number.POSITIVE_INFINITY] as const;
export const ONE_OR_MORE = [1, Number.POSITIVE_INFINITY] as const;

export const COMMON_OPTIONS = {
  json: { flag: '--json', help: 'print JSON Lines' },
  directory: { flag: '-C DIR', help: 'run as if started in DIR', repeats: true },
  help: { flag: '-h, --help', help: 'print this summary' },
} as const satisfies Options;

/** For every command that has it, under the key `dryRun`. */
export const DRY_RUN = '-n, --dry-run';

export function defineCommand<Name extends string>(command: Command<Name>): Command<Name> {
  return command;
}

/** The words that its usage line offers as its first operand. */
export function verbsOf({ operands }: Command): string[] {
  return operands.match(/(?<=^\[?|\|)[a-z][a-z-]*/g) ?? [];
}

export function spellingsOf({ flag }: Option): string[] {
  return flag.split(/,? /).filter((word) => word.startsWith('-'));
}

/** As an error names it: its first long spelling, in quotes. */
export function quotedName(option: Option): string {
  const spellings = spellingsOf(option);
  return `'${spellings.find((word) => word.startsWith('--')) ?? spellings[0]}'`;
}
