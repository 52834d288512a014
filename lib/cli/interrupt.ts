export const INTERRUPTED = 130;

let interrupt: AbortController | undefined;

/** A check or a model runs in a session of its own, so Ctrl-C does not reach it and it must be ended from here. */
export function onInterrupt(): AbortSignal {
  if (interrupt) return interrupt.signal;
  interrupt = new AbortController();
  interrupt.signal.addEventListener('abort', noteInterruption);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => interrupt?.abort());
  return interrupt.signal;
}

/** Whatever failure follows is the interruption's. A command that is meant to end so, as `dashboard` is, keeps its 0. */
export function noteInterruption(): void {
  process.once('exit', (status) => {
    if (status !== 0) process.exitCode = INTERRUPTED;
  });
}
