import type { DataType } from "../schema/types.ts";
import type { Batch, Input, ValuesVector } from "../vector/batch.ts";
import { Program } from "./program.ts";

/** Few enough that the objects die young. */
export const DECODED_AT_ONCE = 2048;

export const valuesOf = (batch: Batch): unknown[] => (batch.vector as ValuesVector).values as unknown[];

/** A function that gives a batch's rows as fresh JavaScript values. */
export function rowReader<Row = unknown>(type: DataType): (input: Input) => Generator<Row> {
  const program = new Program({ type, steps: [], sink: { kind: "rows" } });
  return function* (input) {
    for (let from = 0; from < input.length; from += DECODED_AT_ONCE) {
      const batches = [...program.feed(input, from, Math.min(from + DECODED_AT_ONCE, input.length))];
      for (const batch of batches) if (batch) yield* valuesOf(batch) as Row[];
    }
  };
}
