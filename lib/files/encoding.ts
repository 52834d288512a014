/**
 * Bytes to lines and back, for every text file that a person or an agent writes.
 *
 * A file is cut into lines before it is decoded, and an edit re-encodes only the lines that it changes. So other bytes
 * survive, and a Windows-1252 file to which an agent added UTF-8 lines still reads correctly.
 */
import { isUtf8 } from 'node:buffer';
import { fileError } from '../errors/dispatch-error.ts';

type Encoding = 'utf8' | 'windows-1252' | 'utf16le' | 'utf16be';

interface Units {
  readonly bom: Buffer;
  readonly wide: 'utf16le' | 'utf16be' | undefined;
  /** One character for each byte, or for each pair of bytes in UTF-16. */
  readonly units: string;
}

const LINE_END = /(\r\n|\n|\r)/;
const NOT_ASCII_LINE = /(?<![^\r\n])[^\r\n\x80-\xff]*[\x80-\xff][^\r\n]*/g;
// Bytes 0x80 to 0x9f. Node 20's TextDecoder reads them as Latin-1, which turns curly quotes into control characters.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The text without its byte-order mark, and with `\n` for every line ending. */
export function decodeText(bytes: Buffer, path: string): string {
  const text = decodeExactly(bytes, path);
  return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
}

/** With the line endings that it has. */
export function decodeExactly(bytes: Buffer, path: string): string {
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString().replace(/^\uFEFF/, '');
  const { units, wide } = toUnits(bytes, path);
  const binary = units.indexOf('\0');
  if (binary >= 0) {
    const [before, ends] = [units.slice(0, binary), new RegExp(LINE_END, 'g')];
    let line = 1;
    while (ends.test(before)) line++;
    throw fileError(path, line, 'not text: it has a NUL byte', 'save it as UTF-8');
  }
  return wide ? units : units.replace(NOT_ASCII_LINE, (line) => decodeLine(line, encodingOf(line)));
}

export interface LineEdit {
  /** Counted from 0. */
  readonly line: number;
  readonly change: (text: string) => readonly string[];
}

/** Replaces each named line with the lines that `change` makes of it, in the file's own encoding and line ending. */
export function editLines(bytes: Buffer, path: string, edits: readonly LineEdit[]): Buffer {
  const { bom, wide, units } = toUnits(bytes, path);
  const parts = units.split(LINE_END);
  const fileEncoding = wide ?? encodingOf(units);
  for (const { line, change } of edits) {
    const old = parts[line * 2] ?? '';
    const encoding = wide ?? (/[\x80-\xff]/.test(old) ? encodingOf(old) : fileEncoding);
    const lines = change(decodeLine(old, encoding)).map((text) => encodeLine(text, encoding));
    parts[line * 2] = lines.join(parts[line * 2 + 1] ?? parts[1] ?? '\n');
  }
  return fromUnits({ bom, wide, units: parts.join('') });
}

/** The file with `text` for its content. A line that it already had keeps its bytes, and a new one gets the file's encoding and line ending. */
export function replaceText(bytes: Buffer, path: string, text: string): Buffer {
  const { bom, wide, units } = toUnits(bytes, path);
  const parts = units.split(LINE_END);
  const known = new Map<string, (readonly [string, string | undefined])[]>();
  // From the end, so that the first of equal lines is the first to be taken.
  for (let at = parts.length - 1; at >= 0; at -= 2) {
    const old = parts[at] ?? '';
    const line = decodeLine(old, wide ?? encodingOf(old));
    if (!known.has(line)) known.set(line, []);
    known.get(line)?.push([old, parts[at + 1]]);
  }
  const encoding = wide ?? encodingOf(units);
  let previous = '';
  const lines = text.split('\n').map((line, at, all) => {
    const [old, ending = parts[1] ?? '\n'] = known.get(line)?.pop() ?? [];
    // A CR and then an LF would be one line ending, not two.
    previous = line === '' && previous === '\r' && ending === '\n' ? '\r' : ending;
    return (old ?? encodeLine(line, encoding)) + (at < all.length - 1 ? previous : '');
  });
  return fromUnits({ bom, wide, units: lines.join('') });
}

function fromUnits({ bom, wide, units }: Units): Buffer {
  const body = Buffer.from(units, wide ? 'utf16le' : 'latin1');
  return Buffer.concat([bom, wide === 'utf16be' ? body.swap16() : body]);
}

function toUnits(bytes: Buffer, path: string): Units {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff')
    throw fileError(path, 1, 'UTF-32 is not supported', 'save it as UTF-8');
  const bom = bytes.subarray(0, (/^(efbbbf|fffe|feff)/.exec(start)?.[0].length ?? 0) / 2);
  const body = bytes.subarray(bom.length);
  const wide = start.startsWith('fffe') ? 'utf16le' : start.startsWith('feff') ? 'utf16be' : guessUtf16(body);
  if (!wide) return { bom, wide, units: body.toString('latin1') };
  if (body.length % 2 === 1) throw fileError(path, 1, 'this UTF-16 file ends inside a character', 'save it as UTF-8');
  return { bom, wide, units: (wide === 'utf16be' ? Buffer.from(body).swap16() : body).toString('utf16le') };
}

/** With no mark, UTF-16 shows as zero bytes beside ASCII characters, nearly all on one side. */
function guessUtf16(bytes: Buffer): Units['wide'] {
  const sample = bytes.subarray(0, 1024);
  const zerosAt = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < Math.max(2, sample.length / 10, Math.min(even, odd) * 10)) return undefined;
  return odd > even ? 'utf16le' : 'utf16be';
}

function encodingOf(units: string): Encoding {
  return isUtf8(Buffer.from(units, 'latin1')) ? 'utf8' : 'windows-1252';
}

function decodeLine(units: string, encoding: Encoding): string {
  if (encoding === 'utf8') return Buffer.from(units, 'latin1').toString();
  if (encoding !== 'windows-1252') return units;
  return units.replace(/[\x80-\x9f]/g, (unit) => WINDOWS_1252.charAt(unit.charCodeAt(0) - 0x80));
}

function encodeLine(text: string, encoding: Encoding): string {
  if (encoding === 'utf8') return Buffer.from(text).toString('latin1');
  if (encoding !== 'windows-1252') return text;
  // What the code page lacks becomes a character reference, which Markdown shows as the character.
  return text.replace(/[\u{100}-\u{10ffff}]/gu, (character) => {
    const index = WINDOWS_1252.indexOf(character);
    return index >= 0 ? String.fromCharCode(0x80 + index) : `&#${character.codePointAt(0)};`;
  });
}
