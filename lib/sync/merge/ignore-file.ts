import ignore from 'ignore';
import { type ByLines, linesOf } from './lines.ts';
import { mapSides, mergeOrder, numbered, type Sides, survivors } from './order.ts';

/** The last line that matches decides, so an exception that one side adds goes below what the other adds against it. */
export function mergeIgnoreFile(texts: Sides<string>, { isClean, text }: ByLines): string {
  const lines = linesOf(isClean && !hasNewRepeats(texts, text) ? text : mergeAsSets(texts));
  const { base, ours, theirs } = mapSides(texts, (each) => new Set(linesOf(each)));
  // Each rule is compiled once, and most exceptions meet none.
  const rules = new Map(lines.filter((line) => !line.startsWith('!')).map((line) => [line, ignore().add(line)]));
  const any = ignore().add([...rules.values()]);
  for (const exception of lines.filter(
    (line) => line.startsWith('!') && !base.has(line) && ours.has(line) !== theirs.has(line),
  )) {
    const [own, path] = [ours.has(exception) ? ours : theirs, exception.trim().replace(/^!\/?/, '')];
    if (!ignore.isPathValid(path) || !any.ignores(path)) continue;
    const undoes = (line: string): boolean => !own.has(line) && rules.get(line)?.ignores(path) === true;
    const [from, to] = [lines.indexOf(exception), lines.findLastIndex(undoes)];
    if (to > from) lines.splice(to, 0, ...lines.splice(from, 1));
  }
  return lines.join('');
}

/** As sets: what either added is there once, and what either removed is gone. */
function mergeAsSets(texts: Sides<string>): string {
  const keys = mapSides(texts, (text) => numbered(linesOf(text)));
  return mergeOrder(keys, survivors(keys))
    .map((key) => key.replace(/^\d+ /, ''))
    .join('');
}

function hasNewRepeats({ ours, theirs }: Sides<string>, merged: string): boolean {
  const repeats = (text: string): number => {
    const rules = linesOf(text).filter((line) => !/^\s*(#|$)/.test(line));
    return rules.length - new Set(rules).size;
  };
  return repeats(merged) > Math.max(repeats(ours), repeats(theirs));
}
