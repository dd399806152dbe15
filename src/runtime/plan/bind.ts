import { bindExpr } from "../expression/bind.ts";
import type { Plan } from "./nodes.ts";
import { mapExpressions, mapInputs } from "./traverse.ts";

/** The first step of every action: the plan with its lambdas inlined, and their captured values as they are now. */
export function bindPlan(plan: Plan): Plan {
  return mapExpressions(mapInputs(plan, bindPlan), bindExpr);
}
