/**
 * Does a few thousand rounds of file work with V8's optimising compiler off. It would be done compiling just as the
 * command ends, having used as much processor time as the work. `work` must load no code: V8 refuses a code cache while
 * a flag differs.
 */
export function withoutOptimiser<T>(work: () => T): T {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--no-opt');
  try {
    return work();
  } finally {
    setFlagsFromString('--opt');
  }
}
