/** Merges one file: by lines, then by structure. A result that would not parse, or has a key twice, is a conflict. */
import { isUtf8 } from 'node:buffer';
import { type Content, inStyleOf, isSameText, isText, type Kind, plainOf } from '../content.ts';
import { mergeIgnoreFile } from './ignore-file.ts';
import { markerSize, markWhole, mergeLines, takeSide } from './lines.ts';
import type { Format } from './node.ts';
import { mapSides, type Side, type Sides } from './order.ts';
import { isMalformed, mergeStructure, parseFile } from './structure.ts';

export interface FileMerge {
  readonly content: Content;
  /** With `binary`, the content is ours as it was. */
  readonly conflict?: 'markers' | 'binary';
  readonly markerSize?: number;
}

export interface Versions {
  /** `lost` where there was one that cannot be found; undefined where both have made the file. */
  readonly base: Content | 'lost' | undefined;
  readonly ours: Content;
  readonly theirs: Content;
}

const IGNORE_FILE = /(^|\/)\.?[\w.-]*(ignore|\.worktreeinclude)$/;
const JSON_FILE =
  /\.(jsonc?|code-workspace|webmanifest)$|(^|\/)\.(babel|eslint|prettier|swc|jshint|stylelint|release)rc$/i;

/** The result has our mark and line endings, unless only they have changed those. */
export async function mergeFile(
  path: string,
  { base: given, ours, theirs }: Versions,
  prefer?: Side,
): Promise<FileMerge> {
  const base = given === 'lost' ? undefined : given;
  const kind: Kind = ours.kind === (base?.kind ?? 'file') ? theirs.kind : ours.kind;
  const isLinked = (ours.kind === 'link') !== (theirs.kind === 'link');
  if (!isLinked && (isSameText(ours, theirs) || (base && isSameText(base, theirs))))
    return { content: { kind, bytes: ours.bytes } };
  if (!isLinked && base?.bytes.equals(ours.bytes)) return { content: { kind, bytes: theirs.bytes } };
  if (![ours, theirs, base ?? ours].every(isText))
    return prefer ? { content: { ours, theirs }[prefer] } : { content: ours, conflict: 'binary' };

  const encoding = [ours, theirs, base ?? ours].every(({ bytes }) => isUtf8(bytes)) ? 'utf8' : 'latin1';
  const raw = mapSides({ base: base?.bytes ?? Buffer.alloc(0), ours: ours.bytes, theirs: theirs.bytes }, (bytes) =>
    Buffer.from(plainOf(bytes), 'latin1').toString(encoding),
  );
  // Whether the last line is ended is merged on its own, or it would be part of any change to that line.
  const isEnded = mapSides(raw, (text) => text === '' || text.endsWith('\n'));
  const texts = mapSides(raw, (text) => (text === '' || text.endsWith('\n') ? text : `${text}\n`));
  const size = markerSize(texts);
  const merged =
    given === 'lost'
      ? { text: prefer ? texts[prefer] : markWhole(texts, size), isClean: prefer !== undefined }
      : await mergeTexts(path, texts, encoding, size, prefer);
  const text =
    merged.isClean && !(isEnded.ours === isEnded.base ? isEnded.theirs : isEnded.ours)
      ? merged.text.replace(/\n$/, '')
      : merged.text;
  const content = {
    kind,
    bytes: inStyleOf(
      Buffer.from(text, encoding).toString('latin1'),
      ours.bytes.includes('\n') ? ours.bytes : theirs.bytes,
    ),
  };
  return merged.isClean ? { content } : { content, conflict: 'markers', markerSize: size };
}

/** False for a JSON, YAML or TOML file that does not parse, or has a key twice. */
export async function isWellFormed(path: string, bytes: Buffer): Promise<boolean> {
  const format = await formatOf(path);
  return !format || !isMalformed(format, Buffer.from(plainOf(bytes), 'latin1').toString());
}

async function mergeTexts(
  path: string,
  texts: Sides<string>,
  encoding: 'utf8' | 'latin1',
  size: number,
  prefer: Side | undefined,
): Promise<{ text: string; isClean: boolean }> {
  const clean = (text: string): { text: string; isClean: boolean } => ({ text, isClean: true });
  const byLines = await mergeLines(texts, encoding, size);
  if (IGNORE_FILE.test(path)) return clean(mergeIgnoreFile(texts, byLines));
  const found = await formatOf(path);
  const format = found && parseFile(found, texts.ours) && parseFile(found, texts.theirs) ? found : undefined;
  const meaning = format && byLines.isClean ? parseFile(format, byLines.text)?.node.value : undefined;
  const structured = format && mergeStructure(format, texts);
  if (structured?.text !== undefined) return structured.value === meaning ? byLines : clean(structured.text);
  if (byLines.isClean && (!structured || (meaning !== undefined && structured.conflict === 'doubt'))) return byLines;

  // Once all that merges by structure is on both sides, the markers are left with what does not.
  const [ours, theirs] = (['ours', 'theirs'] as const).map(
    (side) => format && mergeStructure(format, texts, side).text,
  );
  const narrowed = ours && theirs && ours !== theirs ? { ...texts, ours, theirs } : texts;
  const lines = narrowed === texts ? byLines : await mergeLines(narrowed, encoding, size);
  const marked = lines.isClean || texts.base === '' ? markWhole(narrowed, size) : lines.text;
  if (!prefer) return { text: marked, isClean: false };
  const taken = { ours, theirs }[prefer] ?? takeSide(marked, size, prefer);
  return clean(!format || parseFile(format, taken) ? taken : texts[prefer]);
}

async function formatOf(path: string): Promise<Format | undefined> {
  if (JSON_FILE.test(path)) return (await import('./json.ts')).json;
  if (/\.ya?ml$/i.test(path)) return (await import('./yaml.ts')).yaml;
  return /\.toml$/i.test(path) ? (await import('./toml.ts')).toml : undefined;
}
