/**
 * Tells why a run of an agent failed. Only errors that the CLI itself raised are read, and only those after which the
 * agent did nothing more. What an agent says, and what its commands print, is never taken for an error of its provider.
 */
import { join } from 'node:path';
import { printableLine, withoutTerminalCodes } from '../files/printable.ts';
import { readEnd } from '../files/tail.ts';
import type { Failure, Outage } from '../task/formats.ts';
import type { AgentEvent, Backend, ErrorFields } from './backend.ts';
import { AGENTS } from './built-in.ts';
import { findReset } from './reset-time.ts';
import { parseLine } from './transcript.ts';

export interface Ended {
  readonly code: number | null;
  readonly signal: string | null;
  readonly timedOut: boolean;
}

export type Diagnosis =
  | Pick<Outage, 'failure' | 'message' | 'resets'>
  | { readonly failure: Exclude<Failure, Outage['failure']>; readonly message?: undefined };

type Trouble = ErrorFields & { readonly message: string; readonly fatal?: boolean };

const TAIL_BYTES = 1 << 18;

const CODES: readonly (readonly [RegExp, Outage['failure']])[] = [
  [/^(billing_error|insufficient_quota|usage_limit_reached|quota)$/, 'quota'],
  [/^(authentication(_failed|_error)?|invalid_api_key|ProviderAuthError)$/, 'auth'],
  [/^rate_limit(_error|_exceeded)?$/, 'rate_limit'],
  [/^(overloaded(_error)?|server_error)$/, 'overload'],
];

/** A 429 with these words will not pass in a minute. */
const LASTING =
  /account's rate limit|(exceeded|exhausted) your .{0,20}(quota|capacity)|hit your .{0,20}limit|(usage|daily|weekly|monthly) (limit|quota)|billing/i;

/** How the CLIs' own sentences begin. */
const SENTENCES: readonly (readonly [RegExp, Outage['failure']])[] = [
  [
    /^(You['’]ve (hit|reached) your [\w -]{0,20}limit|You(['’]re| are) out of (extra )?usage|Your workspace is out of credits|You hit your spend cap|To use Codex with your ChatGPT plan, upgrade|(Claude (AI )?usage|5-hour|Weekly) limit reached|Credit balance is too low|Quota exceeded\. Check|You (exceeded|have exhausted) your .{0,20}(quota|capacity))/,
    'quota',
  ],
  [
    /^(Invalid API key ·|⚠ Warning: The provided API key is invalid|Not logged in ·|API key not valid\.|Incorrect API key provided|OAuth token (has expired|revoked)|Please set an Auth method|Your access token could not be refreshed|No authentication information found|Authentication required\. Please|Missing environment variable: `\w+`)/,
    'auth',
  ],
  [/^(Resource has been exhausted \(|Rate limit reached for )/, 'rate_limit'],
  [
    /^(We['’]re currently experiencing high demand|The model is overloaded\.|Repeated 529 Overloaded|Selected model is at capacity|Reconnecting\.\.\. waiting for network|stream disconnected before completion|Unable to connect to API|Cannot connect to API)/,
    'overload',
  ],
];

/** These count only in what is marked as an error. */
const PHRASES: readonly (readonly [RegExp, Outage['failure']])[] = [
  [/^((quota|usage limit|plan limit) (exceeded|reached)|insufficient[_ ]quota)\b/i, 'quota'],
  [/^(unauthori[sz]ed$|invalid (x-)?api[ -]key|not logged in|authentication failed|AuthenticationError)/i, 'auth'],
  [/^(rate[ _]limit (exceeded|reached)|too many requests|RateLimitError)\b/i, 'rate_limit'],
  [
    /^(overloaded|service unavailable|connection error\.?$|request timed out\.?$|(InternalServer|ServiceUnavailable|APIConnection)Error)/i,
    'overload',
  ],
];

const ERROR_LABEL = /^(?:\[[\dT:.Z-]+\] )?(?:\[?API Error: |ERROR: |[Ee]rror: |ActionRequiredError: |litellm\.)+/;
const STATUS =
  /^(?:Reconnecting\.\.\. \S+ \()?(?:unexpected status |exceeded retry limit, last status: |Request rejected \(|HTTP |status(?: code)?:? )?([45]\d\d)\b/;

/** `command` is the user's own for this backend, if there is one. Call it only for a run that has failed. */
export function diagnoseRun(dir: string, backend: string, command: string | undefined, ended: Ended): Diagnosis {
  const agent = AGENTS.get(backend);
  const lines = readEnd(join(dir, 'stdout.log'), TAIL_BYTES)
    .split('\n')
    .filter((line) => line.trim() !== '');
  const complaints = withoutTerminalCodes(readEnd(join(dir, 'stderr.log'), 4000))
    .trim()
    .split(/\n+/)
    .slice(-(agent?.errorLines ?? 1));
  const stderr = complaints.at(-1) ?? '';
  const parsed = lines.map(parseLine);
  // A command of the user's may run any of the CLIs, and print more after it.
  const readers = agent ? [agent] : parsed.at(-1) ? [...AGENTS.values()] : [];
  const streams = readers.map((reader) => ({
    reader,
    events: parsed.flatMap((line) => (line ? reader.read(line) : [])),
  }));
  const found = streams.map(({ reader, events }) => fromEvents(events, reader, ended)).find(Boolean);
  if (found) return found;
  if (ended.timedOut) return { failure: 'timeout' };
  if (ended.code === 0) return { failure: 'task' };

  const events = streams.flatMap((stream) => stream.events);
  const hasEnded = events.some((event) => event.type === 'end');
  const isMissing = (ended.code === 127 || ended.code === 126) && lines.length === 0 && namesProgram(stderr, command);
  if (isMissing) return { failure: 'missing_cli', message: brief(stderr) };
  if (command !== undefined && ended.code === 75)
    return { failure: 'overload', message: brief(stderr) || 'it exited with 75' };
  const plain = hasEnded ? [] : [...complaints, parsed.some(Boolean) ? '' : withoutTerminalCodes(lines.at(-1) ?? '')];
  const status = command === undefined && !hasEnded ? agent?.statusOfExit?.(ended.code ?? 0) : undefined;
  const spoken = plain.map((message) => classify([{ message: message.trim(), status }], false)).find(Boolean);
  if (spoken) return spoken;
  const brokeOff = agent !== undefined && (command === undefined || events.length > 0);
  const wasKilled = ended.signal !== null || ((ended.code ?? 0) > 128 && (ended.code ?? 0) < 160);
  return { failure: !hasEnded && (brokeOff || wasKilled) ? 'crash' : 'task' };
}

function fromEvents(events: readonly AgentEvent[], reader: Backend, { code }: Ended): Diagnosis | undefined {
  const lastSign = events.findLastIndex(
    (event) => ['text', 'tool', 'output'].includes(event.type) || (event.type === 'end' && event.ok),
  );
  const errors = events.slice(lastSign + 1).filter((event) => event.type === 'error');
  const last = errors.findLast(({ fatal }) => fatal) ?? errors.at(-1);
  if (!last) return undefined;
  if (last.code === 'error_max_budget_usd') return { failure: 'budget' };
  const status = last.status ?? (last.fatal ? reader.statusOfExit?.(code ?? 0) : undefined);
  // Claude Code names an error in one event, and words it in the next.
  const named = errors.filter(
    (error) => error !== last && (error.message === '' || error.resets || error.code === 'usage_limit_reached'),
  );
  return classify([...named, { ...last, status }], true);
}

/** The last is the one that ended the run. */
function classify(troubles: readonly Trouble[], isEvent: boolean): Diagnosis | undefined {
  const last = troubles.at(-1) ?? { message: '' };
  const words = last.message.replace(ERROR_LABEL, '');
  const isError = isEvent || words !== last.message;
  const match = (table: typeof CODES, texts: readonly (string | undefined)[]): Outage['failure'] | undefined =>
    table.find(([pattern]) => texts.some((text) => text && pattern.test(text)))?.[1];
  const status = last.status ?? (isError ? Number(STATUS.exec(words)?.[1]) : 0);
  const found =
    match(
      CODES,
      troubles.map(({ code }) => code),
    ) ??
    match(SENTENCES, [words]) ??
    byStatus(status) ??
    (isError ? match(PHRASES, [words]) : undefined);
  if (!found) return undefined;
  const resets = troubles.findLast((trouble) => trouble.resets)?.resets ?? findReset(words, new Date());
  return {
    failure: found === 'rate_limit' && LASTING.test(words) ? 'quota' : found,
    message: brief(last.message) || (last.code ?? found),
    resets,
  };
}

function byStatus(status: number): Outage['failure'] | undefined {
  if (status >= 500 || status === 408) return 'overload';
  return status === 429
    ? 'rate_limit'
    : status === 402
      ? 'quota'
      : status === 401 || status === 403
        ? 'auth'
        : undefined;
}

/** The shell's complaint is about the agent itself, and not about something that the agent ran. */
function namesProgram(complaint: string, command: string | undefined): boolean {
  const program = /([^\s:'‘]+)['’]?: (?:command not found|not found|No such file or directory|Permission denied)$/.exec(
    complaint,
  )?.[1];
  return (
    program !== undefined &&
    (command === undefined || command.split(/[\s"'/]+/).includes(program.split('/').at(-1) ?? ''))
  );
}

function brief(message: string): string {
  return printableLine(message.trim().split('\n')[0] ?? '').slice(0, 300);
}
