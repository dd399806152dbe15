import { allOf, conditional, conjuncts, literal } from "../../expression/build.ts";
import { isNeverObject, isPrimitive } from "../../expression/builtins/builtin.ts";
import { commonType } from "../../expression/common-type.ts";
import { sameExpr } from "../../expression/equal.ts";
import type { Call, Expr } from "../../expression/nodes.ts";
import { assuming, type Scope } from "../../expression/scope.ts";
import { canThrow, typeOf } from "../../expression/typing.ts";
import { isIntact } from "../../expression/validity.ts";
import type { Join, JoinKey, Plan } from "../../plan/nodes.ts";
import { scopeOver } from "../../plan/traverse.ts";
import { onOwnRow, type Side, sideOf } from "./join-sides.ts";
import { type Rule, splitAtClosure } from "./rule.ts";

interface Operand {
  readonly value: Expr;
  readonly scope: Scope;
  readonly isGuarded: boolean;
}

/** The tests that every row of `plan` is known to have passed. */
function passedTests(plan: Plan): readonly Expr[] {
  if (plan.kind === "scan") return plan.filters;
  return plan.kind === "filter" ? [...passedTests(plan.input), plan.condition] : [];
}

/**
 * A key is computed for every row of its side. So one that can throw needs the earlier tests of that side as its guard,
 * unless it is the first thing that the condition computes.
 */
function operand(join: Join, side: Side, written: Expr, earlier: readonly Expr[]): Operand | undefined {
  const scope = scopeOver(join[side]);
  const value = onOwnRow(written);
  const isFirst = earlier.length === 0 && join.keys.length === 0;
  if (isFirst || !canThrow(value, assuming(scope, allOf(passedTests(join[side])), true))) {
    return { value, scope, isGuarded: false };
  }
  const guards = earlier.filter((test) => sideOf(test) === side).map(onOwnRow);
  const guarded = conditional(allOf(guards), value, literal(null));
  return canThrow(guarded, scope) ? undefined : { value: guarded, scope, isGuarded: true };
}

/** `isExact` is false where the key matches more pairs than the test, which must then stay. */
function keyOf(join: Join, test: Call, earlier: readonly Expr[]): { key: JoinKey; isExact: boolean } | undefined {
  const [left, right] = (["left", "right"] as const).map((side) => {
    const written = test.args.find((arg) => sideOf(arg) === side);
    return written && operand(join, side, written, earlier);
  });
  if (left === undefined || right === undefined) return undefined;
  const [a, b] = [typeOf(left.value, left.scope), typeOf(right.value, right.scope)];
  const type = commonType([a, b]);
  if (!a || !b || !type || !(test.name === "===" ? isNeverObject : isPrimitive)(type)) return undefined;
  const nullsMatch = !test.propagatesNull && a.absent !== undefined && b.absent !== undefined;
  // Keys have one null, where `===` has two.
  const mergesNulls = nullsMatch && test.name === "===" && type.absent === "both";
  const isExact = !mergesNulls && [left, right].every((side) => !side.isGuarded && isIntact(side.value, side.scope));
  return { key: { left: left.value, right: right.value, type, nullsMatch, nanMatches: false }, isExact };
}

/** An equality between the two sides, ahead of any closure, becomes a key of a hash join. */
export const extractJoinKeys: Rule = (plan) => {
  if (plan.kind !== "join") return undefined;
  const tests = conjuncts(plan.condition);
  for (const [index, test] of splitAtClosure(tests)[0].entries()) {
    if (test.kind !== "call" || (test.name !== "===" && test.name !== "==")) continue;
    const found = keyOf(plan, test, tests.slice(0, index));
    if (found === undefined) continue;
    const { key, isExact } = found;
    const isKnown = plan.keys.some(({ left, right }) => sameExpr(left, key.left) && sameExpr(right, key.right));
    if (isKnown) continue;
    return {
      ...plan,
      keys: [...plan.keys, key],
      condition: isExact ? allOf(tests.toSpliced(index, 1)) : plan.condition,
    };
  }
  return undefined;
};
