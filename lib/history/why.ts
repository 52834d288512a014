import { DispatchError } from '../errors/dispatch-error.ts';
import { parseChecklist } from '../files/checklist.ts';
import { type GitResult, git, gitError, tryGit } from '../git/git.ts';
import { isAncestor, resolveCommit } from '../git/refs.ts';
import { TRAILER_FORMAT } from '../merge/message.ts';
import type { Details } from '../task/details.ts';
import type { Gate, Result } from '../task/formats.ts';
import { isId, RECORD_PREFIX } from '../task/id.ts';
import { readPastTask } from '../task/past.ts';
import type { Project } from '../task/project.ts';

export interface Origin
  extends Pick<Details, 'id' | 'state' | 'title' | 'model' | 'backend' | 'brief' | 'questions' | 'notes' | 'output'>,
    Pick<Result, 'gates' | 'criteria' | 'review'> {
  readonly commit: string;
  readonly checks: readonly Gate[];
}

/** The task behind `FILE:LINE` or a commit, from its record alone, so that it works in any clone that has the records. */
export async function findOrigin(project: Project, subject: string): Promise<Origin> {
  if (!project.repo) throw new DispatchError('refused', 'this is not a git repository');
  const cwd = process.cwd();
  const commit = await commitOf(cwd, subject);
  const id = (await idByTrailer(cwd, commit)) ?? (await idByRecord(project, cwd, commit));
  if (!id) throw new DispatchError('refused', `commit ${commit.slice(0, 12)} was not made by a task`);
  const past = await readPastTask(project, id);
  if (!past) {
    const hint = "fetch the records: git fetch origin 'refs/dispatch/*:refs/dispatch/*'";
    throw new DispatchError(
      'refused',
      `commit ${commit.slice(0, 12)} is from the task '${id}', whose record is not here`,
      hint,
    );
  }
  const { result, brief, papers } = past;
  const paper = (name: string): string | null => papers.get(name)?.replace(/\n$/, '') ?? null;
  const named = (pattern: RegExp): string[] => [...papers.keys()].filter((name) => pattern.test(name));
  return {
    id,
    state: result.state,
    title: parseChecklist(paper('plan.md') ?? '', 'plan.md').title ?? id,
    commit,
    model: result.model,
    backend: result.backend,
    brief: brief.body.trim() || paper('plan.md'),
    questions: named(/\.question$/).map((name) => ({
      number: Number(/\d+/.exec(name)?.[0]),
      question: paper(name) ?? '',
      answer: paper(name.replace(/question$/, 'answer')),
    })),
    notes: named(/^notes\//).flatMap((name) => paper(name) ?? []),
    output: paper('output.md'),
    gates: result.gates,
    criteria: result.criteria,
    review: result.review,
    checks: result.gates.filter(({ command }) => command !== undefined),
  };
}

async function commitOf(cwd: string, subject: string): Promise<string> {
  const [, file, line] = /^(.+?):(\d+)(?::\d+)?$/s.exec(subject) ?? [];
  if (file === undefined) {
    const commit = await resolveCommit(cwd, subject);
    if (!commit) throw new DispatchError('input', `'${subject}' is neither FILE:LINE nor a commit`);
    return commit;
  }
  const blame = (...flags: string[]): Promise<GitResult> =>
    tryGit(cwd, ['blame', '--porcelain', '--no-textconv', ...flags, '-L', `${line},${line}`, '--', file]);
  // A global `blame.ignoreRevsFile` stops git in every repository that lacks that file.
  const blamed = await blame().then((first) => (first.code === 0 ? first : blame('--no-ignore-revs-file')));
  if (blamed.code !== 0) throw new DispatchError('input', gitError(['blame'], blamed).message);
  const commit = blamed.stdout.slice(0, blamed.stdout.indexOf(' '));
  if (/^0+$/.test(commit)) throw new DispatchError('refused', `line ${line} of '${file}' is not committed`);
  return commit;
}

/** Its own trailer, or that of the merge commit that brought it in. */
async function idByTrailer(cwd: string, commit: string): Promise<string | undefined> {
  const list = async (...args: string[]): Promise<string[][]> =>
    (await git(cwd, ['rev-list', '--no-commit-header', `--format=%H ${TRAILER_FORMAT}`, ...args]))
      .split('\n')
      .map((line) => line.split(' '));
  const own = (await list('-1', commit))[0]?.slice(1).find(isId);
  if (own) return own;
  for (const [merge, id = ''] of await list('--merges', '--ancestry-path', '--reverse', `${commit}..HEAD`)) {
    if (isId(id)) return (await isAncestor(cwd, commit, `${merge}^1`)) ? undefined : id;
  }
  return undefined;
}

/** For a commit that is not merged. Every record holds all history before its task, so only the rest counts. */
async function idByRecord(project: Project, cwd: string, commit: string): Promise<string | undefined> {
  if (await isAncestor(cwd, commit, 'HEAD')) return undefined;
  const refs = await git(cwd, ['for-each-ref', '--format=%(refname)', '--contains', commit, RECORD_PREFIX]);
  for (const id of refs
    .split('\n')
    .map((ref) => ref.slice(RECORD_PREFIX.length))
    .filter(isId)) {
    const base = (await readPastTask(project, id))?.result.base;
    if (base && !(await isAncestor(cwd, commit, base))) return id;
  }
  return undefined;
}
