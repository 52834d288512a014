import { git } from './git.ts';

export interface Listed {
  readonly commit: string;
  readonly parents: readonly string[];
  /** What the format gave. */
  readonly text: string;
}

/** The last answer for each format. A run of merges asks again after each, and git would walk all the earlier ones every time. */
const last = new Map<string, { readonly key: string; readonly commits: readonly Listed[] }>();

/** The commits that `to` has and the commit `from` lacks, `to` first. `format` must give one line. */
export async function commitsBetween(cwd: string, from: string, to: string, format = ''): Promise<readonly Listed[]> {
  const list = async (...without: string[]): Promise<Listed[]> => {
    const args = ['rev-list', '--no-commit-header', `--format=%H %P%x00${format}`, to, '--not', ...without, '--'];
    return (await git(cwd, args)).split('\n').filter(Boolean).map(parse);
  };
  const [key, before] = [`${cwd} ${from}`, last.get(format)];
  const known = before?.key === key ? before.commits : [];
  const tip = known[0]?.commit;
  const newer = tip ? await list(from, tip) : [];
  // The old answer is part of the new one only if `to` descends from its tip.
  const hasGrown = tip !== undefined && newer.some(({ parents }) => parents.includes(tip));
  const commits = hasGrown ? [...newer, ...known] : await list(from);
  last.set(format, { key, commits });
  return commits;
}

function parse(line: string): Listed {
  const [names = '', text = ''] = line.split('\0');
  const [commit = '', ...parents] = names.trim().split(' ');
  return { commit, parents, text };
}
