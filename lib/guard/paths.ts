/** What kind of file a path is. It is pure. */
import type { Kind, PathRules } from './profile.ts';

const OUTPUT =
  /(^|\/)(node_modules|\.git|\.venv|__pycache__|\.cache)\/|^(coverage|dist|build|target|tmp|out)\/|\.(log|tmp|out|bak|pid|diff|patch|tap)$|(^|[/_-])(out|output|results?|log)\.txt$/;
const DOCS = /\.(md|mdx|rst|txt|adoc)$|(^|\/)(readme|changelog|licen[cs]e|contributing|notice|authors)$|^docs?\//i;
const CONFIG =
  /\.(jsonc?|json5|ya?ml|toml|ini|cfg|conf|env|lock|xml|csv|properties|gradle|svg|png|jpe?g|ico)$|\.(config|setup)\.[cm]?[jt]s$|(^|\/)(\.[^/]+|go\.(mod|sum)|requirements[\w-]*\.txt|CMakeLists\.txt|[Mm]akefile|Dockerfile|Gemfile)$|^\.[^/]+\/|^[^/.]+$/;

/** `path` is from the top of the worktree. Undefined for what is outside it, or is only the output of a tool. */
export function kindOfPath(path: string, { tests, sources }: PathRules): Kind | undefined {
  const isIn = (patterns: readonly string[]): boolean => patterns.some((source) => new RegExp(source).test(path));
  if (/^(\/|\.\.(\/|$)|~)/.test(path) || OUTPUT.test(path)) return undefined;
  if (isIn(tests)) return 'test';
  if (isIn(sources)) return 'impl';
  if (DOCS.test(path) && !/(requirements[\w-]{0,255}|CMakeLists)\.txt$/.test(path)) return 'docs';
  return CONFIG.test(path) || sources.length > 0 ? 'config' : 'impl';
}

const OWN = [
  /\.dispatch(\/state|\/workflows(\/.*)?|\/(state|tasks\/[^/]+)\/guard\.json)?\/?$/,
  /\.claude\/(tdd-dev\.local\.md|settings\.json)$|\.gemini\/settings\.json$|\.codex\/hooks\.json$/,
];

/** The guard's state, its profiles, and the settings that have its hook. */
export function isGuardsOwn(path: string): boolean {
  return /(^|\/)\./.test(path) && OWN.some((own) => own.test(path));
}
