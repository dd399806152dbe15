import { BUILTINS } from "./builtins/index.ts";
import type { Expr } from "./nodes.ts";
import { allNodes } from "./traverse.ts";

const COSTS: Partial<Record<Expr["kind"], number>> = { index: 2, object: 5, array: 5, store: 1, closure: 100 };

/** Rough time for one row, where a comparison of numbers is 1 and reading a column is free. */
export function costOf(expr: Expr): number {
  const ownCost = (node: Expr): number => (node.kind === "call" ? BUILTINS[node.name].cost : (COSTS[node.kind] ?? 0));
  return allNodes(expr).reduce((total, node) => total + ownCost(node), 0);
}
