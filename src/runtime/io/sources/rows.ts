// The source behind `read.rows`.
import { type Encoder, encoderOf } from "../../encoder/encoder.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import { columnsOf } from "../../schema/columns.ts";
import type { DataType } from "../../schema/types.ts";
import { badRowError } from "../bad-row.ts";
import { hasDisk, ScratchFile } from "../bytes/scratch.ts";
import { checkOptions } from "../formats/text/options.ts";
import { unlessAborted } from "../waiting.ts";
import { rowConverter } from "./convert-row.ts";
import { type Chunk, Cursor } from "./cursor.ts";
import { isRows, type Rows, type RowsSource } from "./iterate.ts";

const MOST_IN_MEMORY = 4 << 20;

type KeptChunk = Omit<Chunk, "rows"> & { readonly rows: Uint8Array | readonly [start: number, length: number] };

/** Rows that can be read only once, kept for later actions: the first in memory, and the rest in a scratch file. */
class KeptRows {
  readonly #cursor: Cursor;
  readonly #encoder: Encoder<unknown>;
  readonly #chunks: KeptChunk[] = [];
  #bytesInMemory = 0;
  #scratch: ScratchFile | undefined;
  #taking: Promise<Chunk> | undefined;

  constructor(cursor: Cursor, type: DataType) {
    [this.#cursor, this.#encoder] = [cursor, encoderOf<unknown>(columnsOf(type))];
  }

  async chunkAt(index: number): Promise<Chunk> {
    if (index === this.#chunks.length) {
      if (this.#taking) await this.#taking;
      else return this.#takeNext();
    }
    const { rows, ...rest } = this.#chunks[index];
    const bytes = rows instanceof Uint8Array ? rows : (this.#scratch as ScratchFile).read(...rows);
    return { ...rest, rows: this.#encoder.decodeMany(bytes) };
  }

  /** If a chunk cannot be kept, every later action fails there too. */
  #takeNext(): Promise<Chunk> {
    this.#taking = this.#cursor.next().then((chunk) => {
      const bytes = this.#encoder.encodeMany(chunk.rows);
      this.#bytesInMemory += bytes.length;
      if (this.#bytesInMemory > MOST_IN_MEMORY && hasDisk()) this.#scratch ??= new ScratchFile("the rows of read.rows");
      this.#chunks.push({ ...chunk, rows: this.#scratch ? [this.#scratch.append(bytes), bytes.length] : bytes });
      this.#taking = undefined;
      return chunk;
    });
    return this.#taking;
  }
}

async function* rowsOf(next: () => Promise<Chunk>, { onBadRow }: ReadOptions, signal?: AbortSignal) {
  for (;;) {
    signal?.throwIfAborted();
    const { rows, bad, failure, isLast } = await unlessAborted(next(), signal);
    if (rows.length > 0) yield rows;
    if (bad && !onBadRow) throw badRowError(bad);
    if (bad) await onBadRow?.(bad);
    if (failure) throw failure.error;
    if (isLast) return;
  }
}

/** Iterators and streams. An array, a Set or a query that runs anew for each loop is none of these. */
const isReadOnce = (rows: Rows): boolean => "next" in rows || "pipe" in rows || "getReader" in rows;

/** A function that starts one action's reading. */
export function rowsOpener(source: RowsSource, type: DataType, options: ReadOptions) {
  checkOptions(options);
  let kept: KeptRows | undefined;
  const usedUp = new WeakSet<object>();
  return async function* (signal?: AbortSignal): AsyncGenerator<unknown[]> {
    if (kept === undefined) {
      const isCalled = typeof source === "function";
      const rows = isCalled ? await unlessAborted(Promise.resolve(source()), signal) : source;
      if (!isRows(rows))
        throw new TypeError("The function passed to read.rows must give an iterable or an async iterable.");
      if (usedUp.has(rows))
        throw new Error("The function passed to read.rows must give a new iterator or stream each time.");
      if (isReadOnce(rows)) usedUp.add(rows);
      const cursor = new Cursor(rows, rowConverter(type, options));
      // An async iterable may be a cursor, whatever it looks like.
      if (isCalled || !(isReadOnce(rows) || Symbol.asyncIterator in rows)) {
        try {
          return yield* rowsOf(() => cursor.next(), options, signal);
        } finally {
          await cursor.close();
        }
      }
      kept = new KeptRows(cursor, type);
    }
    const all = kept;
    let index = 0;
    yield* rowsOf(() => all.chunkAt(index++), options, signal);
  };
}
