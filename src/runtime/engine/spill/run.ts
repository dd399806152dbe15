import { rowReader } from "../../codegen/row-reader.ts";
import { decodeRows, RowBuffer } from "../../encoder/buffer.ts";
import type { DataType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import type { Batch, Input } from "../../vector/batch.ts";
import { hashBytes } from "../../vector/keys/bytes-index.ts";
import type { KeyBytes } from "../../vector/keys/key-bytes.ts";
import { mix } from "../../vector/keys/pair-index.ts";
import { valuesBatch } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import { spillFileOf } from "./file.ts";

/** A merge holds one decoded block of each run. */
const BLOCK_BYTES = 32 << 10;

/** Rows in the row format, in blocks of the action's temporary file. */
export class Run<Row = unknown> {
  length = 0;
  private readonly type: DataType;
  private readonly execution: Execution;
  private readonly blocks: { start: number; bytes: number; rows: number }[] = [];
  private buffer: RowBuffer | undefined;
  private buffered = 0;
  private decode: ((input: Input) => Iterable<Row>) | undefined;

  constructor(type: DataType, execution: Execution) {
    this.type = type;
    this.execution = execution;
  }

  add(row: Row): void {
    this.buffer ??= new RowBuffer(this.type);
    this.length++;
    const size = this.buffer.append(row);
    if (++this.buffered >= tuning.batchRows || size >= BLOCK_BYTES) this.flush();
  }

  addBatch(input: Input): void {
    this.decode ??= rowReader(this.type);
    for (const row of this.decode(input)) this.add(row);
  }

  /** Adds all of `rows`, and lets an abort through meanwhile. */
  async fill(rows: Iterable<Row>): Promise<this> {
    for (const row of rows) {
      this.add(row);
      if (this.buffered === 0) await this.execution.breathe();
    }
    return this.seal();
  }

  /** Writes out what is buffered, and frees the buffer. */
  seal(): this {
    this.flush();
    this.buffer = this.decode = undefined;
    return this;
  }

  *read(): Generator<Row[]> {
    for (const { start, bytes, rows } of this.seal().blocks) {
      yield decodeRows(this.type, spillFileOf(this.execution).read(start, bytes), rows) as Row[];
    }
  }

  *batches(): Generator<Batch> {
    for (const rows of this.read()) yield valuesBatch(rows);
  }

  private flush(): void {
    if (!this.buffer || this.buffered === 0) return;
    const start = spillFileOf(this.execution).append(this.buffer.bytes());
    this.blocks.push({ start, bytes: this.buffer.size, rows: this.buffered });
    this.buffer.clear();
    this.buffered = 0;
  }
}

const PARTITION_BITS = 5;

export function partitions<Row>(type: DataType, execution: Execution): Run<Row>[] {
  return Array.from({ length: 1 << PARTITION_BITS }, () => new Run<Row>(type, execution));
}

/** Which of `partitions` a key goes to. A partition that spills again, at the next depth, is cut another way. */
export function partitionOf(key: KeyBytes, depth: number): number {
  return mix(mix(hashBytes(key.view, 0, key.end), depth + 1), 0) >>> (32 - PARTITION_BITS);
}

interface Cursor<Row> {
  readonly rank: number;
  readonly blocks: Iterator<Row[]>;
  rows: Row[];
  at: number;
}

/** Merges sorted runs. Rows that tie come in the order of their runs. */
export function* merge<Row>(runs: readonly Run<Row>[], compare: (a: Row, b: Row) => number): Generator<Row> {
  const precedes = (a: Cursor<Row>, b: Cursor<Row>): boolean =>
    (compare(a.rows[a.at], b.rows[b.at]) || a.rank - b.rank) < 0;
  const heap = runs
    .filter((run) => run.length > 0)
    .map((run, rank): Cursor<Row> => {
      const blocks = run.read();
      return { rank, blocks, rows: blocks.next().value, at: 0 };
    })
    .sort((a, b) => (precedes(a, b) ? -1 : 1));
  while (heap.length > 0) {
    let top = heap[0];
    yield top.rows[top.at++];
    if (top.at === top.rows.length) Object.assign(top, { rows: top.blocks.next().value, at: 0 });
    if (top.rows === undefined) top = heap.pop() as Cursor<Row>;
    if (heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = at * 2 + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], top)) break;
      heap[at] = heap[child];
    }
    heap[at] = top;
  }
}
