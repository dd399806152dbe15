import { allOf, conjuncts, disjuncts, logical } from "../../expression/build.ts";
import { sameExpr } from "../../expression/equal.ts";
import type { Expr } from "../../expression/nodes.ts";
import { rowScope, type Scope } from "../../expression/scope.ts";
import { hasClosure } from "../../expression/traverse.ts";
import { canThrow } from "../../expression/typing.ts";
import { pairType } from "../../plan/row-type.ts";
import { scopeOver } from "../../plan/traverse.ts";
import type { Rule } from "./rule.ts";

/** `a === b` is also `b === a`. */
function isSameTest(a: Expr, b: Expr): boolean {
  const isEquality = a.kind === "call" && (a.name === "===" || a.name === "==");
  return sameExpr(a, b) || (isEquality && sameExpr({ ...a, args: a.args.toReversed() }, b));
}

function factored(test: Expr, scope: Scope): Expr[] {
  const cases = disjuncts(test).map(conjuncts);
  if (cases.length < 2 || hasClosure(test)) return [test];
  const isIn = (tests: readonly Expr[], part: Expr): boolean => tests.some((other) => isSameTest(part, other));
  const common = cases[0].filter((part) => !canThrow(part, scope) && cases.every((tests) => isIn(tests, part)));
  if (common.length === 0) return [test];
  const rests = cases.map((tests) => tests.filter((part) => !isIn(common, part)));
  if (rests.some((tests) => tests.length === 0)) return common;
  return [...common, rests.map(allOf).reduce((left, right) => logical("||", left, right))];
}

/** `(k && a) || (k && b)` becomes `k && (a || b)`, so that `k` can move, or become a join's key. */
export const factorCommonTests: Rule = (plan) => {
  if (plan.kind !== "filter" && plan.kind !== "join") return undefined;
  const scope = plan.kind === "join" ? rowScope(pairType(plan)) : scopeOver(plan.input);
  const tests = conjuncts(plan.condition);
  const better = tests.flatMap((test) => factored(test, scope));
  return better.every((test, index) => test === tests[index]) ? undefined : { ...plan, condition: allOf(better) };
};
