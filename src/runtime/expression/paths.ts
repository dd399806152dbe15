import type { Expr, Path } from "./nodes.ts";
import { children } from "./traverse.ts";

/** `["address", "city"]` for `row.address.city`. A path can go on past the columns, as in `["name", "length"]`. */
export function rowPath(expr: Expr): Path | undefined {
  if (expr.kind === "row") return [];
  if (expr.kind !== "field") return undefined;
  const parent = rowPath(expr.of);
  return parent && [...parent, expr.name];
}

/** Each longest path that `expr` takes from the row, repeats included. */
export function pathsRead(expr: Expr): Path[] {
  const path = rowPath(expr);
  return path ? [path] : children(expr).flatMap(pathsRead);
}

/** Whether `expr` is the row, a variable, or fields taken from one: free to repeat, and the same each time. */
export function isPlace(expr: Expr): boolean {
  return expr.kind === "row" || expr.kind === "variable" || (expr.kind === "field" && isPlace(expr.of));
}
