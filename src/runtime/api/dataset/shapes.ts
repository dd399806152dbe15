/* The row types that relational operations give. */

import type { JoinType } from "../../plan/nodes.ts";
import type { SortOrder } from "../dsl/column.ts";
import type {
  Absent,
  ColumnName,
  Columns,
  Expression,
  Field,
  Met,
  NullOf,
  Opaque,
  Ordinals,
  Resolve,
  Row,
} from "../dsl/types.ts";

/** Shows as one object in the editor. */
export type Flat<T> = { -readonly [Key in keyof T]: T[Key] } & {};

type Without<T, Names> = { [Key in keyof T as Exclude<Key, Names>]: T[Key] };

/** A name, a dotted path into a column, or a column that rows of type `T` can give. */
export type Selectable<T> = ColumnName<T> | `${ColumnName<T>}.${string}` | Expression<unknown, Met<T>>;

export type SortKey<T> = Selectable<T> | ((row: T) => unknown) | SortOrder<T, Met<T>>;

type LastPart<Name> = Name extends `${string}.${infer Rest}` ? LastPart<Rest> : Name;
type NameIn<R, Name> = Name extends keyof R
  ? Name
  : Name extends `${keyof R & string}.${string}`
    ? LastPart<Name>
    : Name;
type NameOf<R, C> = NameIn<R, C extends Expression<unknown, unknown, infer Name> ? Name : C> & string;
type TypeOf<R, C> = Resolve<C extends Expression<infer Value> ? Value : Field<C>, R>;
type IsUntyped<R, C> = string extends NameOf<R, C> ? true : 0 extends 1 & TypeOf<R, C> ? true : false;
type Untyped<R, C> = C extends unknown ? (IsUntyped<R, C> extends true ? Row : never) : never;
type OrUnknown<T> = [T] extends [never] ? unknown : T;

type Picked<R, C extends Expression | string> = {
  [Each in C as Each extends string & keyof R
    ? never
    : IsUntyped<R, Each> extends true
      ? never
      : NameOf<R, Each>]: TypeOf<R, Each>;
} & (string extends keyof R ? unknown : Pick<R, C & keyof R>) &
  OrUnknown<Untyped<R, C>>;

/** With a column of unknown name or type, the result takes any name, as a DataFrame does. */
export type Selected<T, C extends Expression | string> = Flat<
  Picked<Columns<T>, Exclude<C, "*">> & ("*" extends C ? Columns<T> : unknown)
>;

export type WithColumn<T, Name extends string, Value> = string extends keyof T | Name
  ? Row
  : Flat<Without<Columns<T>, Name> & { [Key in Name]: Resolve<Value, Columns<T>> }>;

export type Renamed<T, From, To extends string> = string extends keyof T | To
  ? Row
  : Flat<{ [Key in keyof Columns<T> as Key extends From ? To : Key]: Columns<T>[Key] }>;

export type Dropped<T, Names> = Flat<Without<Columns<T>, Names>>;

type OrNull<T, Type, When> = Type extends When ? T | null : T;

export type Paired<L, R, Type> = [Type] extends ["semi" | "anti"]
  ? L
  : [OrNull<L, Type, "right" | "full">, OrNull<R, Type, "left" | "full">];

type IsStruct<T> = [T] extends [readonly unknown[] | Opaque] ? false : [T] extends [object] ? true : false;
type EachVariant<T, Names> = T extends unknown ? Without<Columns<T>, Names> : never;
type Kept<T, Names> = IsStruct<T> extends true ? EachVariant<T, Names> : Without<Columns<T>, Names>;

/** `{ ...row, ...added }`. `Added` stays outside the conditions, so that generic code can read it. */
export type Extended<T, Added> = Flat<Kept<T, keyof Added> & Added>;

type FieldsNotNull<T, Names> = T extends unknown
  ? [Names] extends [keyof T]
    ? Flat<Without<T, Names> & { [Key in Names]: NonNullable<T[Key]> }>
    : never
  : never;
type ItemsNotNull<T, Names> = {
  [I in keyof T]: `_${Ordinals[I & keyof Ordinals] & number}` extends Names ? NonNullable<T[I]> : T[I];
};

/** The rows of `T` that have a value in the columns `Names`. */
export type WithoutNulls<T, Names> = string extends keyof T
  ? T
  : IsStruct<T> extends true
    ? FieldsNotNull<T, Names>
    : "value" extends keyof Columns<T>
      ? NonNullable<T>
      : ItemsNotNull<T, Names>;

/** `Name`, or the compiler's error message if rows of type `T` have such a column. */
export type FreeName<T, Name extends string> = string extends keyof T
  ? Name
  : Name extends keyof Columns<T>
    ? `${Name} is already a column: choose another name`
    : Name;

export type JoinedAs<L, Name extends string, R, Type> = string extends Name
  ? Row
  : Extended<L, { [Key in Name]: OrNull<R, Type, "left"> }>;

type Side<R, Names, Type, When> = Type extends When
  ? { [Key in Exclude<keyof R, Names>]: Exclude<R[Key], Absent> | null }
  : Without<R, Names>;

type Keys<L, R, Names, Type> = Type extends "full"
  ? { [Key in Names & keyof L & keyof R]: NonNullable<L[Key] | R[Key]> | NullOf<L[Key] | R[Key]> }
  : Type extends "right"
    ? Pick<R, Names & keyof R>
    : Pick<L, Names & keyof L>;

export type Joined<L, R, Names, Type extends JoinType> = Type extends "semi" | "anti"
  ? L
  : string extends keyof L | keyof R
    ? Row
    : Flat<
        Keys<Columns<L>, Columns<R>, Names, Type> &
          Side<Columns<L>, Names, Type, "right" | "full"> &
          Side<Columns<R>, Names, Type, "left" | "full">
      >;
