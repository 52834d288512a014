/** Which paths some patterns match, as tinyglobby would for ziku. It serves a git tree too, and lists links without following them. */
import picomatch from 'picomatch';
import { isSyncable } from './paths.ts';
import { eachList, type Patterns } from './patterns.ts';

export interface Scope {
  has(path: string): boolean;
  /** False where nothing below the directory can match. */
  mayEnter(dir: string): boolean;
}

const OPTIONS = { dot: true };
const PACKAGES = /(^|\/)node_modules(\/|$)/;

export function scopeOf(patterns: Patterns): Scope {
  const { include, exclude } = eachList((list) => [...new Set(patterns[list].flatMap(withAccentsEitherWay))]);
  const isNegated = (pattern: string): boolean => pattern.startsWith('!') && pattern[1] !== '(';
  const wanted = include.filter((pattern) => !isNegated(pattern)).map(expand);
  const unwanted = [
    ...include.filter(isNegated).map((pattern) => pattern.slice(1)),
    ...exclude.filter((pattern) => !isNegated(pattern)),
  ].map(expand);
  const [isWanted, isUnwanted, isAllUnwanted] = [wanted, unwanted, unwanted.filter((glob) => glob.endsWith('/**'))].map(
    matcherOf,
  );
  const leads = wanted.map(leadsTo);
  const hasPackages = wanted.some((glob) => glob.includes('node_modules'));
  const isPackage = (path: string): boolean => !hasPackages && PACKAGES.test(path);
  return {
    has: (path) => isWanted?.test(path) === true && !isUnwanted?.test(path) && isSyncable(path) && !isPackage(path),
    mayEnter: (dir) =>
      leads.some((lead) => lead(dir.split('/'))) && !isAllUnwanted?.test(dir) && isSyncable(dir) && !isPackage(dir),
  };
}

export function eitherScope(a: Scope, b: Scope): Scope {
  return { has: (path) => a.has(path) || b.has(path), mayEnter: (dir) => a.mayEnter(dir) || b.mayEnter(dir) };
}

/** An accent may be one character with its letter, or two. */
function withAccentsEitherWay(pattern: string): string[] {
  return /[[?]/.test(pattern) ? [pattern] : [pattern, pattern.normalize('NFC'), pattern.normalize('NFD')];
}

/** A name matches all that is below it. */
function expand(pattern: string): string {
  const glob = pattern.replace(/^(\.\/)+|\/+$/g, '').replace(/\/+/g, '/');
  return glob === '.' || glob === '' ? '**' : glob.endsWith('*') ? glob : `${glob}/**`;
}

/** One expression for all, since it is tried on every file. Most patterns are a plain name, which needs no parsing. */
function matcherOf(globs: readonly string[]): RegExp | undefined {
  const sources = globs.flatMap((glob) => {
    const name = /^([^*?[\]{}()!\\]+)\/\*\*$/.exec(glob)?.[1];
    if (name !== undefined) return `^${name.replace(/[.+^$|]/g, '\\$&')}(?:/|$)`;
    // 'a/*.md/**' is meant to match 'a/b.md' too.
    return (glob.endsWith('/**') ? [glob, glob.slice(0, -3)] : [glob]).map(
      (each) => picomatch.makeRe(each, OPTIONS).source,
    );
  });
  return sources.length > 0 ? new RegExp(sources.join('|')) : undefined;
}

function leadsTo(glob: string): (dir: readonly string[]) => boolean {
  // From here on a segment can stand for any number of them.
  const open = glob.search(/\*\*|\{[^}]*\/|\([^)]*\//);
  const fixed = (open < 0 ? glob : glob.slice(0, open)).split('/').slice(0, -1);
  const matchers = fixed.map((segment) =>
    /[*?[\]{}()!\\]/.test(segment) ? picomatch(segment, OPTIONS) : (name: string) => name === segment,
  );
  return (dir) => dir.every((name, at) => matchers[at]?.(name) ?? open >= 0);
}
