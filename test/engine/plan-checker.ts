// What no rewrite of a plan may break. `tuning.checkPlan` shows it each rule's and each pass's result.
import { rowPath } from "../../src/runtime/expression/paths.ts";
import { printExpr } from "../../src/runtime/expression/print.ts";
import { allNodes } from "../../src/runtime/expression/traverse.ts";
import { typeOf } from "../../src/runtime/expression/typing.ts";
import { inputsOf, perPlan } from "../../src/runtime/plan/inputs.ts";
import { rowType } from "../../src/runtime/plan/row-type.ts";
import { mapExpressions } from "../../src/runtime/plan/traverse.ts";
import { sameType } from "../../src/runtime/schema/compare.ts";
import { typeName } from "../../src/runtime/schema/describe.ts";

function readsMissingColumn(expr, scope) {
  if (expr.kind !== "field" || rowPath(expr) === undefined) return false;
  const of = typeOf(expr.of, scope);
  return (
    of?.kind === "struct" && !of.class && expr.name !== "length" && !of.fields.some(({ name }) => name === expr.name)
  );
}

/** The first fault in a node or beneath it. */
const faultOf = perPlan((plan) => {
  let fault = inputsOf(plan).map(faultOf).find(Boolean);
  mapExpressions(plan, (expr, scope) => {
    const missing = allNodes(expr).find((node) => readsMissingColumn(node, scope));
    if (missing) fault ??= `a ${plan.kind} reads ${printExpr(missing)}, which ${typeName(scope.row)} lacks`;
    return expr;
  });
  if (plan.kind === "union" && !plan.inputs.every((input) => sameType(rowType(input), rowType(plan))))
    fault ??= "the inputs of a union differ in type";
  return fault ?? "";
});

export function checkPlan(plan, before) {
  const [type, expected] = [rowType(plan), rowType(before)];
  if (!sameType(type, expected))
    throw new Error(`A rewrite changed the row type from ${typeName(expected)} to ${typeName(type)}.`);
  // A lambda may itself read a property that the rows lack, and get undefined.
  if (faultOf(plan) && !faultOf(before)) throw new Error(`After a rewrite, ${faultOf(plan)}.`);
}
