/** What was said in a transcript, as one text, and by whom. */

import { rawRangeOf } from './cue-text.ts';
import { findCues, secondsOf, timestampOf } from './cues.ts';
import { lastUpTo, type Range, straighten } from './piece.ts';
import type { Part } from './prose.ts';
import { labelReader, type Segment, withVoices } from './speakers.ts';

export interface Speech {
  /** A line for each turn. It begins with the speaker's name, which lies in no range. */
  readonly text: string;
  /** The turns: all that one speaker says until another does. */
  readonly parts: readonly Part[];
  /** A cue that has two speakers is two of these. */
  readonly cues: readonly (Range & { readonly turn: Range })[];
  locate(range: Range): Located;
}

/** Lines and columns count from 1. */
export interface Located {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  readonly spoken: Spoken;
}

export interface Spoken {
  /** From the start of its first cue to that of its last. */
  readonly seconds: number;
  readonly timestamp: string;
  readonly speaker: string | null;
  /** The match, between the rest of its lines. */
  readonly words: readonly [string, string, string];
}

/** Each finding keeps its own copy of the words around it, and one line may be a whole recording. */
const AROUND = 1000;

export function readSpeech(source: string, lines: readonly string[]): Speech {
  const [said, pieces] = [new Utterances(lines), [] as string[]];
  const parts: Part[] = [];
  const cues: { start: number; end: number; turn: Range }[] = [];
  const readLabel = /<v[\s.]/.test(source) ? undefined : labelReader(source);
  // YouTube's own captions show each line again in the next two cues.
  const isRolling = readLabel !== undefined && source.includes('><c>');
  let length = 0;
  let turn = { kind: 'paragraph' as const, start: 0, end: 0 };
  let [speaker, lastNamed, isNewTurn]: [string | null, string | null, boolean] = [null, null, true];
  for (const { timing, lines: numbers } of findCues(lines)) {
    let cue: (typeof cues)[number] | undefined;
    let hasLabel = false;
    // A voice ends with its cue. A name in the text holds until the next.
    if (!readLabel) speaker = null;
    for (const line of numbers) {
      const whole = lines[line] ?? '';
      for (const segment of readLabel ? [readLabel(whole, !cue, hasLabel)] : withVoices(whole)) {
        if (segment.speaker !== undefined) {
          speaker = segment.speaker;
          isNewTurn ||= speaker === null || speaker !== lastNamed;
          lastNamed = speaker;
          hasLabel = true;
        }
        if (segment.words === '' || (isRolling && segment.words === pieces.at(-1))) continue;
        const lead = isNewTurn ? (speaker ? `\n${speaker}: ` : '\n') : ' ';
        const start = length + lead.length;
        const end = start + segment.words.length;
        if (isNewTurn) {
          turn = { kind: 'paragraph', start, end };
          parts.push(turn);
        }
        if (isNewTurn || !cue) {
          cue = { start, end, turn };
          cues.push(cue);
        }
        said.add(start, line, timing, segment, speaker);
        pieces.push(lead, segment.words);
        length = end;
        turn.end = end;
        cue.end = end;
        isNewTurn = false;
      }
    }
  }
  const text = straighten(pieces.join(''));
  return { text, parts, cues, locate: (range) => locate(text, said, range) };
}

function locate(text: string, said: Utterances, range: Range): Located {
  const [near, last] = [said.at(range.start), said.at(range.end - 1)];
  // A quote may begin with its speaker's name.
  const first = range.start >= near.end && near.start < last.start ? said.at(range.start, 1) : near;
  const [start, end] = [Math.max(range.start, first.start), Math.min(range.end, last.end)];
  return {
    line: first.line + 1,
    column: first.from + rawRangeOf(first.raw, first.skipped + start - first.start).start + 1,
    endLine: last.line + 1,
    endColumn: last.from + rawRangeOf(last.raw, last.skipped + end - 1 - last.start).end + 1,
    spoken: {
      seconds: secondsOf(last.timing) - secondsOf(first.timing),
      timestamp: timestampOf(first.timing),
      speaker: first.speaker,
      words: [
        text.slice(Math.max(first.start, start - AROUND), start),
        text.slice(start, end),
        text.slice(end, Math.min(last.end, end + AROUND)),
      ],
    },
  };
}

/** What one speaker says on one line. There are very many, so they are kept as numbers. */
class Utterances {
  readonly #lines: readonly string[];
  readonly #starts: number[] = [];
  readonly #speakers: (string | null)[] = [];
  readonly #numbers: number[] = [];

  constructor(lines: readonly string[]) {
    this.#lines = lines;
  }

  add(
    start: number,
    line: number,
    timing: number,
    { raw, from, words, skipped }: Segment,
    speaker: string | null,
  ): void {
    this.#starts.push(start);
    this.#speakers.push(speaker);
    this.#numbers.push(line, timing, from, raw.length, skipped, words.length);
  }

  /** The last that begins by `offset`, or one that is `later` than it. */
  at(
    offset: number,
    later = 0,
  ): Range & Omit<Segment, 'words'> & { line: number; timing: string; speaker: string | null } {
    const index = lastUpTo(this.#starts, offset) + later;
    const [line = 0, timing = 0, from = 0, size = 0, skipped = 0, length = 0] = this.#numbers.slice(
      6 * index,
      6 * index + 6,
    );
    const [start, raw] = [this.#starts[index] ?? 0, this.#lines[line]?.slice(from, from + size) ?? ''];
    const speaker = this.#speakers[index] ?? null;
    return { start, end: start + length, line, timing: this.#lines[timing] ?? '', raw, from, skipped, speaker };
  }
}
