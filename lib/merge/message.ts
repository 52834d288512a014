import { printableLine } from '../files/printable.ts';

export interface Change {
  readonly title: string;
  readonly mode: string | undefined;
  /** A subject with `{description}` and `{type}` in it. */
  readonly format?: string | undefined;
  readonly paths: readonly string[];
}

/** For git's `--format`: the ids in a commit's trailers. */
export const TRAILER_FORMAT = '%(trailers:key=Dispatch-Task,valueonly,separator=%x20)';

const LONGEST_SUBJECT = 72;
const CONVENTIONAL = /^(feat|fix|docs|style|refactor|perf|test|build|ci|chore|revert)(\([^)]+\))?!?: \S/;

/** When every changed file is of one kind, that says more than the title does. */
const BY_FILES: readonly (readonly [string, RegExp])[] = [
  ['test', /(^|\/)(tests?|spec|__tests__)\/|[._](test|spec)\.\w+$|(^|\/)test_[^/]+\.py$/],
  ['docs', /\.(md|mdx|rst|adoc)$|(^|\/)(docs?|man)\/|(^|\/)(README|LICENSE|CHANGELOG)[^/]*$/],
  ['ci', /^(\.github\/workflows|\.circleci|\.ci)\/|^\.gitlab-ci\.yml$/],
  [
    'build',
    /(^|\/)(package(-lock)?\.json|pnpm-lock\.yaml|yarn\.lock|Cargo\.(toml|lock)|go\.(mod|sum)|Makefile|Dockerfile)$/,
  ],
];

const BY_WORDS: readonly (readonly [string, RegExp])[] = [
  ['chore', /^\$ /],
  ['fix', /^(fix(es|ed)?|repair|correct|resolve|prevent|hotfix|bug(fix)?)\b/i],
  ['refactor', /^(refactor|rename|extract|simplify|restructure|reorgani[sz]e|split|move|clean ?up|tidy)\b/i],
  ['perf', /^(optimi[sz]e|speed up)\b/i],
  ['docs', /^document\b/i],
  ['test', /^(test|(add|write)( \w+)? tests?( for|$))\b/i],
  ['chore', /^(bump|upgrade|update (the )?dependenc\w+)\b/i],
  ['style', /^(re)?format (the )?(code|sources?)\b/i],
  ['revert', /^revert\b/i],
];

function commitType({ title, mode, paths }: Change): string {
  if (mode === 'test' || mode === 'refactor') return mode;
  const byFiles = BY_FILES.find(([, pattern]) => paths.length > 0 && paths.every((path) => pattern.test(path)));
  return (byFiles ?? BY_WORDS.find(([, pattern]) => pattern.test(title)))?.[0] ?? 'feat';
}

/** A conventional commit message. A title too long for the subject is given whole in the body. */
export function describeChange(change: Change): string {
  const title = printableLine(change.title).replace(/\.$/, '');
  const lowered = title.replace(/^\$ /, 'run ').replace(/^\p{Lu}(?=\p{Ll}*(\s|$))/u, (letter) => letter.toLowerCase());
  const format = change.format ?? (CONVENTIONAL.test(title) ? undefined : '{type}: {description}');
  const fill = (name: string): string => (name === '{type}' ? commitType(change) : lowered);
  const subject = [...(format === undefined ? title : printableLine(format).replace(/\{(type|description)\}/g, fill))];
  if (subject.length <= LONGEST_SUBJECT) return subject.join('');
  return `${subject
    .slice(0, LONGEST_SUBJECT - 3)
    .join('')
    .trimEnd()}...\n\n${title}`;
}

/** Git reads trailers from the last paragraph only, so this one joins any that are there. */
export function withTrailer(message: string, id: string): string {
  const text = message.trimEnd();
  return `${text}${/\n(\n[\w-]+: .*)+$/.test(text) ? '\n' : '\n\n'}Dispatch-Task: ${id}`;
}
