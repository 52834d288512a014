import { join } from 'node:path';
import { type CreatedTask, checkWritten } from '../../brief/create.ts';
import type { Draft, Drafter, Subject } from '../../brief/draft.ts';
import { DispatchError } from '../../errors/dispatch-error.ts';
import { sectionText } from '../../files/outline.ts';
import { publish } from '../../files/publish.ts';
import { readText } from '../../files/read.ts';
import { newMark } from '../../process/mark.ts';
import { parseBrief } from '../../task/brief.ts';
import { outlineOf } from '../../task/criteria.ts';
import { loadTask } from '../../task/load.ts';
import { dispatchPath, ensureIgnoreFile, type Project } from '../../task/project.ts';
import { titleOf } from '../../task/summary.ts';
import { editText } from '../shared/edit-text.ts';

export async function editDraft(
  project: Project,
  subject: Subject,
  draftOf: Drafter,
  create: (draft: Draft) => Promise<CreatedTask>,
): Promise<CreatedTask> {
  const start = (await draftOf({ ...subject, title: subject.title || ' ' })).files['brief.md'];
  const missing = ['What', 'Why', 'How', 'Acceptance Criteria'].filter((name) => !start.includes(`\n## ${name}`));
  return edit(project, start + missing.map((name) => `\n## ${name}\n`).join(''), async (text, path) => {
    const outline = outlineOf(await parseBrief(text, path));
    const title = outline.title ?? subject.title;
    if (!title) throw new DispatchError('input', `${path}: the brief has no title`, "begin it with '# Title'");
    const unused = missing.filter((name) => !sectionText(outline, new RegExp(`^${name}$`)));
    const brief = unused.reduce((kept, name) => kept.replace(`\n## ${name}\n`, ''), text);
    return create({ title, files: { ...(await draftOf({ ...subject, title })).files, 'brief.md': brief } });
  });
}

export async function editTask(project: Project, id: string): Promise<CreatedTask> {
  const atRest = async (): Promise<CreatedTask> => {
    const task = await loadTask(project, id);
    if (task.run && !task.result)
      throw new DispatchError(
        'refused',
        `'${id}' is ${task.state}, and an edit would be undone when its run ends`,
        `use 'dispatch note ${id} TEXT', or stop it first`,
      );
    return { id, title: titleOf(task), dir: task.dir };
  };
  const path = join((await atRest()).dir, 'brief.md');
  return edit(project, readText(path) ?? '', async (text) => {
    const task = await atRest();
    publish(path, text);
    return task;
  });
}

function edit<T>(project: Project, start: string, accept: (text: string, path: string) => Promise<T>): Promise<T> {
  ensureIgnoreFile(project);
  const path = dispatchPath(project, 'state', 'drafts', `${newMark()}.md`);
  return editText({
    path,
    start,
    noEditor: new DispatchError(
      'input',
      "'--edit' needs a terminal or $EDITOR",
      "leave it out, or write a file for '--from'",
    ),
    unchanged: 'no task was changed',
    async accept(text) {
      if (text.trim() === '') throw new DispatchError('refused', 'the brief is empty');
      await checkWritten(project, text, path);
      return accept(text, path);
    },
  });
}
