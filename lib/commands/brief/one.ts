import { existsSync } from 'node:fs';
import { type CreatedTask, createTask, takenIds } from '../../brief/create.ts';
import { type Draft, type Subject, startDrafting, subjectOf } from '../../brief/draft.ts';
import { textOperand } from '../../cli/input.ts';
import { onInterrupt } from '../../cli/interrupt.ts';
import { notice } from '../../cli/output.ts';
import { printRecords } from '../../cli/records.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { isId } from '../../task/id.ts';
import { type Project, taskDir } from '../../task/project.ts';
import { taskRequest } from '../shared/brief-options.ts';
import { finishBrief } from './finish.ts';
import type { BriefArguments } from './options.ts';

const USAGE = 'usage: dispatch brief [OPTION]... TITLE|-';

export async function briefOne(project: Project, args: BriefArguments): Promise<number> {
  const [operand, extra] = args.operands;
  if (extra !== undefined)
    throw new DispatchError('input', `unexpected argument '${extra}'`, `put quotes around text with spaces; ${USAGE}`);
  if (operand === undefined && !args.has('edit') && !args.has('fixTests'))
    throw new DispatchError('input', 'too few arguments', USAGE);
  if (args.has('edit') && operand !== undefined && isId(operand) && existsSync(taskDir(project, operand))) {
    await printRecords(args.json, [await (await import('./edit.ts')).editTask(project, operand)], ({ id }) => [id]);
    return 0;
  }
  const request = taskRequest(args, args.has('auto'));
  // Both ask git. What is taken may change while an editor, the tests or a pipe is waited for.
  const isAtOnce = !args.has('edit') && !args.has('fixTests') && operand !== '-';
  const [draftOf, taken] = await Promise.all([
    startDrafting(project, request),
    isAtOnce ? takenIds(project) : undefined,
  ]);
  const subject = await findSubject(project, args);
  if (!subject) return 0;

  const dryRun = args.has('dryRun');
  const create = (draft: Draft): Promise<CreatedTask> => createTask(project, draft, request.id, { dryRun, taken });
  const task = args.has('edit')
    ? await (await import('./edit.ts')).editDraft(project, subject, draftOf, create)
    : await create(await draftOf(subject));
  if (!dryRun) await finishBrief(project, request, task);
  await printRecords(args.json, [task], ({ id }) => [id]);
  return 0;
}

async function findSubject(project: Project, args: BriefArguments): Promise<Subject | undefined> {
  const [operand] = args.operands;
  const given = operand === undefined ? undefined : subjectOf(textOperand(operand));
  if (!args.has('fixTests')) return given ?? { title: '' };
  const { findFailingTests } = await import('../../brief/fix-tests.ts');
  const failing = await findFailingTests(project, args.values('verify'), onInterrupt(), notice);
  if (!failing) notice('the tests pass, so there is no task');
  return failing && given ? { ...failing, title: given.title, what: `${given.what}\n\n${failing.what}` } : failing;
}
