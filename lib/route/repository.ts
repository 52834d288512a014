/** What the words and globs of a brief name in the repository. */
import { basename, dirname } from 'node:path';
import { globMatcher } from '../files/glob.ts';

const MANIFEST = /\/(package\.json|go\.mod|Cargo\.toml|pyproject\.toml|pom\.xml|build\.gradle(\.kts)?|[^/]+\.csproj)$/;
/** Each directory in one of these is a module. */
const CONTAINER = /^(src|lib|app|apps|packages|services|modules|crates|pkg|internal|cmd|libs)$/;
const NO_MODULE = /(^|\/)(tests?|specs?|e2e|__tests__|docs?|man|examples?|\.[^/]+)\//;
const GLOB = /[*?[{]/;
/** A word that a brief may well use without meaning a module. */
const COMMON_WORD =
  /^(src|lib|app|files?|tasks?|errors?|process|text|data|types?|pages?|shared|common|core|main|config|utils?|bin)$/;

export class Repository {
  readonly #files: readonly string[];
  readonly #paths = new Set<string>();
  readonly #byName = new Map<string, string[]>();
  readonly #packages: ReadonlySet<string>;
  readonly #reached = new Map<string, string[]>();
  #modules: string[] | undefined;

  constructor(files: readonly string[]) {
    this.#files = files;
    this.#packages = new Set(files.filter((file) => MANIFEST.test(file)).map(dirname));
    for (const file of files) {
      for (let path = file; path !== '.' && !this.#paths.has(path); path = dirname(path)) this.#paths.add(path);
      const namesakes = this.#byName.get(basename(file));
      if (namesakes) namesakes.push(file);
      else this.#byName.set(basename(file), [file]);
    }
  }

  /** Paths that exist, names that only one file has, and paths of files that are still to be made. */
  namedIn(text: string): string[] {
    const words = text.replace(/\b\w+:\/\/\S+/g, '').split(/[^\p{L}\p{N}_@./-]+/u);
    const found = words.flatMap((typed) => {
      const word = typed.length > 300 ? '' : typed.replace(/^\.\/|[./]+$/g, '');
      if (!/[./]/.test(typed.replace(/(?<!\.)\.+$/, '')) || word.startsWith('.dispatch/')) return [];
      if (this.#paths.has(word)) return [word];
      const ending = (this.#byName.get(basename(word)) ?? []).filter((file) => file.endsWith(`/${word}`));
      if (ending.length === 1) return ending;
      return /^[\w@.-]+(\/[\w@.-]+)+\.[a-z]\w{0,5}$/.test(word) && !word.includes('../') ? [word] : [];
    });
    return [...new Set(found)];
  }

  /** The modules that these paths and globs reach. Tests and documents are in none. */
  modulesOf(paths: readonly string[]): string[] {
    const reached = paths.flatMap((path) => {
      const modules = this.#reached.get(path) ?? [
        ...new Set(this.#filesAt(path).flatMap((file) => this.#moduleOf(file) ?? [])),
      ];
      this.#reached.set(path, modules);
      return modules;
    });
    return [...new Set(reached)].sort();
  }

  modulesMentionedIn(text: string): string[] {
    this.#modules ??= [...new Set(this.#files.flatMap((file) => this.#moduleOf(file) ?? []))].sort();
    const words = new Set(text.toLowerCase().split(/[^\w/-]+/));
    return this.#modules.filter(
      (module) => words.has(basename(module).toLowerCase()) && !COMMON_WORD.test(basename(module)),
    );
  }

  #filesAt(path: string): readonly string[] {
    if (GLOB.test(path)) return this.#files.filter(globMatcher([path]));
    const isDirectory = this.#paths.has(path) && !this.#byName.get(basename(path))?.includes(path);
    return isDirectory ? this.#files.filter((file) => file.startsWith(`${path}/`)) : [path];
  }

  #moduleOf(file: string): string | undefined {
    if (NO_MODULE.test(file) || !file.includes('/')) return undefined;
    for (let dir = dirname(file); dir !== '.' && dir !== '/'; dir = dirname(dir))
      if (this.#packages.has(dir)) return dir;
    const [first = '', ...rest] = file.split('/');
    return CONTAINER.test(first) && rest.length > 1 ? `${first}/${rest[0]}` : first;
  }
}
