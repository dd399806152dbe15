import type { Expr, Site } from "../expression/nodes.ts";
import type { AggregateFunction, GroupKey, JoinKey, JoinType, SortKey, Typed } from "../plan/nodes.ts";
import type { DataType } from "../schema/types.ts";
import type { Batch } from "../vector/batch.ts";
import type { KeyTable } from "../vector/keys/key-table.ts";

/** A hash table of 32-bit integers, in shared WebAssembly memory. */
export interface IntegerTable {
  readonly memory: { readonly buffer: ArrayBufferLike };
  readonly bytes: number;
}

/** A join's right side, ready to be probed. */
export interface JoinTable {
  readonly type: DataType;
  readonly rows: Batch;
  readonly keys: KeyTable;
  /** Where it is given, it numbers the keys instead. */
  readonly integers?: IntegerTable;
  /** By key id, the first row with that key. */
  readonly firsts: Int32Array;
  /** Whether each row's key has the row's own number as its id. */
  readonly idsAreRows?: boolean;
  /** By row, the next one with the same key, or -1. Left out when no key repeats. */
  readonly nexts?: Int32Array;
  /** By row, 1 once it has matched. Only for joins that give the rows that never do. */
  readonly matched?: Uint8Array;
}

export type KeyPart = Omit<JoinKey, "left" | "right"> & { readonly value: Expr };

export interface Probe {
  readonly kind: "probe";
  readonly joinType: JoinType;
  readonly keys: readonly KeyPart[];
  readonly condition: Expr;
  readonly table: JoinTable;
  /** Whether an earlier pass has left the id of each row's key in `ids`. */
  readonly isLookedUp?: true;
  readonly type: DataType;
}

/** One thing that a loop does with each row. */
export type Step =
  | { readonly kind: "filter"; readonly condition: Expr }
  | { readonly kind: "project"; readonly value: Expr; readonly type: DataType }
  | { readonly kind: "flatMap"; readonly values: Expr; readonly type: DataType; readonly at?: Site }
  | Probe
  /** Gives `{ row, id }`, with the id of the row's key in `table`, or -1 if the key matches nothing. */
  | { readonly kind: "identify"; readonly keys: readonly KeyPart[]; readonly table: KeyTable }
  /** Gives a 32-bit hash of `key`. */
  | { readonly kind: "hash"; readonly key: Typed }
  | { readonly kind: "limit"; readonly count: number; readonly perTask?: true }
  | { readonly kind: "sample"; readonly fraction: number; readonly seed: number }
  /** Drops some of the rows that cannot be among the first `count` by `key`. With `ties`, later keys break them. */
  | { readonly kind: "contend"; readonly key: SortKey; readonly count: number; readonly ties: boolean }
  /** Gives `{ row, ...keys }`. A key whose type is binary becomes bytes that order as its value does. */
  | { readonly kind: "sortKeys"; readonly keys: readonly GroupKey[] };

type Folding = Extract<AggregateFunction, { kind: "reduce" | "aggregator" }>;

/** What a group keeps of its rows. An aggregate is one or more of these, and an expression over them. */
export type Accumulator =
  /** Counts the rows where `input`, if it is given, is present. */
  | { readonly kind: "count"; readonly input?: Typed }
  | {
      readonly kind: "sum" | "bigSum" | "least" | "greatest" | "earliest" | "latest" | "moments" | "list" | "set";
      readonly input: Typed;
    }
  | Folding;

/** Gives `{ key, ...carried, state0, state1, ... }` for each group, in order of first appearance. */
export interface GroupsSink {
  readonly kind: "groups";
  /** Without one, all rows are one group. */
  readonly key?: Typed;
  /** Taken from the group's first row. */
  readonly carried: readonly GroupKey[];
  /** Computed once a row. It is the row of the accumulators' inputs. */
  readonly inputs: Typed;
  readonly accumulators: readonly Accumulator[];
  /** Whether the rows are themselves the results of such a sink, whose states are to be merged. */
  readonly merges: boolean;
  /** Whether it may stop looking keys up, and leave each row as a group, once they turn out hardly to repeat. */
  readonly mayGiveUp?: boolean;
}

/** Where a loop's rows end up. */
export type SinkSpec =
  | { readonly kind: "columns"; readonly type: DataType }
  /** Decoded values. */
  | { readonly kind: "rows" }
  | GroupsSink;

/** Everything that becomes one loop. It is plain data unless it holds a closure, a class or a recursive type. */
export interface Fragment {
  /** The type of the rows that come in. */
  readonly type: DataType;
  readonly steps: readonly Step[];
  readonly sink: SinkSpec;
}
