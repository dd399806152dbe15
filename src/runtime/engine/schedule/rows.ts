import { DECODED_AT_ONCE } from "../../codegen/row-reader.ts";
import { tuning } from "../../settings.ts";
import type { Batch } from "../../vector/batch.ts";
import { sliceBatch, valuesBatch } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import type { Chunk } from "./pipeline.ts";
import { Pace } from "./serial.ts";

/** Stands among rows, and says where those that follow it belong. */
export class Place {
  readonly morsel: number;
  readonly partition: number | undefined;

  constructor(morsel: number, partition?: number) {
    this.morsel = morsel;
    this.partition = partition;
  }
}

/** Gathers valid rows and their `Place`s into chunks. It takes few rows at first, since a limit may want no more. */
export async function* chunksOfRows(items: Iterable<unknown>, execution: Execution): AsyncGenerator<Chunk> {
  const pace = new Pace(1);
  let [rows, place]: [unknown[], Place] = [[], new Place(0)];
  const flush = (): Chunk[] => {
    const chunk = { ...valuesBatch(rows), ...place };
    rows = [];
    return chunk.length > 0 ? [chunk] : [];
  };
  pace.start();
  try {
    for (const item of items) {
      if (item instanceof Place) {
        yield* flush();
        place = item;
      } else if (rows.push(item) < Math.min(pace.rows, DECODED_AT_ONCE)) continue;
      pace.stop(rows.length);
      yield* flush();
      await execution.breathe();
      pace.start();
    }
  } catch (error) {
    if (!execution.options.signal?.aborted) yield* flush();
    throw error;
  }
  yield* flush();
}

/** Numbers morsels by the rows' positions, however the batches were cut. */
export async function* byPosition(batches: AsyncIterable<Batch> | Iterable<Batch>): AsyncGenerator<Chunk> {
  const { batchRows } = tuning;
  let position = 0;
  for await (const batch of batches) {
    for (let from = 0; from < batch.length; ) {
      const to = Math.min(batch.length, from + batchRows - (position % batchRows));
      yield { ...sliceBatch(batch, from, to), morsel: Math.floor(position / batchRows) };
      position += to - from;
      from = to;
    }
  }
}
