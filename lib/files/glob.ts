import picomatch from 'picomatch';
import { LIMITS, moreThan, pastLimit } from './limits.ts';

type Test = (path: string) => boolean;

/** Hundreds of rules may share a few globs, and all ask about one path before the next. */
const tests = new Map<string, Test>();

/** `*.md` matches at any depth, a directory matches all below it, and a glob that begins with `!` takes matches away. */
export function globMatcher(globs: readonly string[]): Test {
  const wanted = globs.filter((glob) => !glob.startsWith('!')).map(matcherOf);
  const unwanted = globs.filter((glob) => glob.startsWith('!')).map((glob) => matcherOf(glob.slice(1)));
  const isOnlyExclusions = wanted.length === 0 && unwanted.length > 0;
  return (path) =>
    (isOnlyExclusions || wanted.some((matches) => matches(path))) && !unwanted.some((matches) => matches(path));
}

function matcherOf(given: string): Test {
  const known = tests.get(given);
  if (known) return known;
  // An accent may be one character with its letter, or two.
  const matches = compile(given.normalize());
  let [last, isMatch]: [string | undefined, boolean] = [undefined, false];
  const test: Test = (path) => {
    if (path !== last) isMatch = matches(path.normalize());
    last = path;
    return isMatch;
  };
  tests.set(given, test);
  return test;
}

/** Without the slashes at its ends. */
export function bareGlob(glob: string): string {
  if (glob.length > LIMITS.globLength)
    throw pastLimit(`'${glob.slice(0, 40)}…'`, `the glob has ${moreThan(LIMITS.globLength, 'characters')}`);
  return glob.replace(/^\.?\/|\/+$/g, '');
}

function compile(given: string): Test {
  const glob = bareGlob(given);
  if (glob === '' || glob === '.') return () => true;
  const anchored = !given.includes('/') && /[*?[{]/.test(glob) ? `**/${glob}` : glob;
  // Compiling is dear, so it waits for a path that has what the glob spells out.
  const parts = /^[\w.*/-]+$/.test(glob) ? glob.split(/[*/]+/).filter((part) => part.length > 2) : [];
  let matches: Test | undefined;
  // A name such as 'app/(shop)/[id]' is also tried as it stands.
  const literal = glob.replace(/\/\*\*$/, '');
  const below = `${literal}/`;
  return (path) => {
    if (path === literal || path.startsWith(below)) return true;
    if (!parts.every((part) => path.includes(part))) return false;
    // 'src/*' means the files in src, and not those below it.
    matches ??= picomatch(/(^|\/)\*$/.test(glob) ? anchored : [anchored, `${anchored}/**`], { dot: true });
    return matches(path);
  };
}
