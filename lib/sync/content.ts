/** What a path holds. Text is compared and merged without its byte-order mark and its carriage returns, and then gets them back. */

import { isUtf8 } from 'node:buffer';
import { hashOf } from '../files/hash.ts';

export type Kind = 'file' | 'exec' | 'link';

/** The bytes of a link are its target. */
export interface Content {
  readonly kind: Kind;
  readonly bytes: Buffer;
}

export interface Stamp {
  readonly kind: Kind;
  readonly hash: string;
}

const BOM = '\xef\xbb\xbf';

export function stampOf({ kind, bytes }: Content): Stamp {
  return { kind, hash: hashOf(bytes) };
}

export function isSameStamp(a: Stamp | undefined, b: Stamp | undefined): boolean {
  return a?.hash === b?.hash && a?.kind === b?.kind;
}

export function isText({ kind, bytes }: Content): boolean {
  return kind !== 'link' && !bytes.includes(0);
}

/** One character for each byte, so that any encoding survives. */
export function plainOf(bytes: Buffer): string {
  const text = bytes.toString('latin1');
  return (text.startsWith(BOM) ? text.slice(BOM.length) : text).replaceAll('\r\n', '\n');
}

/** The content in each of the forms that a checkout or an editor may have given it. */
function formsOf(content: Content): Buffer[] {
  if (!isText(content)) return [content.bytes];
  const plain = plainOf(content.bytes);
  const forms = [plain, plain.replaceAll('\n', '\r\n')].flatMap((text) => [text, BOM + text]);
  return [content.bytes, ...forms.map((text) => Buffer.from(text, 'latin1'))];
}

/** The form that has this hash. ziku 1 hashed what is not UTF-8 as if it were. */
export function formWith(content: Content, hash: string): Buffer | undefined {
  if (!isUtf8(content.bytes) && hashOf(content.bytes.toString()) === hash) return content.bytes;
  return formsOf(content).find((form) => hashOf(form) === hash);
}

export function isSameText(a: Content, b: Content): boolean {
  return a.bytes.equals(b.bytes) || (isText(a) && isText(b) && plainOf(a.bytes) === plainOf(b.bytes));
}

/** `plain` with the mark and the line endings of `like`. Where those are mixed, each line keeps its own. */
export function inStyleOf(plain: string, like: Buffer): Buffer {
  const source = like.toString('latin1');
  const bom = source.startsWith(BOM) ? BOM : '';
  const lines = source
    .slice(bom.length)
    .split('\n')
    .slice(0, -1)
    .map((line) => `${line}\n`);
  const isUsuallyCrlf = lines.filter((line) => line.endsWith('\r\n')).length * 2 > lines.length;
  const known = new Map(lines.map((line) => [line.replace(/\r\n$/, '\n'), line]));
  const styled = plain
    .split('\n')
    .map((line, at, all) =>
      at === all.length - 1 ? line : (known.get(`${line}\n`) ?? line + (isUsuallyCrlf ? '\r\n' : '\n')),
    )
    .join('');
  return Buffer.from(bom + styled, 'latin1');
}
