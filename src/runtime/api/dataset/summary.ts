import { array, literal, object } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Backend } from "../../plan/backend.ts";
import { bindPlan } from "../../plan/bind.ts";
import type { Plan } from "../../plan/nodes.ts";
import { hasAnyEffects } from "../../plan/traverse.ts";
import { DOUBLE, isNumber, isScalar, orAbsent, STRING, structType } from "../../schema/build.ts";
import { typeName } from "../../schema/describe.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import { col } from "../dsl/functions.ts";
import { columnsIn, type NamedTerm } from "../dsl/resolve.ts";
import { invoke, isNumeric, type Term } from "../dsl/term.ts";
import { localBackend } from "../local-backend.ts";
import { aggregatePlan } from "./aggregate-plan.ts";
import { avg, count, countDistinct, max, min, quantile, stddev } from "./aggregates.ts";
import type { Query } from "./query.ts";
import { fetchedFrom, project, rowOf, scan } from "./rows.ts";

/** What `describe` says of one column. The fields from `mean` on are null unless it holds numbers. */
export interface ColumnSummary {
  column: string;
  type: string;
  /** The number of values that are not null. */
  count: number;
  nulls: number;
  distinct: number;
  /** A number for numbers. Text for strings, bigints, booleans and Dates, and null for what is nested. */
  min: number | string | null;
  max: number | string | null;
  mean: number | null;
  stddev: number | null;
  p25: number | null;
  median: number | null;
  p75: number | null;
}

function summaryType(): StructType {
  const extreme: DataType = { kind: "mixed", members: [DOUBLE, STRING], absent: "null" };
  const typed = (type: DataType, ...names: (keyof ColumnSummary)[]) => names.map((name) => ({ name, type }));
  return structType([
    ...typed(STRING, "column", "type"),
    ...typed(DOUBLE, "count", "nulls", "distinct"),
    ...typed(extreme, "min", "max"),
    ...typed(orAbsent(DOUBLE, "null"), "mean", "stddev", "p25", "median", "p75"),
  ]);
}

const SUMMARY = /* @__PURE__ */ summaryType();

function aggregatesOf(column: NamedTerm): object {
  const { name, type } = column;
  return {
    count: count(col(name).isNotNull()),
    nulls: count(col(name).isNull()),
    distinct: countDistinct(name),
    ...(isScalar(type) && type.kind !== "binary" && { min: min(name), max: max(name) }),
    ...(isNumeric(column) && {
      mean: avg(name),
      stddev: stddev(name),
      p25: quantile(name, 0.25),
      median: quantile(name, 0.5),
      p75: quantile(name, 0.75),
    }),
  };
}

function numberOrText(term: Term): Expr {
  if (isNumber(term.type) || term.type.kind === "string") return term.value;
  return invoke(term.type.kind === "timestamp" ? "Date#toISOString" : "String", term).value;
}

/** The rows for `columns`, from one aggregate, whose result comes through `fetch`. */
function summariesOf(input: Plan, columns: readonly NamedTerm[], fetch = (totals: Plan) => totals): Plan {
  const aggregates = columns.flatMap((column, index) =>
    Object.entries(aggregatesOf(column)).map(([name, aggregate]) => [`${name} ${index}`, aggregate]),
  );
  const totals = fetch(aggregatePlan(input, [], rowOf(input), Object.fromEntries(aggregates)));
  const results = new Map(columnsIn(rowOf(totals)).map((result) => [result.name, result]));
  const rows = columns.map((column, index) => {
    const labels: Record<string, string> = { column: column.name, type: typeName(column.type) };
    return object(
      SUMMARY.fields.map(({ name }) => {
        const result = results.get(`${name} ${index}`);
        return [name, result ? numberOrText(result) : literal(labels[name] ?? null)];
      }),
    );
  });
  if (rows.length === 1) return project(totals, { value: rows[0], type: SUMMARY });
  return { kind: "flatMap", input: totals, values: array(rows), type: SUMMARY };
}

/** One column at a time takes the least memory, and lets its distinct values spill. A function with effects must run once. */
function summaryPlan(input: Plan, backend: Backend): Plan {
  const columns = columnsIn(rowOf(input));
  if (columns.length === 0) return scan({ kind: "table", table: { type: SUMMARY, batches: [] } }, SUMMARY);
  if (backend !== localBackend) return summariesOf(input, columns, fetchedFrom(backend));
  if (columns.length === 1 || hasAnyEffects(bindPlan(input))) return summariesOf(input, columns);
  return { kind: "union", inputs: columns.map((column) => summariesOf(input, [column])) };
}

/** Spark works out the figures, but their rows are local: it has no column for both numbers and text. */
export const summary = (query: Query): Query => query.moveTo(localBackend, (plan) => summaryPlan(plan, query.backend));
