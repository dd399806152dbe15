/*
 * `col("salary")` is written before anyone knows the row. So a column's type holds markers where its value depends on
 * the row, which `Resolve` fills in, and a union of `Needs`, each of which the row must meet.
 */

// biome-ignore lint/suspicious/noExplicitAny: a DataFrame is the way to opt out of static checks
export type Unchecked = any;

/** A row whose columns are known only when the program runs. */
export type Row = { [column: string]: Unchecked };

export type Absent = null | undefined;
export type Numeric = number | bigint;
export type Scalar = Numeric | string | boolean | Date;

/** Stands for the type of the column `Name`. */
export interface Field<Name> {
  readonly columnName: Name;
  readonly exact: true;
}

/** Stands for the primitive under the column `Name`: without null, brand or literal. */
export interface Widened<Name> {
  readonly columnName: Name;
}

/** Stands for `null` if the column `Name` can be absent, and for nothing otherwise. */
export interface NullIf<Name> {
  readonly nullIf: Name;
}

/** Stands for `null` where there may be no rows to aggregate. */
export interface NullIfEmpty {
  readonly nullIfEmpty: true;
}

export type Marker = Widened<string> | NullIf<string>;

/** A demand on the row type. `Needs<A>` is assignable to `Needs<B>` when every `B` is an `A`. */
export interface Needs<Fields> {
  readonly row: (row: Fields) => void;
}

/** What types alone see of a column. */
export interface Expression<Value = unknown, Demands = unknown, Name = string> {
  readonly "~column": { readonly value: Value; readonly needs: Demands; readonly name: Name };
}

export type Opaque = Scalar | Uint8Array | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;
type KeysOfEach<T> = T extends unknown ? keyof T : never;
type FieldOfEach<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : null) : never;
type Merged<T> = { [Key in KeysOfEach<T>]: FieldOfEach<T, Key> };
export type Ordinals = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22];
type Items<T> = { [I in keyof T & keyof Ordinals & `${number}` as `_${Ordinals[I]}`]: T[I] };
type Data<T> = { [Key in keyof T as T[Key] extends (...args: never) => unknown ? AnyOnly<T[Key], Key> : Key]: T[Key] };
type AnyOnly<T, Then> = 0 extends 1 & T ? Then : never;

/** The flat columns of a row type: `value` for what is no struct, `_1` and `_2` for a tuple, a union's merged fields. */
export type Columns<T> = [T] extends [readonly unknown[]]
  ? number extends T["length"]
    ? { value: T }
    : Items<T>
  : [T] extends [object]
    ? [T] extends [Opaque]
      ? { value: T }
      : [KeysOfEach<T>] extends [keyof T]
        ? Data<T>
        : Merged<T>
    : { value: T };

/** The name of one of a row type's columns. `keyof T` is for generic code, which cannot work out `Columns<T>`. */
export type ColumnName<T> = (keyof Columns<T> | keyof T) & string;

/** The demands that rows of type `T` meet. A DataFrame meets them all. */
export type Met<T> = Needs<string extends keyof T ? never : Required<Columns<T>>> | Needs<T>;

type Nested<Name, Value> = Name extends `${infer Head}.${infer Rest}`
  ? { [Key in Head]?: Nested<Rest, Value> | Absent }
  : { [Key in Name & string]?: Value };

/** Asks for a column, or for a nested field by its dotted path. A name that is no literal is checked at run time. */
export type Has<Name extends string, Value> = string extends Name
  ? never
  : Name extends `${string}.${string}`
    ? Needs<{ [Key in Name]: Value } | Nested<Name, Value>>
    : Needs<{ [Key in Name]: Value }>;

/** Asks that whichever columns `Value` stands for hold a `Kind`. */
export type Holds<Value, Kind> = 0 extends 1 & Value
  ? never
  : Value extends Widened<infer Name extends string>
    ? Has<Name, Kind | Absent>
    : never;

type Lookup<R, Name> = Name extends keyof R
  ? R[Name]
  : Name extends `${infer Head}.${infer Rest}`
    ? Lookup<NonNullable<Lookup<R, Head>>, Rest> | NullOf<Lookup<R, Head>>
    : Unchecked;

export type NullOf<T> = 0 extends 1 & T ? never : T extends Absent ? null : never;

export type Widen<T> = 0 extends 1 & T
  ? T
  : T extends number
    ? number
    : T extends string
      ? string
      : T extends bigint
        ? bigint
        : T extends boolean
          ? boolean
          : NonNullable<T>;

/** Fills in the markers of `Value` from the columns `R`. */
export type Resolve<Value, R, IfEmpty = never> = 0 extends 1 & Value
  ? Value
  : Value extends Field<infer Name>
    ? Lookup<R, Name>
    : Value extends Widened<infer Name>
      ? Widen<Lookup<R, Name>>
      : Value extends NullIf<infer Name>
        ? NullOf<Lookup<R, Name>>
        : Value extends NullIfEmpty
          ? IfEmpty
          : Value;

/** The part of `Value` that says whether it can be null. */
export type Nulls<Value> = 0 extends 1 & Value
  ? never
  : Value extends Field<infer Name>
    ? NullIf<Name>
    : Value extends NullIf<string>
      ? Value
      : NullOf<Value>;

/** The rest of `Value`. */
export type Present<Value> = 0 extends 1 & Value
  ? Value
  : Value extends Widened<infer Name>
    ? Widened<Name>
    : Value extends NullIf<string>
      ? never
      : Widen<Value>;

/** A column whose values are of a `Kind`, or may prove to be. */
export type ColumnOf<Kind> = Expression<Kind | Absent | Marker>;

/** A column or a plain value. */
export type Operand<Kind> = Kind | null | ColumnOf<Kind>;

export type ValueOf<O> = O extends Expression<infer Value> ? Value : O;
export type NeedsOf<O> = O extends Expression<unknown, infer Demands> ? Demands : never;

/** What an operand asks of the row, where it must be of a `Kind`. */
export type Asks<O, Kind> = NeedsOf<O> | Holds<ValueOf<O>, Kind>;

/** What `Value` can be compared with. */
export type Comparable<Value> = Value extends Numeric
  ? Numeric
  : Value extends Widened<string>
    ? Scalar
    : Value extends Scalar
      ? Widen<Value>
      : never;

type BothHold<A extends string, B extends string, Kind> = Kind extends [infer K]
  ? { [Key in A | B]: K | Absent }
  : never;

type AlikeColumns<A extends string, B extends string> = string extends A | B
  ? never
  : [Extract<A | B, `${string}.${string}`>] extends [never]
    ? Needs<BothHold<A, B, [Numeric] | [string] | [boolean] | [Date]>>
    : never;

/** Asks that two values can be compared. */
export type Alike<A, B> = 0 extends 1 & (A | B)
  ? never
  : A extends Absent | NullIf<string>
    ? never
    : B extends Absent | NullIf<string>
      ? never
      : A extends Widened<infer Left extends string>
        ? B extends Widened<infer Right extends string>
          ? AlikeColumns<Left, Right>
          : Holds<A, Comparable<B>>
        : Holds<B, Comparable<A>>;

/** The names of the columns of `T` that hold a `Kind`. */
type NamesOf<R, Kind> = { [Key in keyof R]-?: R[Key] extends Kind | Absent ? Key : never }[keyof R];

/** A column that `filter` takes on rows of type `T`. */
export type Condition<T> = Expression<
  boolean | Absent | NullIf<string> | Widened<NamesOf<Columns<T>, boolean> | `${string}.${string}`>,
  Met<T>
>;
