import { ROW } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { pathsRead } from "../../expression/paths.ts";
import { mapChildren } from "../../expression/traverse.ts";

export type Side = "left" | "right";

const SIDES: Readonly<Record<string, Side>> = { 0: "left", 1: "right" };

/** The one side of the pair that `expr` reads, if it reads just one. */
export function sideOf(expr: Expr): Side | undefined {
  const [first, ...others] = pathsRead(expr).map((path) => path[0]);
  return others.every((other) => other === first) && Object.hasOwn(SIDES, first) ? SIDES[first] : undefined;
}

/** `expr`, which reads one side of the pair, as an expression over that side's own row. */
export function onOwnRow(expr: Expr): Expr {
  return expr.kind === "field" && expr.of.kind === "row" ? ROW : mapChildren(expr, onOwnRow);
}
