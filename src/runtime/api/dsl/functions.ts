import { toTimestamp as parseTimestamp } from "./cast.ts";
import * as choice from "./choice.ts";
import { type AnyColumn, Column, derive, named, termOf } from "./column.ts";
import * as scalar from "./scalar.ts";
import { parseSql } from "./sql/parser.ts";
import type {
  Absent,
  Alike,
  Asks,
  ColumnOf,
  Expression,
  Field,
  Has,
  NeedsOf,
  Nulls,
  Numeric,
  Operand,
  Present,
  Scalar,
  Unchecked,
  ValueOf,
  Widen,
} from "./types.ts";

/** A column, or its name. */
type Input<Kind> = string | ColumnOf<Kind>;
type AsColumn<C> = C extends string ? Expression<Field<C>, never> : C;

/** A column of `Value` that is null where the input `C` is, which must be of a `Kind`. */
type Applied<Value, C, Kind, More = never> = Column<
  Value | Nulls<ValueOf<AsColumn<C> | More>>,
  Asks<AsColumn<C>, Kind> | NeedsOf<More>
>;

/**
 * The column called `name`, or a nested field by its dotted path. It is checked against the row where it is used.
 *
 * @example people.filter(col("address.city").eq("Oslo"))
 */
export function col<Name extends string>(name: Name): Column<Field<Name>, Has<Name, unknown>, Name> {
  if (typeof name !== "string") throw new TypeError(`col takes a column's name, but got ${typeof name}.`);
  return named(name) as AnyColumn;
}

/** A column with the same value in every row. */
export function lit<V extends Scalar | Absent>(value: V): Column<Widen<V> | Nulls<V>, never> {
  return new Column((row) => termOf(value, row));
}

/**
 * A column from a SQL expression. Give `V` to type it.
 *
 * @example usage.select("uid", expr<number>("usage * 0.15").alias("cost"))
 * @clearset sql text
 */
export function expr<V = Unchecked>(text: string): Column<NoInfer<V>, never> {
  return new Column(parseSql(text));
}

type Result<O> = Present<ValueOf<O>> | Nulls<ValueOf<O>>;
type Either<V, O> = NeedsOf<O> | Alike<V, ValueOf<O>>;
type Branch<V> = [Extract<V, Scalar>] extends [never] ? Scalar | Absent | Expression : Operand<Extract<V, Scalar>>;

/** A choice that may go on. Until `otherwise` ends it, it is null where no condition holds. */
export type When<V, N> = Column<V | null, N> & MoreCases<V, N>;

export interface MoreCases<V, N> {
  when<C extends ColumnOf<boolean>, O extends Branch<V>>(
    condition: C,
    value: O,
  ): When<V | Result<O>, N | Asks<C, boolean> | Either<V, O>>;
  otherwise<O extends Branch<V>>(value: O): Column<V | Result<O>, N | Either<V, O>>;
}

function choiceOf(...cases: unknown[]): When<Unchecked, Unchecked> {
  return Object.assign(derive(choice.choose, ...cases, null), {
    when: (condition: unknown, value: unknown) => choiceOf(...cases, condition, value),
    otherwise: (value: unknown) => derive(choice.choose, ...cases, value),
  });
}

/** @example when(col("usage").gt(750), 0.15).when(col("usage").gt(0), 0.5).otherwise(0) */
export function when<C extends ColumnOf<boolean>, O extends Scalar | Absent | Expression>(
  condition: C,
  value: O,
): When<Result<O>, Asks<C, boolean> | NeedsOf<O>> {
  return choiceOf(condition, value);
}

type Last<Items> = Items extends readonly [...unknown[], infer Item] ? Item : null;

/**
 * The first value that is not null. A string is a value here, not a name.
 *
 * @example coalesce(col("nickname"), col("firstName"), "unknown")
 */
export function coalesce<O extends readonly (Scalar | Absent | Expression)[]>(
  ...values: O
): Column<Present<ValueOf<O[number]>> | Nulls<ValueOf<Last<O>>>, Either<ValueOf<Last<O>>, O[number]>> {
  return derive(choice.coalesce, ...values);
}

/** The year, in UTC, of a timestamp or of ISO text. */
export function year<C extends Input<Date | string>>(column: C): Applied<number, C, Date | string> {
  return derive(scalar.year, named(column));
}

/** The month, from 1 to 12, in UTC, of a timestamp or of ISO text. */
export function month<C extends Input<Date | string>>(column: C): Applied<number, C, Date | string> {
  return derive(scalar.month, named(column));
}

/** The day, from 1 to 31, in UTC, of a timestamp or of ISO text. */
export function dayOfMonth<C extends Input<Date | string>>(column: C): Applied<number, C, Date | string> {
  return derive(scalar.dayOfMonth, named(column));
}

/**
 * Parses text by a pattern, or as ISO without one. A time without a zone is UTC. Other text fails the action.
 *
 * @example toTimestamp(col("noted_date"), "dd-MM-yyyy HH:mm")
 */
export function toTimestamp<C extends Input<Date | string>>(
  column: C,
  pattern?: string,
): Applied<Date, C, Date | string> {
  return derive(parseTimestamp, named(column), ...(pattern === undefined ? [] : [pattern]));
}

export function lower<C extends Input<string>>(column: C): Applied<string, C, string> {
  return derive(scalar.lower, named(column));
}

export function upper<C extends Input<string>>(column: C): Applied<string, C, string> {
  return derive(scalar.upper, named(column));
}

type Sized = string | readonly unknown[] | ReadonlySet<unknown>;

/** The length of a string, in UTF-16 units, or of an array. */
export function length<C extends Input<Sized>>(column: C): Applied<number, C, Sized> {
  return derive(scalar.length, named(column));
}

/** Splits at each `separator`, which is plain text. */
export function split<C extends Input<string>>(column: C, separator: string): Applied<string[], C, string> {
  return derive(scalar.split, named(column), separator);
}

/**
 * As in SQL, `position` counts from 1, or from the end when negative. Without `length`, it takes the rest.
 *
 * @example substring(col("birthDate"), 1, 4)
 */
export function substring<C extends Input<string>, P extends Operand<number>, L extends Operand<number> = never>(
  column: C,
  position: P,
  length?: L,
): Applied<string, C, string, P | L> {
  return derive(scalar.substring, named(column), position, ...(length === undefined ? [] : [length]));
}

/**
 * Joins values as text. A string is a value here, not a name.
 *
 * @example concat(col("firstName"), " ", col("lastName"))
 */
export function concat<O extends readonly Operand<Scalar>[]>(
  ...values: O
): Column<string | Nulls<ValueOf<O[number]>>, Asks<O[number], Scalar>> {
  return derive(scalar.concat, ...values);
}

/** Rounds to `scale` decimal places. As in SQL, halves go away from zero. */
export function round<C extends Input<Numeric>>(column: C, scale = 0): Applied<number, C, Numeric> {
  return derive(scalar.round, named(column), scale);
}
