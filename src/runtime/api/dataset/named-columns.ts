// The `{ name: lambda | column }` that `withColumns` and `groupBy` take.
import type { Encoder } from "../../encoder/encoder.ts";
import { apply, store } from "../../expression/build.ts";
import type { UserFunction } from "../../expression/nodes.ts";
import type { Typed } from "../../plan/nodes.ts";
import { pathTo } from "../../schema/path.ts";
import type { DataType } from "../../schema/types.ts";
import { isColumn, named, termOf } from "../dsl/column.ts";
import type { NamedTerm } from "../dsl/resolve.ts";
import type { Columns, Expression, Field, Met, Resolve } from "../dsl/types.ts";
import { resultType } from "./results.ts";
import type { Selectable } from "./shapes.ts";

type Lambda<T> = (row: T) => unknown;

export type NewColumns<T> = { readonly [name: string]: Lambda<T> | Expression<unknown, Met<T>> };

/** A key may also be a column's name. */
export type NamedKeys<T> = { readonly [name: string]: Lambda<T> | Selectable<T> };

/** The results of the lambdas in `Spec`, which are all that needs an encoder. */
export type Computed<Spec> = {
  -readonly [Name in keyof Spec as Spec[Name] extends Lambda<never> ? Name : never]: ResultOf<Spec[Name]>;
};

type ResultOf<Entry> = Entry extends (row: never) => infer Result ? Result : never;

export type ValueOf<T, Entry> = Entry extends (row: never) => infer Result
  ? Result
  : Resolve<Entry extends Expression<infer Value> ? Value : Field<Entry>, Columns<T>>;

/** What each entry of `Spec` gives on rows of type `T`. */
export type Named<T, Spec> = { -readonly [Name in keyof Spec]: ValueOf<T, Spec[Name]> };

export function isNamedColumns(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !isColumn(value);
}

/** A name that is computed when the program runs makes the results a record. */
function typeAmong(results: DataType, name: string, call: string): DataType {
  if (results.kind === "map") return results.value;
  const found = results.kind === "struct" ? results.fields.find((field) => field.name === name) : undefined;
  if (found) return found.type;
  throw new TypeError(`${call}'s encoder has no field ${JSON.stringify(name)}. It needs one for each lambda.`);
}

/** Checks `spec` now, and gives the way to its columns once the row is known. */
export function namedColumns<Results>(
  spec: unknown,
  encoder: Encoder<Results> | undefined,
  call: "withColumns" | "groupBy",
): (row: Typed) => NamedTerm[] {
  if (!isNamedColumns(spec)) throw new TypeError(`${call} takes an object, such as { late: (row) => row.delay > 15 }.`);
  const columns = Object.entries(spec).map(([name, entry]): ((row: Typed) => NamedTerm) => {
    if (typeof entry === "function") {
      const results = resultType(encoder, call);
      return (row) => {
        const type = typeAmong(results(row.type), name, call);
        return { name, type, value: store(apply(entry as UserFunction, row.value), type, pathTo("", name)) };
      };
    }
    if (!isColumn(entry) && (call === "withColumns" || typeof entry !== "string")) {
      throw new TypeError(
        `${call}'s ${JSON.stringify(name)} is not a lambda or a column, such as col(...) or lit(...).`,
      );
    }
    return (row) => {
      const { value, type } = termOf(named(entry), row);
      return { name, type, value: store(value, type, pathTo("", name)) };
    };
  });
  return (row) => columns.map((column) => column(row));
}
