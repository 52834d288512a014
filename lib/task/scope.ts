/** Whether two scopes could name the same file. In doubt they do: the cost of that is only that one task waits. */
export function scopesOverlap(ours: readonly string[], theirs: readonly string[]): boolean {
  const [left, right] = [patternsOf(ours), patternsOf(theirs)];
  return left.some((a) => right.some((b) => canMeet(a, b)));
}

const WILD = /[*?[\]{}()]/;
/** Past these, a scope or a glob is taken to name every file. */
const [MOST_PATTERNS, LONGEST_GLOB] = [1000, 500];

function patternsOf(scope: readonly string[]): string[][] {
  const [waiting, patterns] = [scope.filter((glob) => !glob.startsWith('!')), [] as string[][]];
  for (let glob = waiting.pop(); glob !== undefined; glob = waiting.pop()) {
    if (glob.length > LONGEST_GLOB || waiting.length + patterns.length >= MOST_PATTERNS) return [['**']];
    const braces = /\{([^{}]*)\}/.exec(glob);
    if (!braces) patterns.push(segmentsOf(glob));
    else
      for (const choice of braces[1]?.split(',') ?? [])
        waiting.push(glob.slice(0, braces.index) + choice + glob.slice(braces.index + braces[0].length));
  }
  return patterns;
}

/** `*.md` is taken to match at any depth, and a last name with no extension to be a directory. */
function segmentsOf(glob: string): string[] {
  const segments = glob.split('/').filter((segment) => segment !== '' && segment !== '.');
  const anywhere = !glob.includes('/') && WILD.test(glob) ? ['**'] : [];
  const below = glob.endsWith('/') || !/.\.[\w*]+$/.test(segments.at(-1) ?? '') ? ['**'] : [];
  return [...anywhere, ...segments, ...below].filter((segment, at, all) => segment !== '**' || all[at - 1] !== '**');
}

function canMeet(a: readonly string[], b: readonly string[]): boolean {
  // With several `**`, the same two places are reached in very many ways.
  const tried = new Set<number>();
  const from = (i: number, j: number): boolean => {
    const [x, y, place] = [a[i], b[j], i * (b.length + 1) + j];
    if (tried.has(place)) return false;
    tried.add(place);
    if (x === '**') return from(i + 1, j) || (y !== undefined && from(i, j + 1));
    if (y === '**') return from(i, j + 1) || (x !== undefined && from(i + 1, j));
    if (x === undefined || y === undefined) return x === y;
    return namesCanMeet(x, y) && from(i + 1, j + 1);
  };
  return from(0, 0);
}

/** Judged by the fixed text before the first wildcard and after the last. */
function namesCanMeet(x: string, y: string): boolean {
  const [a, b] = [x.split(WILD), y.split(WILD)];
  if (a.length === 1 && b.length === 1) return x === y;
  const [startA = '', startB = '', endA = '', endB = ''] = [a[0], b[0], a.at(-1), b.at(-1)];
  return (startA.startsWith(startB) || startB.startsWith(startA)) && (endA.endsWith(endB) || endB.endsWith(endA));
}
