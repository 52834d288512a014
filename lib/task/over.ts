/** The short way to a task that is over, as nearly all are in a project that has been used for a while. */
import { constants, readdirSync, readFileSync } from 'node:fs';
import { quickTest } from '../files/fits.ts';
import { ATTEMPT_OF } from './attempts.ts';
import { Result } from './formats.ts';
import type { Task } from './load.ts';
import { parsePlan } from './plan.ts';
import { type Project, taskDir } from './project.ts';
import { isAtRest } from './read.ts';

const isResult = quickTest(Result);
const NONE = [] as const;
const LONGEST = 1 << 16;
/** Node reads this way in one native call. No link can lead to a device, and no pipe is waited for. Its types want the flag as text. */
const AS_TEXT = {
  encoding: 'utf8',
  flag: (constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK) as unknown as string,
} as const;
/** For the one reader to deal with: another encoding, a byte-order mark, other line endings. */
const NOT_PLAIN = /[\0\r\ufeff\ufffd]/;

/** What `readTaskFiles` and `deriveStatus` would give. Undefined if there is anything more to it, or anything wrong. */
export function readIfOver(project: Project, id: string): Task | undefined {
  const dir = taskDir(project, id);
  const last = readLastResult(dir);
  if (!last) return undefined;
  const { names, result } = last;
  try {
    const plan = readFileSync(`${dir}/plan.md`, AS_TEXT);
    if (plan.length > LONGEST || NOT_PLAIN.test(plan)) return undefined;
    return {
      id,
      dir,
      names,
      result,
      plan: parsePlan(plan, dir),
      state: result.state,
      reason: result.reason,
      detail: result.detail,
      questions: NONE,
      notes: NONE,
      damaged: false,
      signedOff: false,
      landed: false,
      run: undefined,
      route: undefined,
      queue: undefined,
      attemptOf: undefined,
      problem: undefined,
      brief: undefined,
      waiting: undefined,
    };
  } catch {
    // The long way names the fault.
    return undefined;
  }
}

/** The result of a task that is over, and the names in its directory. */
export function readLastResult(dir: string): { names: string[]; result: Result } | undefined {
  try {
    const names = readdirSync(dir);
    if (!isAtRest(names) || names.includes(ATTEMPT_OF)) return undefined;
    const result: unknown = JSON.parse(readFileSync(`${dir}/result.json`, AS_TEXT));
    return isResult(result) && result.state !== 'blocked' && !result.retry ? { names, result } : undefined;
  } catch {
    return undefined;
  }
}
