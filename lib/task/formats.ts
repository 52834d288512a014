/** The JSON files of the protocol. `npm run schemas` writes `protocol/schemas/` from these. */
import * as v from 'valibot';
import { LEVELS } from '../config/values.ts';

const version = v.literal(1);
const text = v.string();
const maybeText = v.nullable(text);
const whole = v.pipe(v.number(), v.integer(), v.minValue(0));
const time = v.pipe(
  text,
  v.regex(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/, 'must be a UTC time such as 2030-01-31T12:00:00Z'),
);
const commit = v.pipe(text, v.regex(/^[0-9a-f]{40,64}$/, 'must be the full name of a commit'));

const level = v.picklist(LEVELS);

export const Route = v.object({
  version,
  model: text,
  backend: text,
  alias: v.optional(text),
  reason: v.optional(text),
  executable: v.optional(text),
  /** The model was picked from `pool`, and not named. */
  auto: v.optional(v.boolean()),
  weight: v.optional(whole),
  score: v.optional(whole),
  level: v.optional(level),
  /** The least and the most weight that suit the task. */
  weights: v.optional(v.pipe(v.array(whole), v.length(2))),
  dimensions: v.optional(v.array(v.object({ name: text, score: whole, evidence: v.array(text) }))),
  pool: v.optional(v.array(text)),
  notes: v.optional(v.array(text)),
  warning: v.optional(text),
  /** The backends that the pool was held to. */
  among: v.optional(v.array(text)),
  /** The lists that were given for this task alone. */
  allow: v.optional(v.array(text)),
  deny: v.optional(v.array(text)),
  /** Where it was routed before it first moved to another backend. */
  first: v.optional(v.object({ model: text, backend: text })),
});
export type Route = v.InferOutput<typeof Route>;

export const Queue = v.object({
  version,
  queued: time,
  target: maybeText,
  head: v.nullable(commit),
  path: v.optional(text),
});
export type Queue = v.InferOutput<typeof Queue>;

export const Base = v.object({
  version,
  commit,
  /** A hash of this commit and of the parents' work that it was made from. */
  recipe: v.optional(text),
  /** The commit that the parents' work was added to, if any was. */
  start: v.optional(commit),
  /** The files in which a rebase left conflict markers for the worker. */
  conflicts: v.optional(v.array(text)),
  /** Set until the branch has been moved onto a new base. */
  move: v.optional(v.object({ from: commit, to: commit })),
});
export type Base = v.InferOutput<typeof Base>;

export const Run = v.object({
  version,
  number: whole,
  role: text,
  cause: text,
  attempt: whole,
  started: time,
  not_before: time,
  model: text,
  backend: text,
  /** The task's level, if the verdict is on this model's work. */
  level: v.optional(level),
  /** What is left of the budgets, in US dollars. */
  budget_usd: v.optional(v.number()),
  worktree: maybeText,
  branch: maybeText,
  port: whole,
  mark: v.pipe(text, v.minLength(12)),
  timeout_ms: whole,
  ask_timeout_ms: whole,
  stall_ms: whole,
  retries: whole,
  scope: v.array(text),
  /** The task that this one is an attempt at. */
  attempt_of: v.optional(text),
  verify: v.array(text),
  /** Set if its runner is a job of Slurm: what `sbatch` is told of its needs. */
  sbatch: v.optional(v.array(text)),
  answers: v.array(whole),
  notes: v.array(whole),
});
export type Run = v.InferOutput<typeof Run>;

export const Runner = v.object({
  version,
  pid: whole,
  host: text,
  boot: text,
  namespace: text,
  start: text,
  /** Of a runner that is a job of Slurm. */
  job: v.optional(v.object({ id: text, node: text })),
});
export type Runner = v.InferOutput<typeof Runner>;

/** What Slurm last said of a run's job. It is claimed before the job is submitted. */
export const Job = v.object({
  version,
  /** By this it is found while its id is not known. */
  name: text,
  /** Of the user who submits it. */
  uid: whole,
  id: maybeText,
  /** Slurm's own word; or `SUBMITTING`, `UNSENT` once it has been looked for in vain, or `GONE` once Slurm has forgotten it. */
  state: text,
  node: maybeText,
  /** Why it is pending. */
  reason: maybeText,
});
export type Job = v.InferOutput<typeof Job>;

export const RunExit = v.object({
  version,
  ended: time,
  code: v.nullable(v.number()),
  signal: maybeText,
  /** Set when the host ended the worker, or never started it. */
  cut_short: v.nullable(
    v.picklist(['timeout', 'question', 'lost', 'stopped', 'setup', 'start', 'missing', 'conflict', 'plan', 'attempts']),
  ),
  detail: maybeText,
});
export type RunExit = v.InferOutput<typeof RunExit>;

export const Finding = v.object({
  rule: text,
  file: text,
  line: whole,
  column: whole,
  severity: v.picklist(['error', 'warning', 'info']),
  message: text,
  quote: text,
  /** Where it ends, exclusive. */
  end_line: v.optional(whole),
  end_column: v.optional(whole),
  /** Its severity in kustos's words. */
  level: v.optional(text),
  /** In a transcript. */
  timestamp: v.optional(text),
  speaker: v.optional(maybeText),
  /** Of a model rule. The score is the document's, from 0 to 10. */
  suggestion: v.optional(text),
  score: v.optional(v.number()),
});
export type Finding = v.InferOutput<typeof Finding>;

export const Gate = v.object({
  name: text,
  passed: v.boolean(),
  detail: maybeText,
  command: v.optional(text),
  log: v.optional(text),
  /** Of the lint gate: the first 50. */
  findings: v.optional(v.array(Finding)),
});
export type Gate = v.InferOutput<typeof Gate>;

export const CriterionResult = v.object({
  text,
  status: v.picklist(['passed', 'failed', 'unverified']),
  detail: maybeText,
});
export type CriterionResult = v.InferOutput<typeof CriterionResult>;

export const Review = v.object({
  verdict: v.picklist(['accept', 'revise', 'blocked']),
  summary: text,
  findings: v.array(Finding),
  /** How many findings were left out because their quotes are not in their files. */
  dropped: whole,
  model: text,
});
export type Review = v.InferOutput<typeof Review>;

export const Usage = v.object({
  input_tokens: v.nullable(whole),
  output_tokens: v.nullable(whole),
  cost_usd: v.nullable(v.number()),
  /** Of the input tokens, those that were read from a cache. */
  cached_tokens: v.optional(whole),
  /** Absent where no model ran. */
  cost_basis: v.optional(v.picklist(['reported', 'estimated', 'unknown'])),
});
export type Usage = v.InferOutput<typeof Usage>;

/** The failures that are a backend's, and say nothing of the task. */
const OUTAGES = ['rate_limit', 'quota', 'auth', 'overload', 'missing_cli'] as const;
export const Failure = v.picklist([...OUTAGES, 'timeout', 'crash', 'budget', 'task']);
export type Failure = v.InferOutput<typeof Failure>;

export const Outage = v.object({
  failure: v.picklist(OUTAGES),
  /** Whose call met it: the worker's, or a planner's, reviewer's or judge's. */
  role: text,
  model: text,
  backend: text,
  message: text,
  /** When the provider says that it ends. */
  resets: v.optional(time),
});
export type Outage = v.InferOutput<typeof Outage>;

/** `state/cooldowns/BACKEND.json`. It outlasts `until`, so that the next outage in a row waits longer. */
export const Cooldown = v.object({
  version,
  ...v.pick(Outage, ['backend', 'failure', 'message']).entries,
  strikes: whole,
  since: time,
  until: time,
});
export type Cooldown = v.InferOutput<typeof Cooldown>;

/** `state/breaker.json`. */
export const Breaker = v.object({
  version,
  /** The tasks that have finally failed since the last success. */
  failed: v.array(text),
  open: v.nullable(v.object({ since: time, until: time, reason: text })),
});
export type Breaker = v.InferOutput<typeof Breaker>;

/** Why the last pass did not start a task that was ready. It counts until `until`; with none, until a pass removes it. */
export const Waiting = v.object({
  version,
  state: v.picklist(['queued', 'blocked']),
  reason: v.picklist(['breaker', 'budget', 'cooldown', 'fallback']),
  detail: text,
  until: v.nullable(time),
});
export type Waiting = v.InferOutput<typeof Waiting>;

/** One call of a planner, reviewer or judge. */
export const Call = v.object({
  version,
  role: text,
  model: text,
  backend: text,
  started: time,
  finished: time,
  usage: Usage,
  /** Why its reply was of no use. */
  error: maybeText,
  outage: v.optional(Outage),
});
export type Call = v.InferOutput<typeof Call>;

/** What a run is judged by, copied before its worker starts. */
export const Terms = v.object({
  version,
  settings: v.record(text, text),
  /** The task's own files. Each character is one byte. */
  papers: v.record(text, text),
  /** For a task in place: the files without its changes. */
  before: v.nullable(commit),
});
export type Terms = v.InferOutput<typeof Terms>;

/** Where an imported task came from. */
export const Source = v.object({
  version,
  /** The same item always has the same key. */
  key: text,
  /** From the directory that holds `.dispatch/`. Null for standard input. */
  file: maybeText,
  /** The linked worktree that the file was read in. */
  checkout: v.optional(text),
  /** The box to tick: the `nth`, from 0, of those with this label. */
  box: v.nullable(v.object({ label: text, nth: whole })),
  /** It was taken in for its label. */
  intake: v.optional(v.boolean()),
});
export type Source = v.InferOutput<typeof Source>;

export const Attempts = v.object({ version, ids: v.array(text), kept: v.optional(v.object({ id: text, why: text })) });
export type Attempts = v.InferOutput<typeof Attempts>;

export const Landing = v.object({
  version,
  target: text,
  source: commit,
  from: commit,
  commit: v.nullable(commit),
  time,
  /** The files in which the commit has the host's own edits: a tick, or lessons. */
  edited: v.optional(v.array(text)),
  /** The task had not passed its gates, or the merged tree was not checked. */
  forced: v.optional(v.boolean()),
  /** The URL of the pull request, if the merge was made on a forge. `target` is then the remote's branch. */
  pull: v.optional(text),
});
export type Landing = v.InferOutput<typeof Landing>;

export const Result = v.object({
  version,
  run: whole,
  state: v.picklist(['done', 'failed', 'blocked', 'stopped', 'merged', 'discarded']),
  reason: maybeText,
  detail: maybeText,
  retry: v.boolean(),
  /** What kind of failure it is. */
  failure: v.optional(Failure),
  outage: v.optional(Outage),
  model: text,
  backend: text,
  level: v.optional(level),
  worktree: maybeText,
  branch: maybeText,
  target: maybeText,
  base: v.nullable(commit),
  commit: v.nullable(commit),
  gates: v.array(Gate),
  criteria: v.optional(v.array(CriterionResult)),
  review: v.optional(Review),
  /** Ignored paths that the worker added: the checks saw them, and the commit lacks them. */
  ignored: v.optional(v.array(text)),
  message: maybeText,
  session: maybeText,
  usage: Usage,
  started: time,
  finished: time,
  merge: v.optional(Landing),
});
export type Result = v.InferOutput<typeof Result>;

export const State = v.picklist([
  'new',
  'queued',
  'running',
  'asking',
  'blocked',
  'checking',
  'done',
  'failed',
  'stopped',
  'merged',
  'discarded',
]);
export type State = v.InferOutput<typeof State>;

/** A line of `status --json`. */
export const Summary = v.object({
  id: text,
  state: State,
  title: text,
  reason: maybeText,
  detail: maybeText,
  plan: v.object({ done: whole, total: whole }),
  step: maybeText,
  question: maybeText,
  model: maybeText,
  backend: maybeText,
  branch: maybeText,
  worktree: maybeText,
  run: v.nullable(whole),
  started: v.nullable(time),
  finished: v.nullable(time),
  /** When its wait ends. */
  until: v.nullable(time),
  /** The kind of its latest run's failure. */
  failure: v.nullable(Failure),
  error: maybeText,
  /** Its job of Slurm, until the run has ended. */
  job: v.nullable(v.pick(Job, ['id', 'state', 'node', 'reason'])),
});
export type Summary = v.InferOutput<typeof Summary>;

/** A line of `sentinel --json`, and the input of an `on:` command. Only the latter gets `merged` and `breaker`. */
export const Attention = v.object({
  id: text,
  title: text,
  event: v.picklist(['question', 'done', 'failed', 'blocked', 'stopped', 'stalled', 'merged', 'breaker']),
  detail: text,
  reason: maybeText,
  number: v.nullable(whole),
  run: v.nullable(whole),
});
export type Attention = v.InferOutput<typeof Attention>;

/** A file in `state/scratch/`: a directory that its process will remove, or else the first pass after its death. */
export const Scratch = v.object({
  version,
  path: text,
  mark: text,
  git_dir: maybeText,
  owner: v.omit(Runner, ['version']),
});
