/**
 * A git template is fetched into a bare repository in the user's cache, and read from its objects. Nothing is checked
 * out, so none of its filters or hooks can run. The mirror is not under `.ziku/`, where a clone could bring its own
 * git configuration with it.
 */

import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { DispatchError } from '../errors/dispatch-error.ts';
import { hashOf } from '../files/hash.ts';
import { withLock } from '../files/lock.ts';
import { temporaryName } from '../files/publish.ts';
import { readIfText } from '../files/read.ts';
import { readBlobs } from '../git/blobs.ts';
import { type GitOptions, type GitResult, git, gitError, tryGit } from '../git/git.ts';
import { credentialsFor } from '../github/credentials.ts';
import type { Content, Kind } from './content.ts';
import { describeSource, type GitSource, urlsOf } from './source.ts';

export interface TreeEntry {
  readonly kind: Kind;
  readonly oid: string;
}

export const GIT_MODES: Readonly<Record<Kind, string>> = { file: '100644', exec: '100755', link: '120000' };
const IN_BARE = ['--git-dir=.', '-c', 'gc.auto=0', '-c', 'maintenance.auto=false'];
/** A mirror must have the server's kind of hash. This is how git refuses another, in each version of its protocol. */
const OTHER_HASH = /mismatched algorithms|repository's object format/;

export class Mirror {
  readonly dir: string;
  readonly source: GitSource;
  /** The one that answered. */
  url = '';
  /** The source names a tag or a commit. */
  isPinned = false;
  #mayPrompt: boolean;

  constructor(source: GitSource, mayPrompt: boolean) {
    const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
    this.dir = join(
      cache,
      'dispatch',
      'templates',
      `${hashOf(source.url ?? JSON.stringify(source.github)).slice(0, 24)}.git`,
    );
    this.source = source;
    this.#mayPrompt = mayPrompt;
  }

  /** Gives the commit that the source names now. `project` is where the user's `origin` is looked up. */
  async update(project: string): Promise<string> {
    const [urls, { ref = 'HEAD' }, mayPrompt] = [await urlsOf(this.source, project), this.source, this.#mayPrompt];
    let failure: GitResult | undefined;
    for (const url of urls) {
      this.url = url;
      this.#mayPrompt = mayPrompt && url === urls.at(-1);
      const fetched = await this.fetch(url, ref);
      this.#mayPrompt = mayPrompt;
      if (typeof fetched === 'string') return fetched;
      failure ??= fetched;
    }
    const cause = failure && gitError(['fetch'], failure).message.replace(/^git fetch failed: /, '');
    throw new DispatchError(
      'refused',
      `cannot fetch the template '${describeSource(this.source)}': ${cause}`,
      `nothing was changed; does 'git ls-remote ${urls[0]}' work?`,
    );
  }

  /** The commit, or how git failed. */
  fetch(url: string, ref: string): Promise<string | GitResult> {
    return withLock(this.dir, async () => {
      if (!existsSync(this.dir)) await this.#create('sha1');
      const local = `refs/fetched/${hashOf(`${url} ${ref}`).slice(0, 24)}`;
      // This lock is the only way in, so git's own is a killed fetch's.
      rmSync(join(this.dir, `${local}.lock`), { force: true });
      // With `fetch.prune`, every second fetch of a short name would delete the ref that it is to write.
      const fetch = (...refspecs: string[]): Promise<GitResult> =>
        this.remote(['fetch', '--quiet', '--no-tags', '--no-prune', '--no-recurse-submodules', '--', url, ...refspecs]);
      let direct = await fetch(`+${ref}:${local}`);
      if (direct.code !== 0 && OTHER_HASH.test(direct.stderr)) {
        await this.#create((await this.run(['rev-parse', '--show-object-format'])) === 'sha1' ? 'sha256' : 'sha1');
        direct = await fetch(`+${ref}:${local}`);
      }
      if (ref === this.source.ref && ref !== 'HEAD')
        this.isPinned = direct.code !== 0 || !readIfText(join(this.dir, 'FETCH_HEAD')).includes("\tbranch '");
      // A server gives a commit by name only in full, if at all.
      const isFound =
        direct.code === 0 ||
        (/^[0-9a-f]{7,64}$/.test(ref) &&
          (await fetch('+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*')).code === 0);
      const commit =
        isFound &&
        (await this.try(['rev-parse', '--verify', '--quiet', `${direct.code === 0 ? local : ref}^{commit}`])).stdout;
      return commit || direct;
    });
  }

  /** With the user's own credentials, and after those the login of gh. */
  remote(args: readonly string[]): Promise<GitResult> {
    const helper = credentialsFor(this.source.github);
    return this.try([...helper, ...args], {
      env: { LANGUAGE: 'en', GIT_TERMINAL_PROMPT: this.#mayPrompt ? '1' : '0' },
    });
  }

  try(args: readonly string[], options?: GitOptions): Promise<GitResult> {
    return tryGit(this.dir, [...IN_BARE, ...args], options);
  }

  run(args: readonly string[], options?: GitOptions): Promise<string> {
    return git(this.dir, [...IN_BARE, ...args], options);
  }

  readBlobs(oids: readonly string[]): Promise<Map<string, Buffer>> {
    return readBlobs(this.dir, [...new Set(oids)], IN_BARE);
  }

  async readEntry(entry: TreeEntry | undefined): Promise<Content | undefined> {
    const bytes = entry && (await this.readBlobs([entry.oid])).get(entry.oid);
    return bytes && { kind: entry.kind, bytes };
  }

  /** Submodules are left out. */
  async listTree(revision: string): Promise<Map<string, TreeEntry>> {
    const entries = (await this.run(['ls-tree', '-r', '-z', revision])).matchAll(/(\d+) blob (\w+)\t([^\0]+)\0/g);
    const kindOf = (mode: string | undefined): Kind =>
      mode === GIT_MODES.link ? 'link' : mode === GIT_MODES.exec ? 'exec' : 'file';
    return new Map([...entries].map(([, mode, oid = '', path = '']) => [path, { kind: kindOf(mode), oid }]));
  }

  /** Its refs are files whatever the user's default is, so that a stale lock on one can be found. */
  async #create(hash: string): Promise<void> {
    const temporary = temporaryName(this.dir);
    mkdirSync(dirname(temporary), { recursive: true });
    await git(dirname(temporary), ['init', '--quiet', '--bare', '--template=', `--object-format=${hash}`, temporary], {
      env: { GIT_DEFAULT_REF_FORMAT: 'files' },
    });
    if (existsSync(this.dir)) {
      const old = temporaryName(this.dir);
      renameSync(this.dir, old);
      rmSync(old, { recursive: true });
    }
    renameSync(temporary, this.dir);
  }
}
