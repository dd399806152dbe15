import { ts } from "ts-morph";
import { call, conditional, field, literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { accessedName, isAccess } from "../syntax/nodes.ts";
import { lowerCall } from "./calls.ts";
import { foldProperty } from "./constants.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { hold, returning, toExpr } from "./flow.ts";
import { isField } from "./properties.ts";
import type { Scope } from "./scope.ts";
import { lowerQualifiedName } from "./variables.ts";

/** The links of an optional chain that come after this one, and that a `?.` on an absent value skips. */
export type Remainder = (value: Expr) => Expr;
export const END_OF_CHAIN: Remainder = (value) => value;

export function rootOfPath(expr: Expr): Expr {
  return expr.kind === "field" ? rootOfPath(expr.of) : expr;
}

function unlessAbsent(value: Expr, scope: Scope, use: Remainder): Expr {
  const guarded = (held: Expr): Expr => conditional(call("==", held, literal(null)), literal(undefined), use(held));
  // Repeating a path costs nothing, and lets a scan read just the nested field.
  const { kind } = rootOfPath(value);
  if (kind === "variable" || kind === "capture") return guarded(value);
  return toExpr(hold(value, "value", scope, (held) => returning(guarded(held))));
}

function lowerLink(node: ts.Expression, scope: Scope, remainder: Remainder): Expr {
  if (!ts.isOptionalChain(node)) return remainder(lower(node, scope));
  if (ts.isNonNullExpression(node)) return lowerLink(node.expression, scope, remainder);
  return isAccess(node) ? lowerAccess(node, scope, remainder) : lowerCall(node, scope, remainder);
}

/** Gives `use` the value to the left of the dot or bracket in `node`. */
export function withReceiver(node: ts.AccessExpression, scope: Scope, use: Remainder): Expr {
  return lowerLink(node.expression, scope, node.questionDotToken ? (value) => unlessAbsent(value, scope, use) : use);
}

export function lowerAccess(node: ts.AccessExpression, scope: Scope, remainder = END_OF_CHAIN): Expr {
  const { lifting, resolver } = scope;
  const name = accessedName(node);
  if (name === undefined) {
    const { argumentExpression } = node as ts.ElementAccessExpression;
    return withReceiver(node, scope, (of) =>
      remainder(lifting.locate({ kind: "index", of, index: lower(argumentExpression, scope) }, argumentExpression)),
    );
  }
  const property = resolver.symbolAt(name);
  if (!isField(property, resolver)) refuse("accessor", node);
  const qualified = lowerQualifiedName(node, name, scope);
  if (qualified) return remainder(qualified);
  return withReceiver(node, scope, (of) =>
    remainder(foldProperty(of, name.text) ?? lifting.locate(field(of, name.text), name)),
  );
}
