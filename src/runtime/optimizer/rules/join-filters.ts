import { allOf, conjuncts } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { assuming, type Scope } from "../../expression/scope.ts";
import { canThrow } from "../../expression/typing.ts";
import type { Join, JoinType } from "../../plan/nodes.ts";
import { callsClosure, scopeOver } from "../../plan/traverse.ts";
import { onOwnRow, type Side, sideOf } from "./join-sides.ts";
import { filtered, type Rule, splitAtClosure } from "./rule.ts";

/** The sides that are never missing from a result, so that a test after the join can run before it. */
const ALWAYS_PRESENT: Record<JoinType, readonly Side[]> = {
  inner: ["left", "right"],
  left: ["left"],
  right: ["right"],
  full: [],
  semi: ["left"],
  anti: ["left"],
};

/** The sides whose unmatched rows are dropped, so that a test in the condition can run before the join. */
const DROPPED_UNMATCHED: Record<JoinType, readonly Side[]> = {
  inner: ["left", "right"],
  left: ["right"],
  right: ["left"],
  full: [],
  semi: ["left", "right"],
  anti: ["right"],
};

type Placement = (test: Expr) => [side: Side | undefined, test: Expr];

const onPair: Placement = (test) => [sideOf(test), onOwnRow(test)];
const onLeftRow: Placement = (test) => ["left", test];

/** On its side a test also meets rows that match nothing, so it moves only if it cannot throw there. */
function pushToSides(
  join: Join,
  condition: Expr,
  allowed: readonly Side[],
  place: Placement,
): [Join, Expr[]] | undefined {
  const [movable, fixed] = splitAtClosure(conjuncts(condition));
  const scopes: Record<Side, Scope> = { left: scopeOver(join.left), right: scopeOver(join.right) };
  const pushed: Record<Side, Expr[]> = { left: [], right: [] };
  const kept = movable.filter((test) => {
    const [side, own] = place(test);
    if (side === undefined || !allowed.includes(side) || canThrow(own, scopes[side])) return true;
    pushed[side].push(own);
    scopes[side] = assuming(scopes[side], own, true);
    return false;
  });
  if (kept.length === movable.length) return undefined;
  const sides = { left: filtered(join.left, pushed.left), right: filtered(join.right, pushed.right) };
  return [{ ...join, ...sides }, [...kept, ...fixed]];
}

/** Moves a test after a join to the side that it reads, unless the condition is a closure. */
export const pushFilterThroughJoin: Rule = (plan) => {
  if (plan.kind !== "filter" || plan.input.kind !== "join" || callsClosure(plan.input)) return undefined;
  const { joinType } = plan.input;
  const place = joinType === "semi" || joinType === "anti" ? onLeftRow : onPair;
  const pushed = pushToSides(plan.input, plan.condition, ALWAYS_PRESENT[joinType], place);
  return pushed && filtered(...pushed);
};

/** After an inner join, a test of both sides is part of the condition, where it may become a key. */
export const mergeFilterIntoJoin: Rule = (plan) => {
  if (plan.kind !== "filter" || plan.input.kind !== "join" || plan.input.joinType !== "inner") return undefined;
  const [movable, fixed] = splitAtClosure(conjuncts(plan.condition));
  if (movable.length === 0 || callsClosure(plan.input)) return undefined;
  return filtered({ ...plan.input, condition: allOf([...conjuncts(plan.input.condition), ...movable]) }, fixed);
};

/** Moves a test in a join's condition to the side that it reads. */
export const pushJoinCondition: Rule = (plan) => {
  if (plan.kind !== "join") return undefined;
  const pushed = pushToSides(plan, plan.condition, DROPPED_UNMATCHED[plan.joinType], onPair);
  return pushed && { ...pushed[0], condition: allOf(pushed[1]) };
};
