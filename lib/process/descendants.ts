/**
 * Agents start their commands in new sessions, so a process group does not hold a run's processes. They are found by
 * a random mark that they inherit in their environment, and by ancestry for those that cleared it.
 */
import { listDir } from '../files/read.ts';
import { askSystem, hasProc, pidExists, procStat, readProc } from './identity.ts';
import { MARK_VARIABLE } from './mark.ts';

interface Row {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly marked: boolean;
}

const GRACE_MS = 5000;
const POLL_MS = 20;
const KERNEL_THREAD = 0x200000;

/**
 * Sends TERM, waits, then sends KILL, to every process with the mark, to the process groups in `groups`, and to all
 * that descend from them. This process is spared.
 */
export async function endProcesses(mark: string, groups: readonly number[] = []): Promise<void> {
  const warned = new Set<number>();
  let doomed = new Set<number>();
  for (const started = Date.now(); Date.now() - started < GRACE_MS * 2; ) {
    // A child stays on the list after its parent has ended and it can no longer be traced.
    doomed = findFamily(listProcesses(mark, groups), doomed, groups);
    if (doomed.size === 0) return;
    for (const pid of doomed) {
      if (Date.now() - started >= GRACE_MS) send(pid, 'SIGKILL');
      else if (!warned.has(pid)) send(pid, 'SIGTERM');
      warned.add(pid);
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** The same with no grace, for a process that must not give way to any other work of its own. */
export function killProcesses(mark: string): void {
  let doomed = new Set<number>();
  for (const started = Date.now(); Date.now() - started < GRACE_MS; ) {
    doomed = findFamily(listProcesses(mark, []), doomed, []);
    if (doomed.size === 0) return;
    for (const pid of doomed) send(pid, 'SIGKILL');
  }
}

function findFamily(rows: readonly Row[], known: ReadonlySet<number>, groups: readonly number[]): Set<number> {
  const others = rows.filter((row) => row.pid !== process.pid);
  const roots = others.filter((row) => row.marked || known.has(row.pid) || groups.includes(row.group));
  const family = new Set(roots.map((row) => row.pid));
  for (const pid of family) {
    for (const row of others) if (row.parent === pid || row.group === pid) family.add(row.pid);
  }
  return family;
}

function listProcesses(mark: string, groups: readonly number[]): Row[] {
  const entry = `${MARK_VARIABLE}=${mark}`;
  if (!hasProc()) {
    const showEnvironment = process.platform === 'darwin' ? '-axwwE' : 'axwwe';
    const table = askSystem('ps', [showEnvironment, '-o', 'pid=,ppid=,pgid=,stat=,command=']);
    // Without ps, each group can still be signalled as a whole.
    if (table === '')
      return groups.flatMap((group) => (pidExists(-group) ? { pid: -group, parent: 0, group, marked: false } : []));
    return table.split('\n').flatMap((line) => {
      const [, pid, parent, group] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+[^Z\s]/.exec(line)?.map(Number) ?? [];
      return pid ? [{ pid, parent: parent ?? 0, group: group ?? 0, marked: line.includes(entry) }] : [];
    });
  }
  return listDir('/proc').flatMap((name) => {
    const pid = Number(name);
    const stat = pid > 0 ? procStat(pid) : undefined;
    if (!stat || Number(stat[6]) & KERNEL_THREAD) return [];
    const marked = readProc(`${pid}/environ`).includes(`${entry}\0`);
    return [{ pid, parent: Number(stat[1]), group: Number(stat[2]), marked }];
  });
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has just ended, or has become another user's.
  }
}
