import type { Expr } from "../../expression/nodes.ts";
import { isPlace } from "../../expression/paths.ts";
import { freeVariables, replaceVariable } from "../../expression/substitute.ts";
import { children, sizeOf, someNode } from "../../expression/traverse.ts";
import { canThrow } from "../../expression/typing.ts";
import type { ExprRule } from "./rule.ts";

/** Repeats are shared again at the end; this bound only keeps a chain of lets from doubling at each step. */
const MAX_REPEATED_NODES = 120;

function startsWith(expr: Expr, name: string): boolean {
  if (expr.kind === "variable") return expr.name === name;
  const first = children(expr).find((child) => child.kind !== "literal");
  const isBranching = expr.kind === "conditional" || expr.kind === "logical" || expr.kind === "function";
  if (isBranching) return expr.kind !== "function" && startsWith(children(expr)[0], name);
  return first !== undefined && startsWith(first, name);
}

/** Puts a value where it is used. One that can throw moves only if it is the first thing that the body evaluates. */
export const inlineLet: ExprRule = (expr, scope) => {
  if (expr.kind !== "let") return undefined;
  const { name, value, body } = expr;
  const isFree = isPlace(value) || value.kind === "literal" || value.kind === "constant";
  const uses = freeVariables(body).filter((used) => used === name).length;
  if (canThrow(value, scope) && !(startsWith(body, name) && (isFree || uses === 1))) return undefined;
  if (!isFree) {
    const isUsedInLoop = someNode(body, (node) => node.kind === "function" && freeVariables(node).includes(name));
    if (isUsedInLoop || (uses - 1) * sizeOf(value) > MAX_REPEATED_NODES) return undefined;
  }
  return replaceVariable(body, name, value);
};
