import type { DataType } from "../schema/types.ts";
import type { Batch, Input, ValuesVector } from "../vector/batch.ts";
import { Program } from "./program.ts";

/** Few enough that the objects die young. */
export const DECODED_AT_ONCE = 2048;

export const valuesOf = (batch: Batch): unknown[] => (batch.vector as ValuesVector).values as unknown[];

/** A function that gives some of a batch's rows, or all, as an array of fresh JavaScript values. */
export function rowsReader<Row = unknown>(type: DataType): (input: Input, from?: number, to?: number) => Row[] {
  const program = new Program({ type, steps: [], sink: { kind: "rows" } });
  return (input, from, to) => {
    const parts = [...program.feed(input, from, to)].flatMap((batch) => (batch ? [valuesOf(batch) as Row[]] : []));
    return parts.length === 1 ? parts[0] : ([] as Row[]).concat(...parts);
  };
}

/** A function that gives a batch's rows one by one. */
export function rowReader<Row = unknown>(type: DataType): (input: Input) => Generator<Row> {
  const read = rowsReader<Row>(type);
  return function* (input) {
    for (let from = 0; from < input.length; from += DECODED_AT_ONCE) {
      yield* read(input, from, Math.min(from + DECODED_AT_ONCE, input.length));
    }
  };
}
