/** Each tool is a command line, so a tool and its command can never differ. Texts go as single arguments or as input, through no shell. */
import * as v from 'valibot';
import { about, NewTask, several } from '../api/new-task.ts';

export interface Call {
  readonly args: readonly string[];
  readonly input?: string;
}

export interface Tool<S extends v.GenericSchema = v.GenericSchema> {
  readonly description: string;
  readonly schema: S;
  /** The key under which the command's records are given. */
  readonly gives: string;
  readonly onlyReads?: boolean;
  /** A client takes any other tool that writes for one that may destroy something. */
  readonly onlyAdds?: boolean;
  /** An exit status that is an answer, and no fault. */
  readonly tolerates?: number;
  call(given: v.InferOutput<S>): Call;
}

const Id = v.pipe(v.string(), v.regex(/^[a-z0-9][a-z0-9.-]*$/), v.description("A task's id."));
const Ids = v.pipe(v.array(Id), v.minLength(1));
const count = (most: number, description: string): v.GenericSchema<number> =>
  v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(most), v.description(description));
const tool = <S extends v.GenericSchema>(definition: Tool<S>): Tool => definition;

export const TOOLS: Readonly<Record<string, Tool>> = {
  brief: tool({
    description:
      'Write down a task for a background coding agent, and get its id. The worker sees the committed files and this brief, and nothing of your conversation. Nothing starts until spawn.',
    schema: NewTask,
    gives: 'tasks',
    onlyAdds: true,
    call: ({ title, steps, ...rest }) => ({ args: ['brief', ...flags({ step: steps, ...rest }), '-'], input: title }),
  }),
  spawn: tool({
    description:
      'Start tasks, each in a git worktree of its own. It returns at once, and they go on even if you stop. Then call wait.',
    schema: v.strictObject({ ids: Ids }),
    gives: 'tasks',
    tolerates: 75,
    call: ({ ids }) => ({ args: ['spawn', ...ids] }),
  }),
  status: tool({
    description: 'List tasks, each with its state, its progress and its open question. With no ids, all of them.',
    schema: v.strictObject({ ids: v.optional(v.array(Id)) }),
    gives: 'tasks',
    onlyReads: true,
    call: ({ ids = [] }) => ({ args: ['status', ...ids] }),
  }),
  show: tool({
    description:
      "Read one task in full: its brief, plan, questions, report, and the gates that it passed or failed. The gates are evidence; the worker's own words are claims.",
    schema: v.strictObject({ id: Id }),
    gives: 'tasks',
    onlyReads: true,
    call: ({ id }) => ({ args: ['show', id] }),
  }),
  wait: tool({
    description:
      'Wait until one of these tasks needs attention: question, done, failed, blocked, stopped or stalled. What is already so is reported at once, so leave out the tasks that you have dealt with. No events means that the time ran out: call it again.',
    schema: v.strictObject({ ids: Ids, seconds: v.optional(count(86_400, 'How long to wait at most.'), 50) }),
    gives: 'events',
    onlyAdds: true,
    tolerates: 124,
    call: ({ ids, seconds }) => ({ args: ['sentinel', `--timeout=${seconds}s`, ...ids] }),
  }),
  answer: tool({
    description: "Answer a task's open question. A task that was blocked on it resumes.",
    schema: v.strictObject({
      id: Id,
      text: about('The answer.'),
      number: v.optional(count(1e6, 'Which question; by default the oldest open one.')),
    }),
    gives: 'tasks',
    call: ({ id, text, number }) => ({ args: ['ipc-answer', ...flags({ number }), id, '-'], input: text }),
  }),
  lint: tool({
    description: "Check the lines that are not committed yet against the project's rules, offline.",
    schema: v.strictObject({
      paths: v.optional(several('Check these files or directories whole.')),
      base: v.optional(about('Check all that is new since this git ref.')),
      staged: v.optional(v.pipe(v.boolean(), v.description('Check only what is staged.'))),
    }),
    gives: 'findings',
    onlyReads: true,
    tolerates: 1,
    call: ({ paths = [], base, staged }) => ({
      args: ['lint', ...flags({ base }), ...(staged ? ['--staged'] : []), '--', ...paths],
    }),
  }),
  search_lessons: tool({
    description: "Search the project's lessons, rules, memory and past decisions. Use it before you design a change.",
    schema: v.strictObject({
      query: about('A few words.'),
      limit: v.optional(count(100, 'How many results; 10 by default.')),
    }),
    gives: 'results',
    onlyReads: true,
    tolerates: 1,
    call: ({ query, limit }) => ({ args: ['rules', 'search', ...flags({ limit }), '--', query] }),
  }),
  add_lesson: tool({
    description:
      'Write down something that later work in this project should know. Workers are given the lessons that bear on their task.',
    schema: v.strictObject({
      text: about('The lesson, in a few plain sentences.'),
      files: v.optional(several('Globs of the files that it is about.')),
      bad: v.optional(several('Lines of code that break it.')),
      good: v.optional(several('Lines of code that keep to it.')),
    }),
    gives: 'lessons',
    onlyAdds: true,
    call: ({ text, ...rest }) => ({ args: ['rules', 'add', '--lesson=-', ...flags(rest)], input: text }),
  }),
};

function flags(values: Readonly<Record<string, string | number | readonly string[] | undefined>>): string[] {
  return Object.entries(values).flatMap(([name, value]) => [value ?? []].flat().map((each) => `--${name}=${each}`));
}
