import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { errorCode } from '../errors/dispatch-error.ts';

/** A pid is used again; together with the host, its boot and the process's start time it names one process for ever. */
export interface ProcessIdentity {
  readonly pid: number;
  readonly host: string;
  readonly boot: string;
  /** The pid namespace: a sandbox or container has its own, and sees no pid outside it. */
  readonly namespace: string;
  /** Empty if it could not be learnt. */
  readonly start: string;
}

export type Liveness = 'alive' | 'dead' | 'unknown';

type Place = Pick<ProcessIdentity, 'host' | 'boot' | 'namespace'>;

/** Undefined if there is no such process. */
export function identify(pid: number): ProcessIdentity | undefined {
  const start = startTime(pid);
  return start === undefined ? undefined : { pid, ...here(), start };
}

export function livenessOf(other: ProcessIdentity): Liveness {
  const { host, boot, namespace } = here();
  const sameKernel = boot === '' || other.boot === '' ? other.host === host : other.boot === boot;
  if (!sameKernel) return other.host === host ? 'dead' : 'unknown';
  if (other.namespace !== namespace) return 'unknown';
  const start = startTime(other.pid);
  if (start === undefined) return 'dead';
  if (start === '' || other.start === '') return 'unknown';
  return start === other.start ? 'alive' : 'dead';
}

/** A negative number names a process group. */
export function pidExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** macOS has no /proc. */
export function hasProc(): boolean {
  return existsSync('/proc/self/stat');
}

/** The fields of /proc/PID/stat from the state on. Undefined for a process that has ended, reaped or not. */
export function procStat(pid: number): string[] | undefined {
  const stat = readProc(`${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return stat === '' || fields[0] === 'Z' ? undefined : fields;
}

/** Empty if the process has gone or belongs to someone else. */
export function readProc(path: string): string {
  try {
    // Only this encoding is read in one native call, which matters for a look at every process.
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/**
 * What `ps` or `sysctl` prints. It is empty if that cannot be run, as `ps` cannot in a sandbox on macOS. Liveness is read
 * while a task's state is derived, which is synchronous and must not load execa.
 */
export function askSystem(program: 'ps' | 'sysctl', args: readonly string[]): string {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const env = { PATH: '/bin:/usr/bin:/usr/sbin', LC_ALL: 'C', TZ: 'UTC' };
  const { stdout, status } = spawnSync(program, args, { encoding: 'utf8', env, maxBuffer: 1 << 28 });
  return status === 0 ? stdout : '';
}

let place: Place | undefined;

function here(): Place {
  place ??= {
    host: process.getBuiltinModule('node:os').hostname(),
    // A Mac's host name changes with its network, so the name alone would make a stranger of its own runner.
    boot: (hasProc()
      ? readProc('sys/kernel/random/boot_id')
      : askSystem('sysctl', ['-n', 'kern.bootsessionuuid'])
    ).trim(),
    namespace: existsSync('/proc/self/ns/pid') ? readlinkSync('/proc/self/ns/pid') : '',
  };
  return place;
}

function startTime(pid: number): string | undefined {
  if (hasProc()) return procStat(pid)?.[19];
  const line = askSystem('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)]);
  // The silence of ps is no proof of death.
  if (line === '') return pidExists(pid) ? '' : undefined;
  return /^\s*[^Z\s]\S*\s+(\S.*\S)/.exec(line)?.[1];
}
