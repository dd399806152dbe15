import { viewOf } from "../../../vector/arrays.ts";
import type { Arena } from "../columnar/arena.ts";
import { type ByteSource, ensure } from "../columnar/byte-source.ts";
import { type Codec, checkSizes, decompress } from "../columnar/codecs.ts";
import type { FlatTable } from "./flatbuffer.ts";
import type { Message } from "./messages.ts";
import type { Layout } from "./schema.ts";

const CODECS: readonly Codec[] = ["lz4Frame", "zstd"];
const SIZE_PREFIX = 8;
const NOT_COMPRESSED = -1;

function batchTable({ kind, header }: Message): FlatTable {
  return kind === "dictionary" ? (header.table(1) as FlatTable) : header;
}

export const isCompressed = (message: Message): boolean => batchTable(message).position(3) !== 0;

export function rowCount(message: Message): number {
  const table = batchTable(message);
  const rows = table.integer(0, 8);
  const [first] = table.items(1, 16);
  ensure(rows >= 0 && (first === undefined || table.longAt(first) === rows), "it is damaged (its row counts disagree)");
  return rows;
}

/** The arrays of one message. It reads only the bytes that are asked for, but a compressed buffer comes whole. */
export class RecordBatch {
  readonly #source: ByteSource;
  readonly #message: Message;
  readonly #table: FlatTable;
  readonly #nodes: readonly number[];
  readonly #buffers: readonly number[];
  /** For each array of views, how many buffers those before it added. */
  readonly #addedBuffers = [0];
  readonly #codec: Codec | undefined;
  readonly #loaded = new Map<number, Uint8Array>();
  readonly #arena: Arena;

  /** `arena` holds whole buffers, for as long as the batch is used. */
  constructor(source: ByteSource, message: Message, arena: Arena) {
    const table = batchTable(message);
    this.#source = source;
    this.#message = message;
    this.#table = table;
    this.#nodes = table.items(1, 16);
    this.#buffers = table.items(2, 16);
    for (const at of table.items(4, 8))
      this.#addedBuffers.push((this.#addedBuffers.at(-1) as number) + table.longAt(at));
    const compression = table.table(3);
    this.#codec = compression && CODECS[compression.integer(0, 1)];
    ensure(!compression || this.#codec, "it is compressed with an unknown codec");
    this.#arena = arena;
  }

  node({ node }: Layout): { length: number; nullCount: number } {
    ensure(node < this.#nodes.length, "it is damaged (a batch lacks a column)");
    return { length: this.#table.longAt(this.#nodes[node]), nullCount: this.#table.longAt(this.#nodes[node] + 8) };
  }

  /** Bytes `from` to `to` of an array's buffer number `which`. */
  part(layout: Layout, which: number, from: number, to: number, arena: Arena): Uint8Array {
    if (from === to) return new Uint8Array(0);
    const whole = this.#codec && this.whole(layout, which);
    const { start, length } = whole ? { start: 0, length: whole.length } : this.#locate(layout, which);
    ensure(from >= 0 && from < to && to <= length, "it is damaged (a buffer is too short)");
    ensure(to - from < 2 ** 31, "some rows together hold more than 2 GB; write the file with smaller batches");
    return whole ? whole.subarray(from, to) : this.#source.fill(start + from, arena.take(Uint8Array, to - from));
  }

  whole(layout: Layout, which: number): Uint8Array {
    const index = this.#indexOf(layout, which);
    const bytes = this.#loaded.get(index) ?? this.#load(this.#locate(layout, which));
    this.#loaded.set(index, bytes);
    return bytes;
  }

  #indexOf({ buffer, views, unions }: Layout, which: number): number {
    return buffer + this.#addedBuffers[views] + (this.#message.isVersion4 ? unions : 0) + which;
  }

  #locate(layout: Layout, which: number): { start: number; length: number } {
    const at = this.#buffers[this.#indexOf(layout, which)];
    ensure(at !== undefined, "it is damaged (a batch lacks a buffer)");
    const { bodyStart, end } = this.#message;
    const [start, length] = [bodyStart + this.#table.longAt(at), this.#table.longAt(at + 8)];
    ensure(
      start >= bodyStart && length >= 0 && start + length <= end,
      "it is damaged (a buffer lies outside its batch)",
    );
    return { start, length };
  }

  #load({ start, length }: { start: number; length: number }): Uint8Array {
    const plain = (from: number, size: number) => this.#source.fill(from, this.#arena.take(Uint8Array, size));
    if (!this.#codec || length === 0) return plain(start, length);
    const size = Number(viewOf(this.#source.read(start, SIZE_PREFIX)).getBigInt64(0, true));
    const stored = length - SIZE_PREFIX;
    if (size === NOT_COMPRESSED) return plain(start + SIZE_PREFIX, stored);
    checkSizes(this.#codec, stored, size);
    return decompress(this.#codec, plain(start + SIZE_PREFIX, stored), size, this.#arena);
  }
}
