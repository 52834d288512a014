/** Who speaks: a voice of WebVTT, a name before a colon, or a mark that someone else does. */
import { cleanCueText } from './cue-text.ts';

/** The part of a line that one speaker says. */
export interface Segment {
  /** Its raw text, and where that begins in the line. */
  readonly raw: string;
  readonly from: number;
  /** Its speech, and how much of its clean text comes before that. */
  readonly words: string;
  readonly skipped: number;
  /** Null for someone new who is not named; undefined if it does not say. */
  readonly speaker: string | null | undefined;
}

/** Each is searched for in the whole text. A further one is taken for speech as well. */
const MOST_LABELS = 1000;
const VOICE = /^\s*<v(?:\.[^\s>]*)?\s+(?!\s)([^>]*)>/;
const LEAD = /^ ?(>> ?|[-–—] (?=.)|-(?=\p{Lu}))?/u;
const NAME = String.raw`\p{Lu}[\p{L}\p{M}\d.'’_-]{0,30}(?:,? (?:(?:de|la|van|von|der|da|di|al|bin) )*[\p{Lu}\d][\p{L}\p{M}\d.'’-]{0,30}){0,3}(?: \([^()]{1,30}\))?`;
const ROLE = String.raw`speaker[ _]?\w+|agent|customer|caller|client|rep|advis[eo]r|host|guest|interviewer|operator`;
const LABEL = new RegExp(
  String.raw`^(?:\[([^\]]{1,40})\]:|\[([Ss](?:peaker|PEAKER)[ _]?\w+)\]|(${NAME}|${ROLE}) ?:)(?: |$)`,
  'u',
);
/** The name is the third group here too. */
const ANY_LABEL = /^()()([^:?!"]{1,60}): /;
const IS_ROLE = new RegExp(`^(${ROLE})$`, 'i');

export function withVoices(line: string): Segment[] {
  if (!line.includes('<v', 1)) return [voiced(line, 0)];
  let end = 0;
  return line.split(/(?=<v[\s.])/).map((part) => {
    end += part.length;
    return voiced(part, end - part.length);
  });
}

function voiced(part: string, from: number): Segment {
  const voice = VOICE.exec(part);
  const skip = voice?.[0].length ?? 0;
  const raw = part.slice(skip, part.endsWith('</v>') ? -4 : undefined);
  const clean = cleanCueText(raw);
  const speaker = voice ? cleanCueText(voice[1] ?? '').trim() : undefined;
  return { raw, from: from + skip, words: clean.trim(), skipped: Number(clean.startsWith(' ')), speaker };
}

/** For a transcript with no voices. A name is looked for where a cue opens, after a dash, or in a cue that has had one. */
export function labelReader(source: string): (line: string, isOpening: boolean, hasLabel: boolean) => Segment {
  const counts = new Map<string, number>();
  // A name comes from cleaned text, whose accents are composed.
  const composed = source.normalize();
  const countOf = (label: string): number => {
    if (!counts.has(label) && counts.size < MOST_LABELS) counts.set(label, composed.split(label, 3).length - 1);
    return counts.get(label) ?? 0;
  };
  // "Guaranteed: you cannot lose" looks like a name. Where there is doubt, it is also taken for speech.
  const isSure = (name: string): boolean => countOf(`${name}:`) > 1 || IS_ROLE.test(name);
  let [cues, named] = [0, 0];
  /** A caller's name can be anything, so this goes by its coming again, or by every cue so far having had one. */
  const anyLabel = (text: string): RegExpExecArray | null => {
    const label = text.includes(': ') ? ANY_LABEL.exec(text) : null;
    return label && (countOf(`\n${label[0]}`) > 1 || (cues > 0 && named === cues)) ? label : null;
  };
  return (raw, isOpening, hasLabel) => {
    const clean = cleanCueText(raw);
    const lead = ' >-–—'.includes(clean.charAt(0)) ? LEAD.exec(clean) : null;
    const mark = lead?.[1];
    let skipped = lead?.[0].length ?? 0;
    const rest = clean.slice(skipped);
    const label = (isOpening || hasLabel || mark ? LABEL.exec(rest) : null) ?? (isOpening ? anyLabel(rest) : null);
    cues += Number(isOpening);
    named += Number(isOpening && label !== null);
    if (label && (label[3] === undefined || isSure(label[3]))) skipped += label[0].length;
    // A dash that opens a cue may only mean that a sentence goes on.
    const unnamed = mark && (!isOpening || mark.startsWith('>')) ? null : undefined;
    const speaker = label ? (label[3] ?? label[1] ?? label[2]) : unnamed;
    return { raw, from: 0, words: clean.slice(skipped).trimEnd(), skipped, speaker };
  };
}
