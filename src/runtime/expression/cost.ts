import { BUILTINS } from "./builtins/index.ts";
import type { Expr } from "./nodes.ts";
import { children, perNode } from "./traverse.ts";

const COSTS: Partial<Record<Expr["kind"], number>> = { index: 2, object: 5, array: 5, store: 1, closure: 100 };

/** Rough time for one row, where a comparison of numbers is 1 and reading a column is free. */
export const costOf: (expr: Expr) => number = /* @__PURE__ */ perNode((expr) => {
  const own = expr.kind === "call" ? BUILTINS[expr.name].cost : (COSTS[expr.kind] ?? 0);
  return children(expr).reduce((total, child) => total + costOf(child), own);
});
