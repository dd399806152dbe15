import { type Encoder, encoderType } from "../../encoder/encoder.ts";
import type { Typed } from "../../plan/nodes.ts";
import { type CastTypes, cast } from "./cast.ts";
import { convertColumn } from "./convert.ts";
import { and, isNotNullTest, isNullTest, not, or } from "./logic.ts";
import { between, calculate, compare, isIn } from "./operators.ts";
import { resolveName } from "./resolve.ts";
import { contains, endsWith, startsWith } from "./scalar.ts";
import { constantTerm, type Term } from "./term.ts";
import type {
  Alike,
  Asks,
  ColumnOf,
  Comparable,
  Expression,
  Holds,
  NeedsOf,
  Nulls,
  Numeric,
  Operand,
  Present,
  Scalar,
  Unchecked,
  ValueOf,
} from "./types.ts";

/** A column of `Value` that is null where `V` or the operand `O` is, and needs both to be of a `Kind`. */
type Combined<Value, V, N, O, Kind> = Column<Value | Nulls<V | ValueOf<O>>, N | Holds<V, Kind> | Asks<O, Kind>>;

type Compared<V, N, O> = Column<
  boolean | Nulls<V | ValueOf<O>>,
  N | NeedsOf<O> | Holds<V | ValueOf<O>, Scalar> | Alike<V, ValueOf<O>>
>;

/** A plain number or bigint says which of the two the other operand is. */
type NumberKind<O> = [O] extends [Expression] ? Numeric : [O] extends [bigint] ? bigint : number;
type Calculated<V, N, O> = Combined<
  [O] extends [Expression] ? Present<V | ValueOf<O>> : NumberKind<O>,
  V,
  N,
  O,
  NumberKind<O>
>;

type Peer<V> = Operand<0 extends 1 & V ? Scalar : Comparable<V>>;

/** A sort key with its direction, from `asc` or `desc`. */
export interface SortOrder<T = unknown, N = never, Value = Unchecked> {
  readonly key: unknown;
  readonly descending: boolean;
  readonly "~order"?: { readonly row: (row: T) => void; readonly needs: N; readonly value: Value };
}

const RESOLVE: unique symbol = Symbol.for("clearset.column");

/** Fits whichever value, needs and name a signature states. */
export type AnyColumn = Column<Unchecked, Unchecked, Unchecked>;

/**
 * An expression over a row's columns, with SQL's rules for null. Its type records which columns it needs.
 *
 * @example people.filter(col("salary").gt(80000).and(col("lastName").startsWith("J")))
 */
export class Column<V = Unchecked, N = Unchecked, Name = string> implements Expression<V, N, Name> {
  declare readonly "~column": { readonly value: V; readonly needs: N; readonly name: Name };
  readonly [RESOLVE]: (row: Typed) => Term;

  constructor(resolve: (row: Typed) => Term) {
    this[RESOLVE] = resolve;
  }

  /** Equal, by value. Null on either side gives null: use `isNull` to test for it. */
  eq<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare("===", a, b), this, other);
  }

  neq<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare("!==", a, b), this, other);
  }

  gt<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare(">", a, b), this, other);
  }

  gte<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare(">=", a, b), this, other);
  }

  lt<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare("<", a, b), this, other);
  }

  lte<O extends Peer<V>>(other: O): Compared<V, N, O> {
    return derive((a, b) => compare("<=", a, b), this, other);
  }

  /** Both ends are included. */
  between<Low extends Peer<V>, High extends Peer<V>>(low: Low, high: High): Compared<V, N, Low | High> {
    return derive(between, this, low, high);
  }

  /** @example col("state").isIn("CA", "OR") */
  isIn<O extends readonly Peer<V>[]>(...values: O): Compared<V, N, O[number]>;
  isIn<O extends Peer<V>>(values: readonly O[] | ReadonlySet<O>): Compared<V, N, O>;
  isIn(...values: unknown[]): AnyColumn {
    const items = values.flatMap((value) => (value instanceof Set ? [...value] : value));
    return new Column((row) =>
      isIn(
        termOf(this, row),
        items.map((item) => termOf(item, row)),
      ),
    );
  }

  /** True for `undefined` too. */
  isNull(): Column<boolean, N> {
    return derive(isNullTest, this);
  }

  isNotNull(): Column<boolean, N> {
    return derive(isNotNullTest, this);
  }

  and<O extends Operand<boolean>>(this: ColumnOf<boolean>, other: O): Combined<boolean, V, N, O, boolean> {
    return derive(and, this, other);
  }

  or<O extends Operand<boolean>>(this: ColumnOf<boolean>, other: O): Combined<boolean, V, N, O, boolean> {
    return derive(or, this, other);
  }

  not(this: ColumnOf<boolean>): Combined<boolean, V, N, never, boolean> {
    return derive(not, this);
  }

  plus<O extends Operand<Numeric>>(this: ColumnOf<Numeric>, other: O): Calculated<V, N, O> {
    return derive((a, b) => calculate("+", a, b), this, other);
  }

  minus<O extends Operand<Numeric>>(this: ColumnOf<Numeric>, other: O): Calculated<V, N, O> {
    return derive((a, b) => calculate("-", a, b), this, other);
  }

  times<O extends Operand<Numeric>>(this: ColumnOf<Numeric>, other: O): Calculated<V, N, O> {
    return derive((a, b) => calculate("*", a, b), this, other);
  }

  /** Always gives a number. Dividing by zero gives Infinity or NaN, as in JavaScript. */
  div<O extends Operand<Numeric>>(this: ColumnOf<Numeric>, other: O): Combined<number, V, N, O, Numeric> {
    return derive((a, b) => calculate("/", a, b), this, other);
  }

  startsWith<O extends Operand<string>>(this: ColumnOf<string>, prefix: O): Combined<boolean, V, N, O, string> {
    return derive(startsWith, this, prefix);
  }

  endsWith<O extends Operand<string>>(this: ColumnOf<string>, suffix: O): Combined<boolean, V, N, O, string> {
    return derive(endsWith, this, suffix);
  }

  contains<O extends Operand<string>>(this: ColumnOf<string>, part: O): Combined<boolean, V, N, O, string> {
    return derive(contains, this, part);
  }

  /**
   * Converts the values. One that does not convert, or is out of range, fails the action.
   *
   * @example col("temp").cast("int")
   */
  cast<To extends keyof CastTypes>(type: To): Column<CastTypes[To] | Nulls<V>, N, Name> {
    return derive((term) => cast(term, type), this);
  }

  /** Names the column, for `select` and `groupBy`. */
  alias<As extends string>(name: As): Column<V, N, As> {
    return derive((term) => ({ ...term, name }), this);
  }

  /**
   * States the type of a DataFrame's column, which is checked when the plan is built. Nulls stay.
   *
   * @example df.agg({ top: max(col("price").as<number>()) })
   * @clearset supply encoder
   */
  as<T>(this: Expression<unknown>, encoder?: Encoder<T>): Column<T, N, Name> {
    return derive((term) => (encoder ? convertColumn(term, encoderType(encoder)) : term), this);
  }

  asc(): SortOrder<unknown, N> {
    return { key: this, descending: false };
  }

  desc(): SortOrder<unknown, N> {
    return { key: this, descending: true };
  }
}

export function isColumn(value: unknown): value is AnyColumn {
  return typeof value === "object" && value !== null && RESOLVE in value;
}

/** Resolves a column, or a plain value. */
export function termOf(operand: unknown, row: Typed): Term {
  return isColumn(operand) ? operand[RESOLVE](row) : constantTerm(operand);
}

/** A column, where a string is a column's name. */
export function named(column: unknown): unknown {
  return typeof column === "string" ? new Column((row) => resolveName(row, column)) : column;
}

export function derive(operation: (...terms: Term[]) => Term, ...operands: unknown[]): AnyColumn {
  return new Column((row) => operation(...operands.map((operand) => termOf(operand, row))));
}
