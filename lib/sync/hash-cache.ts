/**
 * Hashes by inode. One is reused while the file's size and both its times are as they were. A file that changed in the
 * last two seconds is never remembered: it could change again within the same tick of the file system's clock, and look
 * the same. The file is a table of doubles and then the hashes, since printing the numbers would cost more than the stat.
 */
import type { Stats } from 'node:fs';
import { explainError } from '../errors/dispatch-error.ts';
import { publish } from '../files/publish.ts';
import { readBytes } from '../files/read.ts';
import { ensureState, statePath } from './paths.ts';

export interface Memory {
  /** The project in whose state the hashes are kept. */
  readonly dir: string;
  readonly name: string;
  readonly mayWrite: boolean;
}

const SETTLED_MS = 2000;
const [FIELDS, HASH_LENGTH] = [5, 64];
const ROW_BYTES = FIELDS * Float64Array.BYTES_PER_ELEMENT;

export class HashCache {
  readonly #memory: Memory;
  readonly #settled = Date.now() - SETTLED_MS;
  readonly #table: Float64Array;
  readonly #hashes: string;
  #rows: Map<number | undefined, number> | undefined;
  /** The next table: a row of this one or, counting down from -1, one of the news. */
  readonly #kept: number[] = [];
  readonly #news: { readonly fields: readonly number[]; readonly hash: string }[] = [];
  #nextRow = 0;

  constructor(memory: Memory) {
    this.#memory = memory;
    const bytes = readBytes(statePath(memory.dir, `${memory.name}.hashes`)) ?? Buffer.alloc(0);
    const count = bytes.length % (ROW_BYTES + HASH_LENGTH) === 0 ? bytes.length / (ROW_BYTES + HASH_LENGTH) : 0;
    this.#table = new Float64Array(new Uint8Array(bytes.subarray(0, count * ROW_BYTES)).buffer);
    this.#hashes = bytes.toString('latin1', count * ROW_BYTES);
  }

  /** Undefined if the file is not known. Files mostly come in the order of the last time. */
  find(stat: Stats): string | undefined {
    const table = this.#table;
    const row = table[this.#nextRow * FIELDS] === stat.ino ? this.#nextRow : this.#search(stat.ino);
    if (row < 0) return undefined;
    const at = row * FIELDS;
    this.#nextRow = row + 1;
    if (table[at + 1] !== stat.dev || table[at + 2] !== stat.size) return undefined;
    if (table[at + 3] !== stat.mtimeMs || table[at + 4] !== stat.ctimeMs) return undefined;
    this.#kept.push(row);
    return this.#hashes.slice(row * HASH_LENGTH, (row + 1) * HASH_LENGTH);
  }

  /** Gives the hash back. */
  add({ ino, dev, size, mtimeMs, ctimeMs }: Stats, hash: string): string {
    // Some file systems give no inode numbers, and some give more digits than a double has.
    if (ctimeMs <= this.#settled && ino > 0 && Number.isSafeInteger(ino))
      this.#kept.push(-this.#news.push({ fields: [ino, dev, size, mtimeMs, ctimeMs], hash }));
    return hash;
  }

  /** Keeps the files that were asked for, and forgets the rest. */
  save(): void {
    const { dir, name, mayWrite } = this.#memory;
    if (this.#news.length === 0 || !mayWrite) return;
    const table = new Float64Array(this.#kept.length * FIELDS);
    const hashes = this.#kept.map((row, at) => {
      const added = row < 0 ? this.#news[-row - 1] : undefined;
      table.set(added?.fields ?? this.#table.subarray(row * FIELDS, (row + 1) * FIELDS), at * FIELDS);
      return added?.hash ?? this.#hashes.slice(row * HASH_LENGTH, (row + 1) * HASH_LENGTH);
    });
    try {
      ensureState(dir);
      const parts = [Buffer.from(table.buffer), Buffer.from(hashes.join(''))];
      publish(statePath(dir, `${name}.hashes`), Buffer.concat(parts));
    } catch (error) {
      // A project that cannot be written to can still be looked at.
      explainError(error);
    }
  }

  #search(ino: number): number {
    if (!this.#rows) {
      this.#rows = new Map();
      for (let at = 0; at < this.#table.length; at += FIELDS) this.#rows.set(this.#table[at], at / FIELDS);
    }
    return this.#rows.get(ino) ?? -1;
  }
}
