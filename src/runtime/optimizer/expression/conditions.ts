import { call, logical } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { updated } from "../../expression/traverse.ts";

const JAVASCRIPT_LOGIC: Readonly<Record<string, "&&" | "||">> = { "sql.and": "&&", "sql.or": "||" };

const not = (test: Expr): Expr => asCondition(call("!", test));

function negation(expr: Expr, negated: Expr): Expr {
  if (negated.kind === "call" && negated.name === "!" && !negated.propagatesNull) return asCondition(negated.args[0]);
  if (negated.kind !== "logical" || negated.operator !== "||") return expr;
  return logical("&&", not(negated.left), not(negated.right));
}

/**
 * An expression with the same truthiness, written with `&&` where it can be, so that its tests can move one by one.
 * This is what turns early returns into a list of filters. Gives `expr` itself if there is nothing to change.
 */
export function asCondition(expr: Expr): Expr {
  if (expr.kind === "conditional") {
    const { test, yes, no } = expr;
    if (yes.kind === "literal") return asCondition(yes.value ? logical("||", test, no) : logical("&&", not(test), no));
    if (no.kind === "literal") return asCondition(no.value ? logical("||", not(test), yes) : logical("&&", test, yes));
  }
  if (expr.kind === "logical" && expr.operator !== "??") {
    const [left, right] = [asCondition(expr.left), asCondition(expr.right)];
    const isNeutral = right.kind === "literal" && Boolean(right.value) === (expr.operator === "&&");
    return isNeutral ? left : updated(expr, { left, right });
  }
  if (expr.kind !== "call") return expr;
  const [first, second] = expr.args;
  if (expr.name === "Boolean" && expr.args.length === 1) return asCondition(first);
  if (expr.name === "!" && !expr.propagatesNull) return negation(expr, first);
  // SQL's third value, null, is as falsy as false.
  const operator = JAVASCRIPT_LOGIC[expr.name];
  return operator ? asCondition(logical(operator, first, second)) : expr;
}
