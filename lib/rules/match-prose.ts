/** Rules on paragraphs, sentences and headings, and the `sequence` engine. */
import { LIMITS, overSize } from '../files/limits.ts';
import type { Range } from '../text/piece.ts';
import { sentences } from '../text/sentences.ts';
import { type Document, type Hit, OUT_OF_TIME, type Rule, stoppedAt } from './rule.ts';
import { type SentenceMatcher, sentenceMatcher } from './sequence.ts';
import type { Step } from './steps.ts';
import { plainRegex, wordingOf } from './wording.ts';

/** Reading and tagging are done here, outside any rule's time limit, and only for the paragraphs that have a line that counts. */
export async function proseSteps(document: Document, rules: readonly Rule[], limitMs: number): Promise<Step[]> {
  const isTooLong = !document.speech && document.text.length > LIMITS.proseBytes;
  const wording = isTooLong ? undefined : await wordingOf(document, limitMs);
  const trouble = isTooLong ? `cannot read this as prose: ${overSize(LIMITS.proseBytes)}` : OUT_OF_TIME;
  if (!wording) return rules.map((rule) => ({ document, rule, run: () => [stoppedAt(rule, document, trouble)] }));
  const { text, parts, locate } = wording;
  const counted = parts.filter((part) => {
    const { line, endLine } = locate(part);
    return Array.from({ length: endLine - line + 1 }).some((_, at) => document.added?.has(line + at) ?? true);
  });
  const partsFor = ({ scope }: Rule): Range[] =>
    counted.filter(({ kind }) =>
      scope === 'headings' ? kind === 'heading' : scope !== 'sentences' || kind !== 'heading',
    );
  const [split, tagged] = [new Map<Range, Range[]>(), new Map<Range, SentenceMatcher[]>()];
  for (const rule of rules) {
    for (const part of partsFor(rule)) {
      const own = text.slice(part.start, part.end);
      if (rule.matcher.engine === 'sequence') tagged.set(part, tagged.get(part) ?? (await matchersOf(own)));
      else if (rule.scope === 'sentences') split.set(part, split.get(part) ?? sentences(own));
    }
  }
  const inPart = (rule: Rule, regex: RegExp, part: Range): Range[] => {
    if (rule.matcher.engine === 'sequence') return tagged.get(part)?.flatMap((match) => match(regex)) ?? [];
    const own = text.slice(part.start, part.end).replaceAll('\n', ' ');
    const units = rule.scope === 'sentences' ? (split.get(part) ?? []) : [{ start: 0, end: own.length }];
    // A pattern that only looks ahead speaks of the whole.
    return units.flatMap(({ start, end }) =>
      Array.from(own.slice(start, end).matchAll(plainRegex(rule, regex)), ({ index, 0: match }) =>
        match === '' ? { start, end } : { start: start + index, end: start + index + match.length },
      ),
    );
  };
  const run = (rule: Rule): Hit[] =>
    partsFor(rule).flatMap((part) =>
      ('regex' in rule.matcher ? inPart(rule, rule.matcher.regex, part) : []).map(({ start, end }) => ({
        rule,
        document,
        ...locate({ start: part.start + start, end: part.start + end }),
      })),
    );
  return rules.map((rule) => ({ document, rule, run: () => run(rule) }));
}

async function matchersOf(text: string): Promise<SentenceMatcher[]> {
  const [{ tagSentence }, { tokensBySentence }] = [
    await import('../text/tagger.ts'),
    await import('../text/tokens.ts'),
  ];
  return tokensBySentence(text).map((tokens) => sentenceMatcher(tagSentence(tokens)));
}
