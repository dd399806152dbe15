import { sharedSegment } from "#platform/memory";
import type { DataType } from "../schema/types.ts";
import { tuning } from "../settings.ts";
import type { Batch, Table } from "./batch.ts";
import { concatBatches } from "./concat.ts";
import { sliceBatch, vectorSize } from "./vectors.ts";

/** Rows are packed a segment at a time, which bounds the extra memory that building a table takes. */
const SEGMENT_BYTES = 256 << 20;

/** Packs batches of any size into a table whose batches depend on its rows alone. */
export class TableBuilder {
  private readonly type: DataType;
  private readonly batches: Batch[] = [];
  private waiting: Batch[] = [];
  private waitingBytes = 0;

  constructor(type: DataType) {
    this.type = type;
  }

  add(batch: Batch): void {
    if (this.waiting.length > 0 && this.waiting[0].partition !== batch.partition) this.pack(true);
    this.waiting.push(batch);
    this.waitingBytes += vectorSize(batch.vector, batch.length);
    if (this.waitingBytes >= SEGMENT_BYTES) this.pack(false);
  }

  /** Takes rows that are packed already. */
  addSegment(segment: Batch): void {
    for (let from = 0; from < segment.length; from += tuning.batchRows) {
      this.batches.push(sliceBatch(segment, from, Math.min(from + tuning.batchRows, segment.length)));
    }
  }

  finish(partitions = 1): Table {
    this.pack(true);
    return { type: this.type, batches: this.batches, partitions };
  }

  private pack(toTheEnd: boolean): void {
    const { batchRows } = tuning;
    const rows = this.waiting.reduce((total, batch) => total + batch.length, 0);
    const packed = toTheEnd ? rows : rows - (rows % batchRows);
    if (packed === 0) return;
    const [head, tail] = splitBatches(this.waiting, packed);
    const joined = { ...concatBatches(head, this.type, true), partition: head[0].partition };
    const segment = this.batches.length > 0 || rows > batchRows ? sharedSegment(joined) : joined;
    this.addSegment(segment);
    this.waiting = tail;
    this.waitingBytes = 0;
  }
}

function splitBatches(batches: readonly Batch[], rows: number): [head: Batch[], tail: Batch[]] {
  const [head, tail]: Batch[][] = [[], []];
  let wanted = rows;
  for (const batch of batches) {
    const cut = Math.min(wanted, batch.length);
    if (cut > 0) head.push(sliceBatch(batch, 0, cut));
    if (cut < batch.length) tail.push(sliceBatch(batch, cut, batch.length));
    wanted -= cut;
  }
  return [head, tail];
}
