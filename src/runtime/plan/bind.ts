import { bindExpr } from "../expression/bind.ts";
import { compiledLambda } from "../expression/lambda.ts";
import type { Closure, Expr, Placed } from "../expression/nodes.ts";
import { pin, place, sourceOf } from "../expression/placement.ts";
import { allNodes, hasClosure, mapChildren } from "../expression/traverse.ts";
import { nodesOf, rewriteUp } from "./inputs.ts";
import type { AggregateFunction, MapGroups, MapPartitions, Plan } from "./nodes.ts";
import { rowType } from "./row-type.ts";
import { expressionsOf, mapExpressions } from "./traverse.ts";
import { mapAggregateFunctions } from "./windows.ts";

function bindGroupFunction(plan: MapGroups): Plan {
  const lambda = compiledLambda(plan.fn);
  const reads = plan.sides.map((_, side) => lambda?.itemReads?.[side + 1]);
  const values = plan.sides.map(({ value }, side) => ({ type: value.type, reads: reads[side] }));
  const key = { type: plan.sides[0].key.type, reads: undefined };
  return { ...plan, ...place(lambda?.fn ?? plan.fn, lambda, [key, ...values]), reads };
}

function bindPartitionFunction(plan: MapPartitions): Plan {
  const lambda = compiledLambda(plan.fn);
  const reads = lambda?.itemReads?.[0];
  return { ...plan, ...place(lambda?.fn ?? plan.fn, lambda, [{ type: rowType(plan.input), reads }]), reads };
}

const closuresIn = (expr: Expr): Closure[] =>
  hasClosure(expr) ? allNodes(expr).filter((node) => node.kind === "closure") : [];

function mapClosures(expr: Expr, rewrite: (closure: Closure) => Closure): Expr {
  const node = hasClosure(expr) ? mapChildren(expr, (child) => mapClosures(child, rewrite)) : expr;
  return node.kind === "closure" ? rewrite(node) : node;
}

/** Writing to a buffer is an effect after all if the buffer can be an object from outside, as with `zero: () => EMPTY`. */
function pinSharedBuffer(fold: AggregateFunction): AggregateFunction {
  if (fold.kind !== "aggregator") return fold;
  const steps = [fold.zero, fold.reduce, fold.merge, fold.finish];
  if (!steps.flatMap(closuresIn).some(({ portable }) => portable?.changesArguments)) return fold;
  const shares = (node: Expr): boolean =>
    node.kind === "closure" ? sourceOf(node)?.sharesResult === true : node.kind === "constant";
  if (!steps.slice(0, -1).some((step) => allNodes(step).some(shares))) return fold;
  const reason = "the aggregator changes its buffer, which may hold an object from outside";
  const [zero, reduce, merge, finish] = steps.map((step) => mapClosures(step, (closure) => pin(closure, reason)));
  return { ...fold, zero, reduce, merge, finish };
}

function bindNode(node: Plan): Plan {
  const plan = mapExpressions(node, bindExpr);
  if (plan.kind === "mapGroups") return bindGroupFunction(plan);
  if (plan.kind === "mapPartitions") return bindPartitionFunction(plan);
  return mapAggregateFunctions(plan, pinSharedBuffer);
}

function functionsOf(plan: Plan): Placed[] {
  const own = plan.kind === "mapGroups" || plan.kind === "mapPartitions" ? [plan] : [];
  return [...own, ...expressionsOf(plan).flatMap(closuresIn)];
}

function pinIfChangeable<Node extends Closure | MapGroups | MapPartitions>(node: Node): Node {
  const variable = sourceOf(node)?.captures?.find(({ stable }) => !stable);
  return variable ? pin(node, `it reads ${variable.name}, which a closure in the same query may change`) : node;
}

function pinReadersOfChangeable(node: Plan): Plan {
  const plan = mapExpressions(node, (expr) => mapClosures(expr, pinIfChangeable));
  return plan.kind === "mapGroups" || plan.kind === "mapPartitions" ? pinIfChangeable(plan) : plan;
}

/**
 * The first step of every action: the plan with its lambdas inlined, their captured values as they are now, and each
 * other function either portable or kept on the calling thread.
 */
export function bindPlan(plan: Plan): Plan {
  const bound = rewriteUp(plan, bindNode);
  // A copy of a variable would miss what a function with effects does to it while the action runs.
  return nodesOf(bound)
    .flatMap(functionsOf)
    .some(({ portable }) => !portable)
    ? rewriteUp(bound, pinReadersOfChangeable)
    : bound;
}
