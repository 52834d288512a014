import MiniSearch, { type SearchResult } from 'minisearch';
import { stemmer } from 'stemmer';
import type { Passage } from './knowledge.ts';

export interface Ranked extends Passage {
  readonly score: number;
  /** The stems of the query that it has, and those of them that are in its title or tags. */
  readonly terms: readonly string[];
  readonly headTerms: readonly string[];
}

const STOP_WORDS = new Set(
  `a about after all also an and any are as at be been before but by can could do does each for from had has have how i if in
  into is it its may more must my no not of on one only or our should so some than that the their them then there these they
  this those to was we were what when where which while who why will with would you your`.split(/\s+/),
);

/** Best first, by BM25 over the stems of words. A name in camel case counts whole, and by its parts. */
export function rank(passages: readonly Passage[], query: string, { isLoose }: { isLoose: boolean }): Ranked[] {
  const stems = new Map<string, string>();
  const stemOf = (word: string): string => {
    const stem = stems.get(word) ?? (STOP_WORDS.has(word.toLowerCase()) ? '' : stemmer(word));
    stems.set(word, stem);
    return stem;
  };
  const wanted = new Set(wordsOf(query).map(stemOf).filter(Boolean));
  const index = new MiniSearch({
    fields: ['title', 'tags', 'text', 'code'],
    tokenize: wordsOf,
    // The index serves one query. An exact search needs no other word, which keeps a runner small.
    processTerm: (word) => (isLoose || wanted.has(stemOf(word)) ? stemOf(word) : null),
  });
  index.addAll(
    passages.map(({ id, title, tags, text, code }, at) => ({
      id: at,
      title: `${id ?? ''} ${title}`,
      tags: tags.join(' '),
      text,
      code: isLoose ? code : '',
    })),
  );
  const search = (slips: number): SearchResult[] =>
    index.search([...wanted].join(' '), {
      processTerm: (term) => term,
      boost: { title: 2, tags: 2 },
      prefix: (term) => isLoose && term.length > 3,
      fuzzy: (term) => isLoose && term.length > 4 && slips,
    });
  const near = search(1);
  // Two letters that have changed places count as two slips.
  const results = near.length === 0 && isLoose ? search(2) : near;
  return results.flatMap(({ id, score, terms, match }) => {
    const passage = passages[id];
    return passage
      ? { ...passage, score, terms, headTerms: terms.filter((term) => match[term]?.some((field) => field !== 'text')) }
      : [];
  });
}

/** The first line that has the most of the terms. */
export function bestLine({ text, terms }: Ranked): string {
  const count = (line: string): number =>
    new Set(
      wordsOf(line)
        .map((word) => stemmer(word))
        .filter((stem) => terms.includes(stem)),
    ).size;
  return text
    .split('\n')
    .reduce((best, line) => (count(line) > count(best) ? line : best), '')
    .trim();
}

/** Chinese and Japanese have no spaces, so each of their characters is a word. */
function wordsOf(text: string): string[] {
  return (
    text
      .normalize()
      .match(
        /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{M}\p{N}]){1,60}/gu,
      ) ?? []
  ).flatMap((word) => {
    const parts = word.split(/(?<=[a-z])(?=[A-Z])/);
    return parts.length > 1 ? [word, ...parts] : word;
  });
}
