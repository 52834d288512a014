/**
 * V8's flags, changed while it runs. V8 refuses a code cache while a flag differs, so code that is loaded meanwhile is
 * compiled from its source.
 */

/** `small` also keeps the young heap from growing, which would add 30 MB to a process that reads a long log. */
const FLAGS = {
  usual: ['--opt', '--semi-space-growth-factor=2'],
  brief: ['--no-opt', '--semi-space-growth-factor=2'],
  small: ['--no-opt', '--semi-space-growth-factor=1'],
} as const;
type Tuning = keyof typeof FLAGS;

let current: Tuning = 'usual';

/**
 * Does a few thousand rounds of file work with V8's optimising compiler off. It would be done compiling just as the
 * command ends, having used as much processor time as the work.
 */
export function withoutOptimiser<T>(work: () => T): T {
  const before = tune('brief');
  try {
    return work();
  } finally {
    tune(before);
  }
}

/** A runner mostly waits, and many run at once, so it is `small` except while it checks rules. */
export async function tunedAs<T>(tuning: Tuning, work: () => Promise<T>): Promise<T> {
  const before = tune(tuning);
  try {
    return await work();
  } finally {
    tune(before);
  }
}

function tune(tuning: Tuning): Tuning {
  const before = current;
  const had: readonly string[] = FLAGS[before];
  for (const flag of FLAGS[tuning])
    if (!had.includes(flag)) process.getBuiltinModule('node:v8').setFlagsFromString(flag);
  current = tuning;
  return before;
}
