import type { Expr, Path, Placed, Site } from "../expression/nodes.ts";
import type { DataType } from "../schema/types.ts";
import type { Table } from "../vector/batch.ts";
import type { FileSource } from "./source.ts";

export type Source =
  | FileSource
  | { readonly kind: "table"; readonly table: Table }
  /** Numbers from `start`, up to but not including `end`. */
  | { readonly kind: "range"; readonly start: number; readonly end: number }
  /** Decoded rows from elsewhere, such as Spark, fetched anew for each action. */
  | {
      readonly kind: "stream";
      readonly name: string;
      readonly open: (signal: AbortSignal | undefined) => AsyncIterable<readonly unknown[]>;
    }
  /** Rows that only the Dataset's own backend can read. */
  | { readonly kind: "remote"; readonly name: string; readonly relation: unknown };

export interface Scan {
  readonly kind: "scan";
  readonly source: Source;
  /** The source's row type, less the fields, at any depth, that nothing reads. Those that `filters` read stay. */
  readonly type: DataType;
  /** Tests without closures, in order. One may run ahead of its turn only if it cannot throw. */
  readonly filters: readonly Expr[];
  /** A hint that no more rows than this are needed, after `filters`. A `limit` node still enforces it. */
  readonly limit?: number;
}

/** Keeps the rows for which `condition` is truthy. */
export interface Filter {
  readonly kind: "filter";
  readonly input: Plan;
  readonly condition: Expr;
}

/** Replaces each row by `value`, which is a valid `type`: it holds a `store` wherever that is not proved. */
export interface Project {
  readonly kind: "project";
  readonly input: Plan;
  readonly value: Expr;
  readonly type: DataType;
}

/** Replaces each row by the items of the iterable `values`, each stored as `type`. */
export interface FlatMap {
  readonly kind: "flatMap";
  readonly input: Plan;
  readonly values: Expr;
  readonly type: DataType;
}

/** Calls `fn(rows)` once for each partition, and stores the items of the iterable that it returns as `type`. */
export interface MapPartitions extends Placed {
  readonly kind: "mapPartitions";
  readonly input: Plan;
  /** The only paths that `fn` reads of each row, where that is proved. The optimizer narrows `input` to them. */
  readonly reads?: readonly Path[];
  readonly type: DataType;
  readonly at?: Site;
}

/** An expression whose result is a valid `type`. */
export interface Typed {
  readonly value: Expr;
  readonly type: DataType;
}

export type AggregateFunction =
  /** Counts rows. */
  | { readonly kind: "count" }
  /** These skip absent inputs. With none left, `countDistinct` gives 0, the collectors give [], and the rest `null`. */
  | {
      readonly kind:
        | ("sum" | "avg" | "min" | "max" | "stddev" | "variance" | "countDistinct")
        | ("collectList" | "collectSet" | "first" | "last");
      readonly input: Typed;
    }
  | { readonly kind: "quantile"; readonly input: Typed; readonly fraction: number }
  /** The input of `corr` is `{ x, y }`, and of the others `{ key, row }`. They also skip an absent `x`, `y` or `key`. */
  | { readonly kind: "corr" | "minBy" | "maxBy"; readonly input: Typed }
  /** `combine` reads the variables `left` and `right`, and gives a valid `input.type`. No rows give `null`. */
  | { readonly kind: "reduce"; readonly input: Typed; readonly combine: Expr }
  /**
   * `reduce` reads the variables `left` (a buffer) and `right` (an input); `merge`, two buffers by the same names;
   * `finish`, `left` alone, and gives a valid output. Buffers are live objects, stored as `buffer` only to travel or spill.
   */
  | {
      readonly kind: "aggregator";
      readonly input: Typed;
      readonly buffer: DataType;
      readonly zero: Expr;
      readonly reduce: Expr;
      readonly merge: Expr;
      readonly finish: Expr;
    };

export interface GroupKey extends Typed {
  readonly name: string;
}

export interface AggregateColumn {
  readonly name: string;
  readonly function: AggregateFunction;
  readonly type: DataType;
}

/** Gives one object for each group, in order of first appearance: its keys, then its aggregates. No keys give one row. */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: Plan;
  readonly keys: readonly GroupKey[];
  readonly aggregates: readonly AggregateColumn[];
}

export interface GroupedInput {
  readonly input: Plan;
  readonly key: Typed;
  readonly value: Typed;
}

/** Calls `fn(key, ...valuesOfEachSide)` for each key, and stores its result as `type`; if `flat`, its result's items. */
export interface MapGroups extends Placed {
  readonly kind: "mapGroups";
  /** One side, or two for `cogroup`. */
  readonly sides: readonly GroupedInput[];
  /** For each side, the only paths that `fn` reads of each value, where that is proved. The optimizer narrows `sides`. */
  readonly reads?: readonly (readonly Path[] | undefined)[];
  readonly flat: boolean;
  readonly type: DataType;
  readonly at?: Site;
}

export type JoinType = "inner" | "left" | "right" | "full" | "semi" | "anti";

/** Each expression reads its own side's row. They compare by value, and -0 equals 0. */
export interface JoinKey {
  readonly left: Expr;
  readonly right: Expr;
  /** A type that holds both sides' values. */
  readonly type: DataType;
  readonly nullsMatch: boolean;
  readonly nanMatches: boolean;
}

/**
 * Gives `[left, right]`, with `null` for a missing side; "semi" and "anti" give the left row. A pair matches when its
 * `keys` do and `condition`, whose row is the pair, is truthy. Rows come in left order, each with its matches in right
 * order, and unmatched right rows come last.
 */
export interface Join {
  readonly kind: "join";
  readonly left: Plan;
  readonly right: Plan;
  readonly joinType: JoinType;
  /** Only on a "left" join: each left row takes just its first match. */
  readonly takesFirst?: true;
  readonly keys: readonly JoinKey[];
  readonly condition: Expr;
}

/** Keeps the first row for each value of `key`. */
export interface Distinct {
  readonly kind: "distinct";
  readonly input: Plan;
  readonly key: Typed;
}

/** Ascending, absent values come first and NaN last; tuples, arrays and objects compare part by part. */
export interface SortKey {
  /** Its type is not always known: a closure's is not. */
  readonly value: Expr;
  readonly descending: boolean;
}

/** A stable sort; with `limit`, only its first rows. */
export interface Sort {
  readonly kind: "sort";
  readonly input: Plan;
  readonly keys: readonly SortKey[];
  readonly limit?: number;
}

/** Which rows of its group an aggregate takes for one row. All but "group" end at that row. */
export type WindowFrame =
  | { readonly kind: "group" }
  | { readonly kind: "running" }
  | { readonly kind: "rows"; readonly count: number }
  /** Those whose first sort key, a Date or a Day, is less than this far from the row's, or is absent as the row's is. */
  | { readonly kind: "time"; readonly milliseconds: number };

export type WindowFunction =
  | { readonly kind: "rowNumber" | "rank" | "denseRank" }
  /** The input of the row that is `offset` places on, or null. */
  | { readonly kind: "shift"; readonly input: Typed; readonly offset: number }
  /** One more than the number of times that `test`, whose row is `[row before, row]`, has been truthy. */
  | { readonly kind: "session"; readonly test: Expr }
  | { readonly kind: "aggregate"; readonly of: AggregateFunction; readonly frame: WindowFrame };

export interface WindowColumn {
  readonly name: string;
  readonly function: WindowFunction;
  readonly type: DataType;
}

/** Gives `{ row, ...columns }`: group by group, in order of first appearance, and each group stably sorted by `order`. */
export interface Window {
  readonly kind: "window";
  readonly input: Plan;
  /** Without one, all rows are one group. */
  readonly key?: Typed;
  readonly order: readonly SortKey[];
  /** Keeps only the first rows of each group. A node that has one has no columns. */
  readonly limit?: number;
  readonly columns: readonly WindowColumn[];
}

export interface Limit {
  readonly kind: "limit";
  readonly input: Plan;
  readonly count: number;
}

/** Keeps each row with probability `fraction`, decided by `seed` and the row's position alone. */
export interface Sample {
  readonly kind: "sample";
  readonly input: Plan;
  readonly fraction: number;
  readonly seed: number;
}

/** Cuts the rows, in order, into `count` partitions. Without `shuffle` it only merges neighbours. */
export interface Repartition {
  readonly kind: "repartition";
  readonly input: Plan;
  readonly count: number;
  readonly shuffle: boolean;
}

/** The rows of each input in turn. All have one row type. */
export interface Union {
  readonly kind: "union";
  readonly inputs: readonly Plan[];
}

/** Each node gives a sequence of values of one type, its rows, which need not be structs. */
export type Plan =
  | Scan
  | Filter
  | Project
  | FlatMap
  | MapPartitions
  | Aggregate
  | MapGroups
  | Join
  | Distinct
  | Sort
  | Window
  | Limit
  | Sample
  | Repartition
  | Union;

/** One handler for each kind of node, so that a missing case is a type error. */
export type PlanTable<Context extends unknown[], Result> = {
  readonly [Kind in Plan["kind"]]: (plan: Extract<Plan, { kind: Kind }>, ...context: Context) => Result;
};

export function dispatchPlan<Context extends unknown[], Result>(
  table: PlanTable<Context, Result>,
  plan: Plan,
  ...context: Context
): Result {
  return (table[plan.kind] as (plan: Plan, ...context: Context) => Result)(plan, ...context);
}
