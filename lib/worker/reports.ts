import { join } from 'node:path';
import { excerpt } from '../files/printable.ts';
import { readText } from '../files/read.ts';
import type { Brief } from '../task/brief.ts';
import { lineage } from '../task/graph.ts';
import { readMode } from '../task/mode.ts';
import { readPastTask } from '../task/past.ts';
import { type Project, taskDir } from '../task/project.ts';

const LONGEST_REPORT = 30_000;

/** The reports of the investigations that a task comes after, directly or not. */
export async function earlierReports(project: Project, { after }: Brief): Promise<string> {
  const reports: string[] = [];
  for (const { id, mode } of await lineage(project, after)) {
    if (mode === undefined || !(await readMode(project, mode).catch(() => undefined))?.report) continue;
    const path = join(taskDir(project, id), 'output.md');
    const report = readText(path) ?? (await readPastTask(project, id))?.papers.get('output.md');
    if (report)
      reports.push(
        `<report task="${id}">\n${excerpt(report.trim(), LONGEST_REPORT, `the output.md of '${id}'`)}\n</report>`,
      );
  }
  return reports.join('\n\n');
}
