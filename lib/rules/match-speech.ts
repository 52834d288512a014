/**
 * The `regex` and `keyword` engines, on what was said. A pattern is tried on each cue, so that `^`, `$` and `.*` keep to it,
 * and then on the cue with what its speaker says next, for a match that a break has cut in two.
 */
import { LIMITS } from '../files/limits.ts';
import type { Range } from '../text/piece.ts';
import type { Speech } from '../text/speech.ts';
import type { Document, Rule } from './rule.ts';
import type { Step } from './steps.ts';
import { plainRegex } from './wording.ts';

/** How far a match may reach beyond the cue in which it begins. */
const [REACH, LONGEST_SECONDS] = [200, 60];
const CUES_AT_ONCE = 16;

export function speechStep(document: Document, speech: Speech, rule: Rule, regex: RegExp): Step {
  return {
    document,
    rule,
    run: () =>
      matchSpeech(speech, plainRegex(rule, regex), rule.matcher.engine === 'keyword')
        .slice(0, LIMITS.matches + 1)
        .map((range) => ({
          rule,
          document,
          ...speech.locate(range),
        }))
        .filter(({ spoken }, _, all) => all.length > LIMITS.matches || spoken.seconds <= LONGEST_SECONDS),
  };
}

function matchSpeech({ text, cues }: Speech, regex: RegExp, isLiteral: boolean): Range[] {
  // A regular expression may take far longer on a long text than on its pieces.
  const firstAt = isLiteral ? text.search(regex) : 0;
  if (firstAt < 0) return [];
  const found: Range[] = [];
  // Unless it looks at what is around it, a pattern that a stretch of cues lacks is in none of them.
  const looksAround = /[$^]|\(\?<?[=!]/.test(regex.source.replace(/\\.|\[\^/g, ''));
  const has = (start: number, end: number): boolean => {
    regex.lastIndex = 0;
    return regex.test(text.slice(start, end));
  };
  const matchesIn = (start: number, end: number): Range[] => {
    if (!has(start, end)) return [];
    regex.lastIndex = 0;
    return Array.from(text.slice(start, end).matchAll(regex), ({ index, 0: match }) => ({
      start: start + index,
      end: start + index + match.length,
    })).filter((range) => range.end > range.start);
  };
  const reachOf = (end: number, limit: number): number => {
    const gap = end + REACH < limit ? text.indexOf(' ', end + REACH) : -1;
    return gap < 0 ? limit : Math.min(gap, limit);
  };
  for (let first = 0; first < cues.length; first += CUES_AT_ONCE) {
    const until = cues[first + CUES_AT_ONCE]?.start ?? text.length;
    if (until < firstAt || (!looksAround && !has(cues[first]?.start ?? 0, reachOf(until, text.length)))) continue;
    for (const { start, end, turn } of cues.slice(first, first + CUES_AT_ONCE)) {
      const [own, far] = [matchesIn(start, end), reachOf(end, turn.end)];
      const cut = far === end ? undefined : matchesIn(start, far).find((range) => range.start < end && range.end > end);
      const isWhole =
        cut && (cut.end < far || far === turn.end || !looksAround) && !own.some((range) => range.end > cut.start);
      for (const range of isWhole ? [...own, cut] : own) if (range.start >= (found.at(-1)?.end ?? 0)) found.push(range);
    }
  }
  return found;
}
