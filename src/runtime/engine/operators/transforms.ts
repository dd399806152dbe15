// What works on a whole morsel at once, ahead of a loop: windows, and the user's functions of a group's or a partition's rows.

import { locate } from "../../codegen/code.ts";
import { functionOf } from "../../codegen/expressions.ts";
import { iterable } from "../../codegen/flat-map.ts";
import type { Measured } from "../../codegen/fragment.ts";
import { DECODED_AT_ONCE, rowReader, rowsReader } from "../../codegen/row-reader.ts";
import { storeFunction } from "../../encoder/store.ts";
import type { Path, Placed, Site } from "../../expression/nodes.ts";
import type { DataType, Field, StructType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { FixedVector, Input } from "../../vector/batch.ts";
import { childOf, nullsOf, valuesBatch } from "../../vector/vectors.ts";
import { type QuantilesTransform, quantilesOfGroups } from "./quantiles.ts";
import { type WindowTransform, windowed } from "./windows.ts";

export type Transform = FunctionTransform | QuantilesTransform | WindowTransform;

type FunctionTransform = (
  | { readonly kind: "mapGroups"; readonly sides: number; readonly flat: boolean }
  | { readonly kind: "mapPartitions" }
) &
  Placed &
  Measured & {
    /** The types of the rows that it gets and gives. */
    readonly input: DataType;
    readonly type: DataType;
    readonly at?: Site;
    /** A limit follows, so each result is made only when it is asked for. */
    readonly isOnDemand?: true;
  };

/** A morsel's rows, which can be read more than once. `undefined` is a chance to pause, among them and among the results. */
type Inputs = () => Iterable<Input | undefined>;

/** Adjacent rows of one group. */
interface Group {
  readonly id: number;
  readonly key: unknown;
  readonly sides: unknown[][];
}

/** Reads rows as `inGroups` and the sort leave them. Only the values are decoded, and a key once for its group. */
function groupReader(type: DataType, count: number): (input: Input) => Generator<Group> {
  const paths = [["key"], ...Array.from({ length: count }, (_, side) => [`${side}`, "value"])].map((path) => [
    "row",
    ...path,
  ]);
  const typeAt = (path: Path): DataType =>
    path.reduce((of, name) => ((of as StructType).fields.find((field) => field.name === name) as Field).type, type);
  const decoders = paths.map((path) => rowsReader(typeAt(path)));
  const [starts, picked] = [new Int32Array(DECODED_AT_ONCE), new Int32Array(DECODED_AT_ONCE)];
  return function* ({ vector, length, order = Int32Array.from({ length }, (_, row) => row) }) {
    const ids = (["row", "group"].reduce(childOf, vector) as FixedVector).values;
    const decode = (column: number, rows: Int32Array): unknown[] =>
      decoders[column]({ vector: paths[column].reduce(childOf, vector), length: rows.length, order: rows });
    for (let from = 0; from < length; from += DECODED_AT_ONCE) {
      const rows = order.subarray(from, Math.min(length, from + DECODED_AT_ONCE));
      let groups = 0;
      for (let at = 0; at < rows.length; at++)
        if (at === 0 || ids[rows[at]] !== ids[rows[at - 1]]) starts[groups++] = at;
      const firsts = starts.slice(0, groups).map((at) => rows[at]);
      // By side, its values, and how many of them come before each group.
      const sides = paths.slice(1).map((path, side) => {
        const nulls = nullsOf(path.slice(0, -1).reduce(childOf, vector));
        const bounds = new Int32Array(groups + 1);
        let kept = 0;
        for (let at = 0, group = 0; at < rows.length; at++) {
          if (group < groups && at === starts[group]) group++;
          if (!nulls?.[rows[at]]) picked[kept++] = rows[at];
          bounds[group] = kept;
        }
        return { values: decode(side + 1, picked.subarray(0, kept)), bounds };
      });
      for (const [group, key] of decode(0, firsts).entries()) {
        const own = sides.map(({ values, bounds }) => values.slice(bounds[group], bounds[group + 1]));
        yield { id: ids[firsts[group]] as number, key, sides: own };
      }
    }
  };
}

const PAUSE = Symbol("pause");
const SLICE_MILLISECONDS = 5;

/** Batches of valid rows. It takes few at first, since a limit may want no more and a function may be slow. */
function* inBatches(items: Iterable<unknown>, { at, isOnDemand }: FunctionTransform): Generator<Input | undefined> {
  let [rows, most, started]: [unknown[], number, number] = [[], 1, performance.now()];
  try {
    for (const item of items) {
      if (item !== PAUSE && rows.push(item) < most) continue;
      const isQuick = performance.now() - started < SLICE_MILLISECONDS;
      if (item !== PAUSE && !isOnDemand) most = isQuick ? Math.min(most * 4, DECODED_AT_ONCE) : Math.ceil(most / 2);
      yield rows.length > 0 ? valuesBatch(rows) : undefined;
      [rows, started] = [[], performance.now()];
    }
  } catch (error) {
    if (rows.length > 0) yield valuesBatch(rows);
    throw locate(error, at);
  }
  if (rows.length > 0) yield valuesBatch(rows);
}

export function transformerOf(transform: Transform): (inputs: Inputs) => Iterable<Input | undefined> {
  if (transform.kind === "window") return (inputs) => windowed(transform, inputs());
  return transform.kind === "quantiles" ? quantilesOfGroups(transform) : callerOf(transform);
}

function callerOf(transform: FunctionTransform): (inputs: Inputs) => Iterable<Input | undefined> {
  const [fn, store] = [functionOf(transform), storeFunction(transform.type, "")];
  let decode: ReturnType<typeof rowReader> | undefined;
  let readGroups: ReturnType<typeof groupReader> | undefined;
  const countDecoded = ({ length }: Input): unknown =>
    transform.node !== undefined && use(`${transform.node} decoded`, length);

  function* ofPartition(inputs: Inputs): Generator<unknown> {
    decode ??= rowReader(transform.input);
    const rows = {
      *[Symbol.iterator]() {
        for (const input of inputs()) {
          if (input === undefined) continue;
          countDecoded(input);
          yield* decode?.(input) ?? [];
        }
      },
    };
    for (const item of iterable(fn(rows), "mapPartitions")) yield store(item);
  }

  function* ofGroups(inputs: Inputs, count: number, flat: boolean): Generator<unknown> {
    let group: Group | undefined;
    let paused = performance.now();
    function* results(): Generator<unknown> {
      if (group === undefined) return;
      const result = fn(group.key, ...group.sides);
      if (!flat) yield store(result);
      else for (const item of iterable(result, count > 1 ? "cogroup" : "flatMapGroups")) yield store(item);
      if (performance.now() - paused < SLICE_MILLISECONDS) return;
      yield PAUSE;
      paused = performance.now();
    }
    for (const input of inputs()) {
      yield PAUSE;
      if (input === undefined) continue;
      countDecoded(input);
      readGroups ??= groupReader(transform.input, count);
      for (const next of readGroups(input)) {
        if (group?.id === next.id) {
          for (const [side, values] of next.sides.entries()) group.sides[side].push(...values);
          continue;
        }
        yield* results();
        group = next;
      }
    }
    yield* results();
  }

  return (inputs) =>
    inBatches(
      transform.kind === "mapGroups" ? ofGroups(inputs, transform.sides, transform.flat) : ofPartition(inputs),
      transform,
    );
}
