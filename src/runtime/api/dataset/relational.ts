import { apply, ROW, store } from "../../expression/build.ts";
import type { Expr, UserFunction } from "../../expression/nodes.ts";
import type { Plan, SortKey, Typed } from "../../plan/nodes.ts";
import { isColumn, named, termOf } from "../dsl/column.ts";
import { testOf } from "../dsl/logic.ts";
import { columnsIn, findByName, type NamedTerm } from "../dsl/resolve.ts";
import { parseSql } from "../dsl/sql/parser.ts";
import { nameOf } from "../dsl/term.ts";
import { checkDistinctNames, project, record, rowOf } from "./rows.ts";

function columnOrName(row: Typed, column: unknown, call: string): NamedTerm {
  if (typeof column !== "string" && !isColumn(column)) {
    const hint =
      typeof column === "function"
        ? " For a function, use map, withColumns({ name: fn }) or groupBy({ name: fn })."
        : "";
    throw new TypeError(`${call} takes columns and their names, but got ${typeof column}.${hint}`);
  }
  const term = termOf(named(column), row);
  return { ...term, name: nameOf(term) };
}

/** The columns that `select` or `groupBy` was given. */
export function selection(row: Typed, columns: readonly unknown[], call: string): NamedTerm[] {
  const all = columnsIn(row);
  const isStar = (column: unknown): boolean => column === "*" && !all.some(({ name }) => name === "*");
  return columns.flatMap((column) => (isStar(column) ? all : columnOrName(row, column, call)));
}

/** Stored as a lambda's result is, so that both give one plan. */
function reshape(input: Plan, columns: readonly NamedTerm[], call: string): Plan {
  checkDistinctNames(
    columns.map((column) => column.name),
    call,
    "Give each a name of its own.",
  );
  const { value, type } = record(columns);
  return project(input, { value: store(value, type), type });
}

export function select(input: Plan, columns: readonly unknown[]): Plan {
  if (columns.length === 0) throw new TypeError("select needs at least one column.");
  return reshape(input, selection(rowOf(input), columns, "select"), "select");
}

export function withColumn(input: Plan, name: string, column: unknown): Plan {
  if (!isColumn(column)) throw new TypeError("withColumn takes a name and a column, such as col(...) or lit(...).");
  const columns = columnsIn(rowOf(input));
  const index = columns.findIndex((other) => other.name === name);
  columns[index < 0 ? columns.length : index] = { ...termOf(column, rowOf(input)), name };
  return reshape(input, columns, "withColumn");
}

export function rename(input: Plan, from: string, to: string): Plan {
  const columns = columnsIn(rowOf(input));
  const renamed = findByName(columns, from);
  const result = columns.map((column) => (column === renamed ? { ...column, name: to } : column));
  return reshape(input, result, "withColumnRenamed");
}

export function renameAll(input: Plan, names: readonly string[]): Plan {
  const columns = columnsIn(rowOf(input));
  if (names.length !== columns.length) {
    throw new RangeError(`toDF was given ${names.length} names for ${columns.length} columns. Name each, or none.`);
  }
  const renamed = columns.map((column, index) => ({ ...column, name: names[index] }));
  return reshape(input, renamed, "toDF");
}

export function drop(input: Plan, names: readonly string[]): Plan {
  const columns = columnsIn(rowOf(input));
  const dropped = names.map((name) => findByName(columns, name));
  const kept = columns.filter((column) => !dropped.includes(column));
  return reshape(input, kept, "drop");
}

function conditionOf(row: Typed, condition: unknown): Expr {
  if (typeof condition === "function") return apply(condition as UserFunction, ROW);
  if (typeof condition === "string") return testOf("filter", parseSql(condition)(row));
  if (isColumn(condition)) return testOf("filter", termOf(condition, row));
  throw new TypeError(`filter takes a function, a column or a SQL string, but got ${typeof condition}.`);
}

export function filter(input: Plan, condition: unknown): Plan {
  return { kind: "filter", input, condition: conditionOf(rowOf(input), condition) };
}

function sortKey(row: Typed, order: unknown): SortKey {
  const hasDirection = typeof order === "object" && order !== null && "descending" in order && "key" in order;
  const [key, descending] = hasDirection ? [order.key, order.descending === true] : [order, false];
  const value =
    typeof key === "function" ? apply(key as UserFunction, row.value) : columnOrName(row, key, "orderBy").value;
  return { value, descending };
}

/** Without keys, it sorts by the whole row. */
export function sortKeys(row: Typed, orders: readonly unknown[]): SortKey[] {
  return orders.length > 0 ? orders.map((order) => sortKey(row, order)) : [{ value: row.value, descending: false }];
}

export function sort(input: Plan, orders: readonly unknown[]): Plan {
  return { kind: "sort", input, keys: sortKeys(rowOf(input), orders) };
}

/** Without names, it compares whole rows. */
export function dropDuplicates(input: Plan, names: readonly string[]): Plan {
  const row = rowOf(input);
  const columns = [...new Set(names)].map((name) => ({ ...columnOrName(row, name, "dropDuplicates"), name }));
  const { value, type } = columns.length === 0 ? row : columns.length === 1 ? columns[0] : record(columns);
  return { kind: "distinct", input, key: { value, type } };
}
