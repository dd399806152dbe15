import { conjuncts } from "../../expression/build.ts";
import { updated } from "../../expression/traverse.ts";
import { mapExpressions } from "../../plan/traverse.ts";
import { asCondition } from "../expression/conditions.ts";
import { simplify } from "../expression/simplify.ts";
import type { Rule } from "./rule.ts";

/** Folds constants, inlines names, and drops checks that cannot fail. */
export const simplifyExpressions: Rule = (plan) => {
  let simple = mapExpressions(plan, simplify);
  if (simple.kind === "filter" || simple.kind === "join") {
    simple = updated(simple, { condition: asCondition(simple.condition) });
  }
  return simple === plan ? undefined : simple;
};

/** Drops a filter that is always true. */
export const dropTrueFilter: Rule = (plan) =>
  plan.kind === "filter" && conjuncts(plan.condition).length === 0 ? plan.input : undefined;
