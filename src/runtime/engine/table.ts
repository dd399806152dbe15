import { Program } from "../codegen/program.ts";
import { storeFunction } from "../encoder/store.ts";
import { withoutPauses } from "../pausing.ts";
import type { DataType } from "../schema/types.ts";
import type { Batch, Table } from "../vector/batch.ts";
import { release, Workspace } from "../vector/buffers.ts";
import { type Chunk, seal } from "../vector/chunk.ts";
import { valuesBatch, vectorSize } from "../vector/vectors.ts";
import { concatColumn, planConcat } from "./exchange/concat-job.ts";
import { type Slice, wholeOf } from "./exchange/slices.ts";
import type { Pieces } from "./feed.ts";
import { looseTable } from "./loose-rows.ts";
import { asOneBatch } from "./operators/whole.ts";
import type { StageScope } from "./scope.ts";

/** Rows are packed a segment at a time, which bounds the extra memory that building a table takes. */
const SEGMENT_BYTES = 256 << 20;

/** Chunks that wait to become a table's segment. */
class Waiting {
  readonly slices: Slice[] = [];
  private bytes = 0;

  get isFull(): boolean {
    return this.bytes >= SEGMENT_BYTES;
  }

  add(chunk: Chunk): void {
    this.slices.push(wholeOf(chunk));
    this.bytes += Math.max(chunk.byteSize, vectorSize(chunk.vector, chunk.length));
  }

  take(): Slice[] {
    this.bytes = 0;
    return this.slices.splice(0);
  }
}

/** The rows of a stage, as columns in memory. */
export async function tableOfPieces(
  pieces: Pieces,
  type: DataType,
  partitions: number,
  scope: StageScope,
): Promise<Table> {
  const [batches, waiting] = [[] as Batch[], new Waiting()];
  let current = 0;
  const pack = async (): Promise<void> => {
    const slices = waiting.take();
    if (slices.length > 0)
      batches.push({
        ...(await asOneBatch({ slices, isLasting: true, addsAbsent: false }, type, scope)),
        partition: current,
      });
    for (const { chunk } of slices) release((chunk as Chunk).lease);
  };
  for await (const { chunk, partition } of pieces) {
    if (chunk === undefined) continue;
    if (partition !== current || waiting.isFull) await pack();
    current = partition;
    waiting.add(chunk);
  }
  await pack();
  return { type, batches, partitions };
}

const STORED_AT_ONCE = 4096;

function* storedBatches(rows: Iterable<unknown>, type: DataType): Generator<Batch> {
  const [store, stored] = [storeFunction(type, ""), [] as unknown[]];
  let index = 0;
  for (const row of rows) {
    try {
      stored.push(store(row));
    } catch {
      // Failing again gives the error that names the row.
      stored.push(storeFunction(type, `rows[${index}]`)(row));
    }
    if (++index % STORED_AT_ONCE === 0) yield valuesBatch(stored.splice(0));
  }
  yield valuesBatch(stored);
}

function packed(given: Iterable<Batch>, type: DataType): Table {
  const [batches, waiting, workspace] = [[] as Batch[], new Waiting(), new Workspace()];
  const program = new Program({ type, steps: [], sink: { kind: "columns", type } }, workspace);
  const pack = (): void => {
    const job = { kind: "concat", slices: waiting.take(), isLasting: true, addsAbsent: false } as const;
    const [tasks, assemble] = planConcat(job, type);
    if (job.slices.length > 0) batches.push(assemble(tasks.map((task) => withoutPauses(concatColumn(job, task, 0)))));
  };
  for (const input of given) {
    for (const batch of program.feed(input)) {
      if (batch) waiting.add(seal(batch, undefined));
      if (waiting.isFull) pack();
    }
  }
  const last = program.sink.take();
  if (last) waiting.add({ ...last, byteSize: 0 });
  pack();
  workspace.close();
  return { type, batches };
}

/** Checks `rows`, and copies them. */
export function tableOf(rows: Iterable<unknown>, type: DataType): Table {
  return looseTable(rows, type, (batch) => packed([batch], type)) ?? packed(storedBatches(rows, type), type);
}
