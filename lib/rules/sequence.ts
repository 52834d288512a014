/**
 * The `sequence` engine. A sentence is written out as `word␁TAG␂word␁TAG␂`, and a pattern becomes a regular expression over
 * that, so it gets the same time limit as any other.
 */
import { LIMITS, moreThan } from '../files/limits.ts';
import { compiled, literally } from '../files/pattern.ts';
import { lastUpTo, type Range, straighten } from '../text/piece.ts';
import type { Tagged } from '../text/tagger.ts';

const [BEFORE_TAG, AFTER_TAG] = ['\x01', '\x02'];
const ANY = `[^${BEFORE_TAG}${AFTER_TAG}]*`;
const TAGS =
  `ADD CC CD DT EX FW IN JJ JJR JJS LS MD NFP NN NNP NNPS NNS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ
  WDT WP WP$ WRB -LRB- -RRB-`.split(/\s+/);

/** Throws a SyntaxError. */
export function toSequenceRegex(patterns: readonly string[]): RegExp {
  if (patterns.some(({ length }) => length > LIMITS.globLength))
    throw new SyntaxError(`it has ${moreThan(LIMITS.globLength, 'characters')}`);
  const rows = patterns.map((pattern) => pattern.trim().split(/\s+/));
  if (rows.length > 1 && rows.every((row) => row.length === 1))
    throw new SyntaxError(
      "a list is a choice of sequences; write words in a row as 'was VBN', and a choice as 'was|were'",
    );
  const sources = rows.map((row) => row.map(itemSource).join(''));
  if (sources.some((source) => new RegExp(`^${source}$`).test('')))
    throw new SyntaxError('every part of it is optional');
  return compiled(new RegExp(`(?<=^|${AFTER_TAG})(?:${sources.join('|')})`, 'g'));
}

export type SentenceMatcher = (regex: RegExp) => Range[];

export function sentenceMatcher(tokens: readonly Tagged[]): SentenceMatcher {
  const starts: number[] = [];
  let written = '';
  for (const { text, tag } of tokens) {
    starts.push(written.length);
    written += text.toLowerCase() + BEFORE_TAG + tag + AFTER_TAG;
  }
  const tokenAt = (offset: number): Tagged | undefined => tokens[lastUpTo(starts, offset)];
  return (regex) =>
    Array.from(written.matchAll(regex), ({ index, 0: match }) => ({
      start: tokenAt(index)?.start ?? 0,
      end: tokenAt(index + match.length - 1)?.end ?? 0,
    }));
}

function itemSource(item: string): string {
  const [, not, choices = '', times = ''] = /^(!(?=.))?(.+?)((?<!\|)[?+]|\{\d+(?:,\d*)?\})?$/.exec(item) ?? [];
  const either = `(?:${choices
    .split(/(?<=.)\|(?=.)/)
    .map(choiceSource)
    .join('|')})`;
  return `(?:${not ? `(?!${either})${token(ANY, ANY)}` : either})${times}`;
}

function choiceSource(choice: string): string {
  if (choice === '_') return token(ANY, ANY);
  const [, word, tag] = /^(.+)\/([^/]+)$/.exec(choice) ?? [];
  if (word !== undefined && tag !== undefined) return token(wordSource(word), tagSource(tag));
  if (/^(-?[A-Z]{2,4}[$-]?|[A-Z]{1,3}\*)$/.test(choice)) return token(ANY, tagSource(choice));
  // "isn't" is two tokens.
  const parts = straighten(choice.toLowerCase()).split(/(?<=\w)(?=(?:n't|'(?:s|m|d|re|ve|ll))$)|(?<=^can)(?=not$)/);
  return parts.map((part) => token(wordSource(part), ANY)).join('');
}

function wordSource(word: string): string {
  return word === '*' ? '\\*' : word.toLowerCase().split('*').map(literally).join(ANY);
}

function tagSource(typed: string): string {
  const tags = TAGS.filter((tag) => (typed.endsWith('*') ? tag.startsWith(typed.slice(0, -1)) : tag === typed));
  if (tags.length === 0) throw new SyntaxError(`there is no tag '${typed}'; write a word in lower case`);
  return `(?:${tags.map(literally).join('|')})`;
}

function token(word: string, tag: string): string {
  return word + BEFORE_TAG + tag + AFTER_TAG;
}
