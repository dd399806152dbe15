// Adds window columns to a morsel of whole, sorted groups. Rows stay where they are, and are handed on with their order.
import { foldingExpressions } from "../../codegen/step-traits.ts";
import { type FramedAggregate, framing } from "../../codegen/window/frames.ts";
import { ranking, rowNumbering, sessions, shifted } from "../../codegen/window/positions.ts";
import type { Filling, SortedGroups } from "../../codegen/window/rows.ts";
import { field, ROW } from "../../expression/build.ts";
import type { Expr, Path } from "../../expression/nodes.ts";
import type { Pausing } from "../../pausing.ts";
import type { DataType } from "../../schema/types.ts";
import type { FixedVector, Input, Vector } from "../../vector/batch.ts";
import { childOf, structOf } from "../../vector/vectors.ts";

export type WindowWork = { readonly name: string } & (
  | { readonly kind: "rowNumber" | "rank" | "denseRank" }
  | { readonly kind: "shift"; readonly path: Path; readonly offset: number }
  | { readonly kind: "session"; readonly test: Expr }
  | ({ readonly kind: "aggregate" } & FramedAggregate)
);

/** Takes rows `{ row: { row, group } }`, as a sort leaves them, and gives `{ row, ...columns }`. */
export interface WindowTransform {
  readonly kind: "window";
  readonly input: DataType;
  /** Where the sort keys are. */
  readonly keys: readonly Path[];
  readonly limit?: number;
  readonly columns: readonly WindowWork[];
}

/** All that it evaluates, which may hold closures. */
export function windowExpressions({ columns }: WindowTransform): Expr[] {
  return columns.flatMap((work) => {
    if (work.kind !== "aggregate") return work.kind === "session" ? [work.test] : [];
    return [work.result, ...work.accumulators.flatMap((of) => foldingExpressions(of, false))];
  });
}

const OWN_ROW: Path = ["row", "row"];
const GROUP: Path = ["row", "group"];
const SLICE_MILLISECONDS = 5;
const ROWS_BETWEEN_CLOCKS = 1024;

function boundsOf(numbers: FixedVector["values"], order: Int32Array): Int32Array {
  const bounds = [0];
  for (let place = 1; place < order.length; place++)
    if (numbers[order[place]] !== numbers[order[place - 1]]) bounds.push(place);
  bounds.push(order.length);
  return Int32Array.from(bounds);
}

function firstOfEach({ order, bounds }: SortedGroups, limit: number): Int32Array {
  const kept = new Int32Array(order.length);
  let count = 0;
  for (let group = 1; group < bounds.length; group++) {
    const end = Math.min(bounds[group], bounds[group - 1] + limit);
    for (let place = bounds[group - 1]; place < end; place++) kept[count++] = order[place];
  }
  return kept.subarray(0, count);
}

function* filled({ vector, fill }: Filling, { bounds }: SortedGroups): Pausing<Vector> {
  for (let group = 1, clocked = 0, started = performance.now(); group < bounds.length; group++) {
    fill(bounds[group - 1], bounds[group]);
    if (bounds[group] - clocked < ROWS_BETWEEN_CLOCKS) continue;
    clocked = bounds[group];
    if (performance.now() - started < SLICE_MILLISECONDS) continue;
    yield;
    started = performance.now();
  }
  return vector;
}

function fillingOf(
  work: WindowWork & { kind: Exclude<WindowWork["kind"], "shift"> },
  groups: SortedGroups,
  keys: Vector[],
): Filling {
  if (work.kind === "aggregate") return framing(groups, work, keys[0]);
  if (work.kind === "session") return sessions(groups, OWN_ROW.reduce<Expr>(field, ROW), work.test);
  return work.kind === "rowNumber" ? rowNumbering(groups) : ranking(groups, keys, work.kind === "denseRank");
}

function* withWindows(transform: WindowTransform, { vector, order: sorted }: Input): Pausing<Input> {
  const at = (path: Path): Vector => path.reduce(childOf, vector);
  const order = sorted as Int32Array;
  const groups = { vector, type: transform.input, order, bounds: boundsOf((at(GROUP) as FixedVector).values, order) };
  const columns = new Map([["row", at(OWN_ROW)]]);
  for (const work of transform.columns) {
    const column =
      work.kind === "shift"
        ? shifted(groups, at(work.path), work.offset)
        : yield* filled(fillingOf(work, groups, transform.keys.map(at)), groups);
    columns.set(work.name, column);
    yield;
  }
  const kept = transform.limit === undefined ? order : firstOfEach(groups, transform.limit);
  return { vector: structOf(columns), length: kept.length, order: kept };
}

export function* windowed(
  transform: WindowTransform,
  inputs: Iterable<Input | undefined>,
): Generator<Input | undefined> {
  for (const input of inputs) yield input && (yield* withWindows(transform, input));
}
