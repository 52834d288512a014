/** What earlier work has to say to a planner, a worker or a reviewer. A file that cannot be read gives nothing, and stops no task. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { explainError } from '../errors/dispatch-error.ts';
import { globMatcher } from '../files/glob.ts';
import { excerpt, printableLine } from '../files/printable.ts';
import type { Project } from '../task/project.ts';

const [MOST_LESSONS, LONGEST_LESSON, MOST_REJECTED] = [5, 1200, 30];
/** Nearly every brief and many lessons have these, so they show no connection. */
const COMMONPLACE =
  /\b(add|use|mak|creat|updat|chang|fix|new|file|code|task|alway|never|avoid|prefer|ensur|origin|date|author|commit|accept|criteri)\w{0,4}\b/gi;

/** A lesson bears on a task if it shares two words with it, or one with its title or tags, or if its scope is a place that the task names. */
export async function relevantLessons(
  { root }: Project,
  config: Config,
  about: string,
  paths: readonly string[],
): Promise<string> {
  const roots = [root, ...config.rules.links].filter((dir) =>
    ['.dispatch/lessons', '.dispatch/rules', '.totem'].some((name) => existsSync(join(dir, name))),
  );
  if (roots.length === 0 || config.memoryLimit === 0) return '';
  const [{ readPassages }, { rank }] = await Promise.all([import('./knowledge.ts'), import('./search.ts')]);
  const passages = (await Promise.all(roots.map((dir) => readPassages(dir, ['lesson', 'rule'])))).flat();
  const words = about.replace(/^## Origin\n[\s\S]*?(?=^## |(?![\s\S]))/m, '').slice(0, 20_000);
  const named = [...paths, ...(words.match(/(?<![\w.-])[\w.-]+\/[\w./-]{0,500}\w/g) ?? [])].slice(0, 200);
  const ranked = rank(
    passages,
    `${words} ${paths
      .slice(0, 50)
      .join(' ')
      .replace(/\.\w+( |$)/g, ' ')}`.replace(COMMONPLACE, ' '),
    { isLoose: false },
  );
  const isPlaced = (files: readonly string[]): boolean =>
    files.some((glob) => /^[\w.]/.test(glob)) && named.some(globMatcher(files.filter((glob) => /^[\w.!]/.test(glob))));
  const bearing = [
    ...ranked.filter(({ terms, headTerms, files }) => terms.length > 1 || headTerms.length > 0 || isPlaced(files)),
    ...passages.filter((each) => each.root === root && isPlaced(each.files)),
  ];
  // A rule that was compiled from a lesson has the same words.
  const entries = bearing
    .filter(({ text }, at) => at < 100 && bearing.findIndex((other) => other.text === text) === at)
    .map(({ title, text, path }) =>
      `- ${text.includes(title.replace(/…$/, '')) ? '' : `${title}: `}${excerpt(text, LONGEST_LESSON, path)}`.replaceAll(
        '\n',
        '\n  ',
      ),
    );
  return excerpt(entries.slice(0, MOST_LESSONS).join('\n'), config.memoryLimit, "what 'dispatch rules search' finds");
}

/** The findings that people have rejected: the newest, and those in the changed files before others. */
export async function rejectedFindings({ root }: Project, paths: readonly string[]): Promise<string> {
  if (!existsSync(join(root, '.dispatch', 'feedback.csv'))) return '';
  const log = await import('./feedback/log.ts')
    .then(({ readFeedback }) => readFeedback(root))
    .catch((error: unknown) => void explainError(error));
  const latest = new Map(log?.map((row) => [`${row.file} ${row.issue}`, row]));
  return [...latest.values()]
    .filter(({ verdict }) => verdict === 'REJECT')
    .reverse()
    .sort((a, b) => Number(paths.includes(b.file)) - Number(paths.includes(a.file)))
    .slice(0, MOST_REJECTED)
    .map(({ file, issue, rationale }) =>
      printableLine(`- ${file}: ${issue.slice(0, 300)} (rejected: ${rationale.slice(0, 300)})`),
    )
    .join('\n');
}
