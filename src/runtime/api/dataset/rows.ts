import { apply, ROW, store } from "../../expression/build.ts";
import type { Expr, UserFunction } from "../../expression/nodes.ts";
import type { Backend } from "../../plan/backend.ts";
import type { Plan, Source, Typed } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { structType } from "../../schema/build.ts";
import { columnsOf } from "../../schema/columns.ts";
import { sameType } from "../../schema/compare.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { convertRow } from "../dsl/convert.ts";
import { columnsIn, type NamedTerm } from "../dsl/resolve.ts";

export const rowOf = (plan: Plan): Typed => ({ value: ROW, type: rowType(plan) });
export const scan = (source: Source, type: DataType): Plan => ({ kind: "scan", source, type, filters: [] });
export const project = (input: Plan, { value, type }: Typed): Plan => ({ kind: "project", input, value, type });

/** A local scan of the rows that another backend gives for a plan. */
export const fetchedFrom =
  (backend: Backend) =>
  (plan: Plan): Plan =>
    scan({ kind: "stream", name: "Spark", open: (signal) => backend.rows(plan, { signal }) }, rowType(plan));

/** The result of a user's function, checked as a `type`. */
export function stored(type: DataType, fn: UserFunction, ...args: Expr[]): Typed {
  return { value: store(apply(fn, ...args), type), type };
}

export function checkDistinctNames(names: readonly string[], call: string, remedy: string): void {
  const seen = new Set<string>();
  const repeated = new Set(names.filter((name) => seen.size === seen.add(name).size));
  if (repeated.size === 0) return;
  const listed = [...repeated].map((name) => JSON.stringify(name)).join(", ");
  throw new Error(`${call} would give more than one column called ${listed}. ${remedy}`);
}

/** A plain object of these columns. */
export function record(columns: readonly NamedTerm[]): Typed {
  const marked = columns.map((column) => ({ column, mark: column.optional && { optional: column.optional } }));
  return {
    value: { kind: "object", entries: marked.map(({ column: { name, value }, mark }) => ({ name, value, ...mark })) },
    type: structType(marked.map(({ column: { name, type }, mark }) => ({ name, type, ...mark }))),
  };
}

/** The rows as plain objects of their columns, as files and DataFrames hold them. */
export function flatten(plan: Plan): Plan {
  const row = rowOf(plan);
  return sameType(row.type, columnsOf(row.type)) ? plan : project(plan, record(columnsIn(row)));
}

/** The rows as `type`, from the columns of the same names. */
export function bindRow(plan: Plan, type: DataType): Plan {
  const value = convertRow(rowOf(plan), type);
  return value === ROW && sameType(rowType(plan), type) ? plan : project(plan, { value, type });
}

/** Rows of `type` from a source that holds only flat columns. */
export function typedRows(type: DataType, source: (columns: StructType) => Plan): Plan {
  return bindRow(source(columnsOf(type)), type);
}
