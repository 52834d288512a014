import { MARKS } from '../../files/checklist.ts';
import { withoutTerminalCodes } from '../../files/printable.ts';
import type { Details } from '../../task/details.ts';
import { formatDollars, formatElapsed } from '../../task/figures.ts';
import type { Result } from '../../task/formats.ts';
import { nextCommands } from '../../task/next-commands.ts';
import { runDir } from '../../task/runs.ts';
import { formatGates } from './format-gates.ts';
import { formatPage } from './format-page.ts';

/** The page that `show` prints. */
export function formatDetails(task: Details): string {
  const { result, route, pull } = task;
  const model = task.model && `${task.model}${task.backend === task.model ? '' : ` on ${task.backend}`}`;
  const facts = {
    title: task.title,
    model: model && route?.reason ? `${model} (${route.reason})` : model,
    after: task.after.join(', '),
    attempts: task.attempts.join(', '),
    branch: task.branch && (task.target ? `${task.branch}, for ${task.target}` : task.branch),
    issue: task.issue,
    pull: pull && `${pull.url ?? `for ${pull.remote}/${pull.base}`} (${pull.state})`,
    stuck: task.state === 'done' ? pull?.stuck : null,
    worktree: task.worktree,
    files: task.dir,
    next: nextCommands(task)
      .map((command) => `dispatch ${command}`)
      .join(', then '),
  };
  const sections = {
    Brief: task.brief?.replace(/^# .*\n+/, ''),
    [`Plan (${task.plan.done}/${task.plan.total})`]: task.items
      .flatMap(({ state, text, body }) => [`[${MARKS[state]}] ${text}`, ...body.map((line) => `  ${line}`)])
      .join('\n'),
    Questions: formatQuestions(task.questions),
    Notes: task.notes.join('\n'),
    Gates: result
      ? formatGates(result, runDir(task.dir, result.run))
      : task.verify.map((command) => `not run  ${command}`).join('\n'),
    Runs: task.runs.map(formatRun).join('\n'),
    'Last message': result?.message && withoutTerminalCodes(result.message).split('\n').slice(-20).join('\n'),
    'Hand-over': task.state === 'blocked' ? task.context : null,
    Report: task.output,
    Lessons: task.lessons.join('\n'),
  };
  return formatPage(task, facts, sections);
}

export function formatQuestions(questions: Details['questions']): string {
  return questions
    .map(
      ({ number, question, answer }) =>
        `${number}. ${question}\n   ${answer === null ? '(no answer yet)' : `-> ${answer}`}`,
    )
    .join('\n');
}

function formatRun({ run, state, reason, model, started, finished, usage }: Result): string {
  const tokens =
    usage.input_tokens === null ? '' : `, ${usage.input_tokens} tokens in and ${usage.output_tokens ?? 0} out`;
  const amount = usage.cost_usd
    ? `, ${formatDollars(usage.cost_usd)}${usage.cost_basis === 'estimated' ? ' (estimated)' : ''}`
    : '';
  const cost = usage.cost_basis === 'unknown' ? ', cost unknown' : amount;
  return `${run}. ${state}${reason ? ` (${reason})` : ''}: ${model}, ${formatElapsed(Date.parse(finished) - Date.parse(started))}${tokens}${cost}`;
}
