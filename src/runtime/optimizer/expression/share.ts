import { variable } from "../../expression/build.ts";
import { costOf } from "../../expression/cost.ts";
import { exprKey } from "../../expression/equal.ts";
import type { Expr } from "../../expression/nodes.ts";
import { freeVariables, freshName } from "../../expression/substitute.ts";
import { allNodes, children, hasClosure, mapChildren } from "../../expression/traverse.ts";

/** Below this, computing twice is as quick, and the plain form is easier for the engine to recognise. */
const MIN_SHARED_COST = 4;

/** The parts of `expr` that are evaluated whenever it is, parents first. */
function certainParts(expr: Expr): Expr[] {
  if (expr.kind === "function") return [];
  const isBranching =
    expr.kind === "conditional" || expr.kind === "logical" || (expr.kind === "call" && expr.propagatesNull);
  return [expr, ...(isBranching ? children(expr).slice(0, 1) : children(expr)).flatMap(certainParts)];
}

// Objects are left alone: the engine keeps a row's fields apart only while it can see the literal.
const isShareable = (expr: Expr): boolean =>
  expr.kind !== "object" && expr.kind !== "array" && costOf(expr) >= MIN_SHARED_COST && !hasClosure(expr);

function repeatedKeys(expr: Expr): Set<string> {
  const seen = new Set<string>();
  const keys = allNodes(expr).filter(isShareable).map(exprKey);
  return new Set(keys.filter((key) => seen.has(key) || !seen.add(key)));
}

function replaceEqual(expr: Expr, like: Expr, key: string, replacement: Expr): Expr {
  if (expr.kind === like.kind && exprKey(expr) === key) return replacement;
  return mapChildren(expr, (child) => replaceEqual(child, like, key, replacement));
}

/** Computes once what `expr` computes twice, if it is certain to be computed at all, so that no guard is passed. */
export function shareSubexpressions(expr: Expr, depth = 0): Expr {
  const keys = repeatedKeys(expr);
  if (keys.size === 0) return expr;
  const outer = new Set(freeVariables(expr));
  const repeated = certainParts(expr).find(
    (part) => keys.has(exprKey(part)) && freeVariables(part).every((name) => outer.has(name)),
  );
  if (repeated === undefined) return mapChildren(expr, (child) => shareSubexpressions(child, depth));
  const name = freshName(`$${depth + 1}`);
  const body = replaceEqual(expr, repeated, exprKey(repeated), variable(name));
  return shareSubexpressions({ kind: "let", name, value: repeated, body }, depth + 1);
}
