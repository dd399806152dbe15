import { ROW } from "../expression/build.ts";
import { type Need, narrowType, narrowValue, needOf, needOfPaths } from "../expression/needs.ts";
import type { Expr } from "../expression/nodes.ts";
import { isPlace } from "../expression/paths.ts";
import { mapItems, updated } from "../expression/traverse.ts";
import { rewriteUp } from "../plan/inputs.ts";
import type { AggregateFunction, Plan, Typed } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import { mapAggregateFunctions } from "../plan/windows.ts";

function narrowed(input: Typed, need: Need): Typed {
  const type = isPlace(input.value) ? narrowType(input.type, need) : input.type;
  return updated(input, { value: narrowValue(input.value, input.type, type), type });
}

function narrowAggregator(fold: AggregateFunction): AggregateFunction {
  if (fold.kind !== "aggregator") return fold;
  const isInput = (expr: Expr): boolean => expr.kind === "variable" && expr.name === "right";
  return updated(fold, { input: narrowed(fold.input, needOf(fold.reduce, "all", isInput)) });
}

function narrowInputs(plan: Plan): Plan {
  if (plan.kind === "mapGroups") {
    const sides = mapItems(plan.sides, (side, i) =>
      updated(side, { value: narrowed(side.value, needOfPaths(plan.reads?.[i])) }),
    );
    return updated(plan, { sides });
  }
  if (plan.kind === "mapPartitions") {
    const row = narrowed({ value: ROW, type: rowType(plan.input) }, needOfPaths(plan.reads));
    return row.value === ROW ? plan : { ...plan, input: { kind: "project", input: plan.input, ...row } };
  }
  return mapAggregateFunctions(plan, narrowAggregator);
}

/** Gives group functions, partition functions and aggregators only the fields that they read, so the rest can be pruned. */
export const narrowFunctionInputs = (plan: Plan): Plan => rewriteUp(plan, narrowInputs);
