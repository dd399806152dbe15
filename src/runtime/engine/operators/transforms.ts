// What works on a whole morsel at once, ahead of a loop: the user's functions of a group's or a partition's rows.
import { locate } from "../../codegen/code.ts";
import { functionOf } from "../../codegen/expressions.ts";
import { iterable } from "../../codegen/flat-map.ts";
import type { Measured } from "../../codegen/fragment.ts";
import { DECODED_AT_ONCE, rowReader } from "../../codegen/row-reader.ts";
import { storeFunction } from "../../encoder/store.ts";
import type { Placed, Site } from "../../expression/nodes.ts";
import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { Input } from "../../vector/batch.ts";
import { valuesBatch } from "../../vector/vectors.ts";

export type Transform = (
  | { readonly kind: "mapGroups"; readonly sides: number; readonly flat: boolean }
  | { readonly kind: "mapPartitions" }
) &
  Placed &
  Measured & {
    /** The types of the rows that it gets and gives. */
    readonly input: DataType;
    readonly type: DataType;
    readonly at?: Site;
  };

/** A morsel's rows, which can be read more than once. `undefined` is a chance to pause, among them and among the results. */
type Inputs = () => Iterable<Input | undefined>;

/** As `inGroups` and the sort leave it. */
interface Member {
  readonly row: {
    readonly group: number;
    readonly key: unknown;
    readonly [side: number]: { readonly value: unknown } | null;
  };
}

const PAUSE = Symbol("pause");
const SLICE_MILLISECONDS = 5;

/** Batches of valid rows. It takes few at first, since a limit may want no more and a function may be slow. */
function* inBatches(items: Iterable<unknown>, at: Site | undefined): Generator<Input | undefined> {
  let [rows, most, started]: [unknown[], number, number] = [[], 1, performance.now()];
  try {
    for (const item of items) {
      if (item !== PAUSE && rows.push(item) < most) continue;
      const isQuick = performance.now() - started < SLICE_MILLISECONDS;
      if (item !== PAUSE) most = isQuick ? Math.min(most * 4, DECODED_AT_ONCE) : Math.ceil(most / 2);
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
  const [fn, decode, store] = [functionOf(transform), rowReader(transform.input), storeFunction(transform.type, "")];
  const countDecoded = ({ length }: Input): unknown =>
    transform.node !== undefined && use(`${transform.node} decoded`, length);

  function* ofPartition(inputs: Inputs): Generator<unknown> {
    const rows = {
      *[Symbol.iterator]() {
        for (const input of inputs()) {
          if (input === undefined) continue;
          countDecoded(input);
          yield* decode(input);
        }
      },
    };
    for (const item of iterable(fn(rows), "mapPartitions")) yield store(item);
  }

  function* ofGroups(inputs: Inputs, count: number, flat: boolean): Generator<unknown> {
    let group: { id: number; key: unknown; sides: unknown[][] } | undefined;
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
      for (const { row } of decode(input) as Iterable<Member>) {
        if (group?.id !== row.group) {
          yield* results();
          group = { id: row.group, key: row.key, sides: Array.from({ length: count }, () => []) };
        }
        const side = row[0] ? 0 : 1;
        group.sides[side].push(row[side]?.value);
      }
    }
    yield* results();
  }

  return (inputs) =>
    inBatches(
      transform.kind === "mapGroups" ? ofGroups(inputs, transform.sides, transform.flat) : ofPartition(inputs),
      transform.at,
    );
}
