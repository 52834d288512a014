/** Waits for tasks while showing what they do, and puts their questions to the person at the terminal. */
import { LiveView, progressBar } from '../../cli/live-view.ts';
import { isTerminal, notice, type Row, report, STDERR, STDIN } from '../../cli/output.ts';
import { explainError } from '../../errors/dispatch-error.ts';
import { printableLine } from '../../files/printable.ts';
import { answerTask } from '../../reconcile/answer.ts';
import { type Waiting, waitForTasks } from '../../reconcile/wait.ts';
import { formatElapsed } from '../../task/figures.ts';
import type { Task } from '../../task/load.ts';
import { oldestOpen } from '../../task/messages.ts';
import type { Project } from '../../task/project.ts';
import { summarise } from '../../task/summary.ts';

export async function followTasks(project: Project, waiting: Waiting, mayAsk: boolean): Promise<readonly Task[]> {
  if (!isTerminal(STDERR) || process.env.TERM === 'dumb') return waitForTasks(project, waiting, changeLogger());
  const view = new LiveView();
  const asker = mayAsk && isTerminal(STDIN) ? new Asker(project, view) : undefined;
  let latest: readonly Task[] = [];
  const draw = (): void => view.draw(latest.map(liveRow));
  const clock = setInterval(draw, 1000);
  try {
    for (;;) {
      const tasks = await waitForTasks(project, waiting, (seen) => {
        latest = seen;
        draw();
        asker?.consider(seen);
      });
      // A task that timed out on its question has settled, but its user may be typing the answer.
      if (!(await asker?.finish())) return tasks;
    }
  } finally {
    clearInterval(clock);
    view.clear();
  }
}

export function liveRow(task: Task): Row {
  const { id, state, plan, step, detail, started, finished, job } = summarise(task);
  const elapsed = started === null ? 0 : (finished === null ? Date.now() : Date.parse(finished)) - Date.parse(started);
  const doing =
    state === 'running'
      ? [job?.node, step].filter(Boolean).join(': ')
      : state === 'new'
        ? `start it with 'dispatch spawn ${id}'`
        : detail;
  return [id, state, progressBar(plan.done, plan.total), formatElapsed(elapsed), doing];
}

/** Without a terminal, progress is a line for each change. */
function changeLogger(): (tasks: readonly Task[]) => void {
  const last = new Map<string, string>();
  return (tasks) => {
    for (const { id, state, plan, question, until, detail } of tasks.map(summarise)) {
      const asking =
        state === 'asking' ? `: ${printableLine(question ?? '')} (answer with 'dispatch ipc-answer ${id} TEXT')` : '';
      const line = `${id} ${state} ${plan.done}/${plan.total}${until ? `: ${printableLine(detail ?? '')}` : asking}`;
      if (last.get(id) !== line) notice(line);
      last.set(id, line);
    }
  };
}

interface OpenQuestion {
  readonly id: string;
  readonly key: string;
  readonly text: string;
  /** None where the worker blocked an item without asking. */
  readonly number: number | undefined;
}

interface Prompt {
  readonly key: string;
  readonly withdraw: AbortController;
  readonly answered: Promise<boolean>;
}

/** Asks one question at a time, each once. A question that is answered elsewhere is withdrawn. */
class Asker {
  readonly #project: Project;
  readonly #view: LiveView;
  readonly #asked = new Set<string>();
  #open: readonly OpenQuestion[] = [];
  #prompt: Prompt | undefined;

  constructor(project: Project, view: LiveView) {
    this.#project = project;
    this.#view = view;
  }

  consider(tasks: readonly Task[]): void {
    this.#open = tasks.flatMap(({ id, state, reason, detail, questions, result }): OpenQuestion[] => {
      const question = state === 'failed' ? undefined : oldestOpen(questions);
      if (question) return [{ id, key: `${id} ${question.number}`, text: question.text, number: question.number }];
      return state === 'blocked' && (reason === 'blocked' || reason === 'review')
        ? [{ id, key: `${id} run ${result?.run}`, text: detail ?? '', number: undefined }]
        : [];
    });
    if (!this.#open.some(({ key }) => key === this.#prompt?.key)) this.#prompt?.withdraw.abort();
    this.#askNext();
  }

  /** Waits for the questions that are left. True if any was answered, so that there is more to wait for. */
  async finish(): Promise<boolean> {
    while (this.#prompt) if (await this.#prompt.answered) return true;
    return false;
  }

  #askNext(): void {
    const next = this.#open.find(({ key }) => !this.#asked.has(key));
    if (this.#prompt || !next) return;
    this.#asked.add(next.key);
    const withdraw = new AbortController();
    const answered = this.#view
      .ask(next.id, next.text, withdraw.signal)
      .then(async (text) => text !== undefined && Boolean(await answerTask(this.#project, next.id, text, next.number)))
      .catch((error: unknown) => report([explainError(error)]) === 1)
      .finally(() => {
        this.#prompt = undefined;
        this.#askNext();
      });
    this.#prompt = { key: next.key, withdraw, answered };
  }
}
