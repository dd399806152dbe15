import { mergeNeeds, type Need, narrowType, narrowValue, needOfPaths, pathsOfNeed } from "../expression/needs.ts";
import type { Closure, Expr } from "../expression/nodes.ts";
import { isPlace } from "../expression/paths.ts";
import type { Scope } from "../expression/scope.ts";
import { allNodes, mapChildren } from "../expression/traverse.ts";
import { mapInScope, typeOf } from "../expression/typing.ts";
import { nodesOf, rewriteUp } from "../plan/inputs.ts";
import type { Plan } from "../plan/nodes.ts";
import { expressionsOf, mapExpressions } from "../plan/traverse.ts";

export function closuresOf(plan: Plan): Closure[] {
  return expressionsOf(plan).flatMap((expr) => allNodes(expr).filter((node) => node.kind === "closure"));
}

function rowNeed(closures: readonly Closure[]): Need {
  return mergeNeeds(
    closures.flatMap(({ args, reads }) =>
      args.flatMap((arg, i) => (arg.kind === "row" ? [needOfPaths(reads?.[i])] : [])),
    ),
  );
}

function withRowNeed(expr: Expr, need: Need): Expr {
  const node = mapChildren(expr, (child) => withRowNeed(child, need));
  if (node.kind !== "closure") return node;
  return { ...node, reads: node.args.map((arg, i) => (arg.kind === "row" ? pathsOfNeed(need) : node.reads?.[i])) };
}

/** Gives the closures of one node, and of the filter below it, one view of the row, so that it is decoded once for all. */
export function shareDecodedRows(root: Plan): Plan {
  const sharingAbove = new Map<Plan, readonly Closure[]>();
  const filterBelow = (plan: Plan): Plan | undefined =>
    closuresOf(plan).length > 0 && "input" in plan && plan.input.kind === "filter" ? plan.input : undefined;
  for (const plan of nodesOf(root)) {
    const filter = filterBelow(plan);
    if (filter) sharingAbove.set(filter, [...(sharingAbove.get(filter) ?? []), ...closuresOf(plan)]);
  }
  return rewriteUp(root, (plan, original) => {
    const filter = filterBelow(original);
    const sharing = [...(sharingAbove.get(original) ?? []), ...closuresOf(plan), ...(filter ? closuresOf(filter) : [])];
    return sharing.length > 1 && plan.kind !== "mapGroups"
      ? mapExpressions(plan, (expr) => withRowNeed(expr, rowNeed(sharing)))
      : plan;
  });
}

function narrowArguments(expr: Expr, scope: Scope): Expr {
  const node = mapInScope(expr, scope, narrowArguments);
  if (node.kind !== "closure" || node.reads === undefined) return node;
  const { reads, ...closure } = node;
  const args = node.args.map((arg, index) => {
    // Only the row is decoded. A variable already holds its object, which the closure may be meant to change.
    const type =
      isPlace(arg) && !allNodes(arg).some((part) => part.kind === "variable") ? typeOf(arg, scope) : undefined;
    return type ? narrowValue(arg, type, narrowType(type, needOfPaths(reads[index]))) : arg;
  });
  return { ...closure, args };
}

/** Hands each closure an object of only the fields that it is proved to read. */
export function narrowClosureArguments(plan: Plan): Plan {
  return rewriteUp(plan, (node) => mapExpressions(node, narrowArguments));
}
