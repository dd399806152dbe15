import { allOf, conjuncts } from "../../expression/build.ts";
import { costOf } from "../../expression/cost.ts";
import { exprKey } from "../../expression/equal.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Scope } from "../../expression/scope.ts";
import { canThrow } from "../../expression/typing.ts";
import { scopeOver } from "../../plan/traverse.ts";
import { type Rule, splitWhile } from "./rule.ts";

function cheapestFirst(tests: readonly Expr[], scope: Scope): Expr[] {
  const ordered: Expr[] = [];
  for (let rest = tests; rest.length > 0; ) {
    const [safe, after] = splitWhile(rest, (test) => !canThrow(test, scope));
    const distinct = new Map(safe.map((test) => [exprKey(test), test]));
    ordered.push(...[...distinct.values()].sort((a, b) => costOf(a) - costOf(b)), ...after.slice(0, 1));
    rest = after.slice(1);
  }
  return ordered;
}

/** Runs cheap tests first, and a repeated one once. One that can throw, as a closure can, stays, and none passes it. */
export const orderFiltersByCost: Rule = (plan) => {
  if (plan.kind !== "scan" && plan.kind !== "filter") return undefined;
  const tests = plan.kind === "scan" ? plan.filters : conjuncts(plan.condition);
  const ordered = cheapestFirst(tests.flatMap(conjuncts), scopeOver(plan));
  if (ordered.length === tests.length && ordered.every((test, index) => test === tests[index])) return undefined;
  return plan.kind === "scan" ? { ...plan, filters: ordered } : { ...plan, condition: allOf(ordered) };
};
