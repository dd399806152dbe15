import type { Expr } from "../../expression/nodes.ts";
import { rowPath } from "../../expression/paths.ts";
import { hasClosure, hasGuard } from "../../expression/traverse.ts";
import { rowType } from "../../plan/row-type.ts";
import { callsClosure, mapExpressions } from "../../plan/traverse.ts";
import { sameType } from "../../schema/compare.ts";
import { beneath, type Rule } from "./rule.ts";

function copiesEachField(value: Expr): boolean {
  const isColumn = (part: Expr, name: string | undefined): boolean => {
    const path = rowPath(part);
    return path?.length === 1 && path[0] === name;
  };
  if (value.kind === "array") return value.items.every((item, index) => isColumn(item, String(index)));
  return value.kind === "object" && value.entries.every((entry) => isColumn(entry.value, entry.name));
}

/** Drops a projection that gives each row back as it was. */
export const dropIdentityProject: Rule = (plan) => {
  if (plan.kind !== "project" || (plan.value.kind !== "row" && !copiesEachField(plan.value))) return undefined;
  return sameType(plan.type, rowType(plan.input)) ? plan.input : undefined;
};

/** Folds a projection into the projection or aggregate above it. A closure stays where it is, on either side. */
export const collapseProjections: Rule = (plan) => {
  if (plan.kind !== "project" && plan.kind !== "aggregate") return undefined;
  const { input } = plan;
  if (input.kind !== "project" || hasGuard(input.value) || hasClosure(input.value) || callsClosure(plan))
    return undefined;
  let fits = true;
  const merged = mapExpressions(plan, (expr, scope) => {
    // The steps of a fold read variables, not the row.
    const moved = scope.variables ? expr : beneath(input, expr);
    fits &&= moved !== undefined;
    return moved ?? expr;
  }) as typeof plan;
  return fits ? { ...merged, input: input.input } : undefined;
};
