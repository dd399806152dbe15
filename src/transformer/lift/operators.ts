import { ts } from "ts-morph";
import { call, literal, logical } from "../../runtime/expression/build.ts";
import { always } from "../../runtime/expression/builtins/builtin.ts";
import { BUILTINS, type BuiltinName, isBuiltin } from "../../runtime/expression/builtins/index.ts";
import type { Expr, Logical } from "../../runtime/expression/nodes.ts";
import { enclosingFunction, isAssignment, isIncrement, unwrap } from "../syntax/nodes.ts";
import { foldOperator } from "./constants.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { hold, returning, toExpr } from "./flow.ts";
import { refuseWrite } from "./local-writes.ts";
import type { Scope } from "./scope.ts";

const PREFIXES: Partial<Record<ts.PrefixUnaryOperator, BuiltinName>> = {
  [ts.SyntaxKind.MinusToken]: "unary-",
  [ts.SyntaxKind.PlusToken]: "unary+",
  [ts.SyntaxKind.TildeToken]: "~",
  [ts.SyntaxKind.ExclamationToken]: "!",
};

export function isLogical(operator: string): operator is Logical["operator"] {
  return operator === "&&" || operator === "||" || operator === "??";
}

/** A call of a built-in, which remembers its place if it could throw. */
export function callAt(node: ts.Node, scope: Scope, name: BuiltinName, args: readonly Expr[]): Expr {
  const expr = call(name, ...args);
  const folded = scope.outside === "constant" ? foldOperator(expr) : undefined;
  if (folded) return folded;
  return BUILTINS[name].safe === always ? expr : scope.lifting.locate(expr, node);
}

/** `(first, second)`. */
export function after(first: Expr, second: Expr, scope: Scope): Expr {
  return toExpr(hold(first, "unused", scope, () => returning(second)));
}

export function combine(operator: string, left: Expr, right: Expr, node: ts.Node, scope: Scope): Expr {
  if (isLogical(operator)) return logical(operator, left, right);
  if (operator === ",") return after(left, right, scope);
  if (!isBuiltin(operator)) refuse("syntax", node, `\`${operator}\``);
  return callAt(node, scope, operator, [left, right]);
}

function refuseAssignment(node: ts.Node, target: ts.Expression, scope: Scope): never {
  const name = unwrap(target);
  const declaration = ts.isIdentifier(name) ? scope.resolver.symbolAt(name)?.valueDeclaration : undefined;
  if (!declaration || enclosingFunction(declaration) !== scope.inlining.at(-1)) refuseWrite(node, name, scope);
  refuse("syntax", node, "assignment inside an expression");
}

export function lowerBinary(node: ts.BinaryExpression, scope: Scope): Expr {
  const { left, operatorToken, right } = node;
  if (isAssignment(node)) refuseAssignment(node, left, scope);
  if (operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword) refuse("syntax", node, "`instanceof`");
  return combine(operatorToken.getText(), lower(left, scope), lower(right, scope), operatorToken, scope);
}

export function lowerUnary(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression, scope: Scope): Expr {
  const { operator, operand } = node;
  const name = PREFIXES[operator];
  if (isIncrement(node) || name === undefined) refuseAssignment(node, operand, scope);
  const value = lower(operand, scope);
  const number = value.kind === "literal" ? value.value : undefined;
  if (name === "unary-" && (typeof number === "number" || typeof number === "bigint")) return literal(-number);
  return callAt(node, scope, name, [value]);
}
