import picomatch from 'picomatch';
import { bareGlob } from '../files/glob.ts';
import type { PathRules } from './profile.ts';

/** A glob with no slash matches at any depth. */
export function pathRules(tests: readonly string[], sources: readonly string[] = []): PathRules {
  const compile = (globs: readonly string[]): string[] =>
    globs
      .filter((glob) => !glob.startsWith('!'))
      .map(bareGlob)
      .flatMap((glob) => (!glob.includes('*') ? `${glob}{,/**}` : glob.includes('/') ? glob : `**/${glob}`))
      .map((glob) => picomatch.makeRe(glob, { dot: true }).source);
  return { tests: compile(tests), sources: compile(sources) };
}
