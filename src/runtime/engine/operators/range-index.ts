import { fillEarliest, fillMaxima, type RangeIndex } from "../../codegen/join/ranges.ts";
import { Program } from "../../codegen/program.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Pausing } from "../../pausing.ts";
import { DOUBLE, INT } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { Allocate } from "../../vector/arrays.ts";
import type { Batch, FixedVector } from "../../vector/batch.ts";
import { gather } from "../../vector/gather.ts";
import { Sorter } from "../sort/sorter.ts";

function* numbersOf(value: Expr, type: DataType, rows: Batch): Pausing<Float64Array> {
  const program = new Program({
    type,
    steps: [{ kind: "project", value, type: DOUBLE }],
    sink: { kind: "columns", type: DOUBLE },
  });
  const numbers = new Float64Array(rows.length);
  let count = 0;
  const keep = (batch: Batch | undefined): undefined => {
    if (batch) numbers.set((batch.vector as FixedVector).values as Float64Array, count);
    count += batch?.length ?? 0;
  };
  for (const batch of program.feed(rows)) yield keep(batch);
  keep(program.sink.take());
  return numbers;
}

/** Notes for each row where those with its digest start, and where those among them that are NaN do. */
function fillRuns(runs: Int32Array, order: Int32Array, sorted: Float64Array, digests: Int32Array): Int32Array {
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && digests[order[end]] === digests[order[first]]) end++;
    let last = end;
    while (last > first && Number.isNaN(sorted[last - 1])) last--;
    for (let at = first; at < end; at++) {
      runs[order[at] * 2] = first;
      runs[order[at] * 2 + 1] = last;
    }
  }
  return runs;
}

export function* indexRanges(
  { type, rows, ranges }: { type: DataType; rows: Batch; ranges: readonly Expr[] },
  digests: Int32Array | undefined,
  allocate: Allocate,
): Pausing<RangeIndex> {
  const { length } = rows;
  const values = yield* numbersOf(ranges[0], type, rows);
  const columns = [...(digests ? [[digests, INT] as const] : []), [values, DOUBLE] as const].map(([array, type]) => ({
    vector: { kind: "fixed", values: array } as const,
    type,
    descending: false,
  }));
  const [all, sorted] = [allocate(Int32Array, length), allocate(Float64Array, length)];
  all.set(yield* new Sorter(columns, length).sort());
  gather(values, { positions: all, from: 0, count: length }, sorted, 0);
  yield;
  const runs = digests && fillRuns(allocate(Int32Array, length * 2), all, sorted, digests);
  const order = digests ? all : all.subarray(0, sorted.findLastIndex((value) => !Number.isNaN(value)) + 1);
  if (ranges.length === 1)
    return { order, sorted, runs, earliest: fillEarliest(allocate(Int32Array, order.length * 2), order) };
  const seconds = (yield* numbersOf(ranges[1], type, rows)).map((value) =>
    Number.isNaN(value) ? Number.NEGATIVE_INFINITY : value,
  );
  return {
    order,
    sorted,
    runs,
    maxima: fillMaxima(allocate(Float64Array, 2 * 2 ** Math.ceil(Math.log2(length))), seconds, order),
  };
}
