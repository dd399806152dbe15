// Where the order of rows cannot be seen. Joins beneath such a node may give their rows in any order.
import { field } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { rowPath } from "../../expression/paths.ts";
import { children } from "../../expression/traverse.ts";
import { canThrow, typeOf } from "../../expression/typing.ts";
import type { Aggregate, AggregateFunction, Plan } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { expressionsOf, scopeOver } from "../../plan/traverse.ts";
import { isScalar } from "../../schema/build.ts";
import type { Estimates } from "./estimates.ts";
import { translated } from "./passed-filters.ts";

/** Whether a node with one input throws for no row. Otherwise the order decides which row's error is seen. */
export const isSafe = (plan: Plan & { input: Plan }): boolean =>
  !expressionsOf(plan).some((expr) => canThrow(expr, scopeOver(plan.input)));

/** Whether values of `expr` that compare as equal are the same. 0 and -0 are not, so the first of them is what counts. */
export function isSameWhenEqual(expr: Expr, input: Plan, estimates: Estimates): boolean {
  if (expr.kind === "object" || expr.kind === "array")
    return children(expr).every((part) => isSameWhenEqual(part, input, estimates));
  const type = typeOf(expr, scopeOver(input));
  if (type?.kind === "struct")
    return type.fields.every(({ name }) => isSameWhenEqual(field(expr, name), input, estimates));
  if (type === undefined || !isScalar(type)) return false;
  if (type.kind !== "double" && type.kind !== "float") return true;
  const isCount =
    (expr.kind === "call" && /^Date#get(?!Timezone)/.test(expr.name)) ||
    (expr.kind === "literal" && !Object.is(expr.value, -0));
  return isCount || estimates(input).column(expr)?.statistics.lacksNegativeZero === true;
}

/** The aggregates that no order of their inputs can change, rounding aside. */
export const COMMUTATIVE: readonly AggregateFunction["kind"][] = [
  "count",
  "sum",
  "avg",
  "stddev",
  "variance",
  "corr",
  "quantile",
  "countDistinct",
];

/** Whether each group's result, rounding aside, is the same whatever the order of its rows. */
export function isCommutative(plan: Aggregate, estimates: Estimates): boolean {
  const isSame = (expr: Expr): boolean => isSameWhenEqual(expr, plan.input, estimates);
  const commutes = ({ function: of }: Aggregate["aggregates"][number]): boolean =>
    of.kind === "min" || of.kind === "max" ? isSame(of.input.value) : COMMUTATIVE.includes(of.kind);
  return isSafe(plan) && plan.aggregates.every(commutes) && plan.keys.every(({ value }) => isSame(value));
}

/** Whether no two rows of `plan` agree on all of `keys`, so that sorting by them leaves no ties. */
export function areUnique(keys: readonly Expr[], plan: Plan): boolean {
  if (plan.kind === "filter" || plan.kind === "sort") return areUnique(keys, plan.input);
  if (plan.kind === "project")
    return areUnique(
      keys.map((key) => translated(key, plan.value, rowType(plan.input))),
      plan.input,
    );
  if (plan.kind !== "aggregate") return false;
  const paths = keys.flatMap((key) => (key.kind === "array" ? key.items : [key])).map(rowPath);
  return plan.keys.every(({ name }) => paths.some((path) => path?.length === 1 && path[0] === name));
}
