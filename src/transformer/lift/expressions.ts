import { ts } from "ts-morph";
import { call, conditional, literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { unwrap } from "../syntax/nodes.ts";
import { lowerAccess } from "./access.ts";
import { lowerCall } from "./calls.ts";
import { lowerNew } from "./construct.ts";
import { refuse } from "./fallback.ts";
import { lowerItems, lowerObject, lowerPattern, lowerTemplate } from "./literals.ts";
import { refuseWrite } from "./local-writes.ts";
import { after, lowerBinary, lowerUnary } from "./operators.ts";
import type { Scope } from "./scope.ts";
import { lowerName, lowerThis } from "./variables.ts";

const { SyntaxKind } = ts;

const text = (node: ts.StringLiteralLike): Expr => literal(node.text);
const functionValue = (node: ts.Node): never => refuse("functionValue", node);

const EXPRESSIONS: Partial<Record<ts.SyntaxKind, (node: never, scope: Scope) => Expr>> = {
  [SyntaxKind.NumericLiteral]: (node: ts.NumericLiteral) => literal(Number(node.text)),
  [SyntaxKind.BigIntLiteral]: (node: ts.BigIntLiteral) => literal(BigInt(node.text.slice(0, -1))),
  [SyntaxKind.StringLiteral]: text,
  [SyntaxKind.NoSubstitutionTemplateLiteral]: text,
  [SyntaxKind.TrueKeyword]: () => literal(true),
  [SyntaxKind.FalseKeyword]: () => literal(false),
  [SyntaxKind.NullKeyword]: () => literal(null),
  [SyntaxKind.RegularExpressionLiteral]: (node) => lowerPattern(node),
  [SyntaxKind.TemplateExpression]: (node, scope) => lowerTemplate(node, scope),
  [SyntaxKind.ArrayLiteralExpression]: (node: ts.ArrayLiteralExpression, scope) =>
    lowerItems(node.elements, node, scope),
  [SyntaxKind.ObjectLiteralExpression]: (node, scope) => lowerObject(node, scope),
  [SyntaxKind.Identifier]: (node, scope) => lowerName(node, scope),
  [SyntaxKind.ThisKeyword]: (node, scope) => lowerThis(node, scope),
  [SyntaxKind.PropertyAccessExpression]: (node, scope) => lowerAccess(node, scope),
  [SyntaxKind.ElementAccessExpression]: (node, scope) => lowerAccess(node, scope),
  [SyntaxKind.CallExpression]: (node, scope) => lowerCall(node, scope),
  [SyntaxKind.NewExpression]: (node, scope) => lowerNew(node, scope),
  [SyntaxKind.BinaryExpression]: (node, scope) => lowerBinary(node, scope),
  [SyntaxKind.PrefixUnaryExpression]: (node, scope) => lowerUnary(node, scope),
  [SyntaxKind.PostfixUnaryExpression]: (node, scope) => lowerUnary(node, scope),
  [SyntaxKind.TypeOfExpression]: (node: ts.TypeOfExpression, scope) => call("typeof", lower(node.expression, scope)),
  [SyntaxKind.VoidExpression]: (node: ts.VoidExpression, scope) =>
    after(lower(node.expression, scope), literal(undefined), scope),
  [SyntaxKind.ConditionalExpression]: (node: ts.ConditionalExpression, scope) =>
    conditional(lower(node.condition, scope), lower(node.whenTrue, scope), lower(node.whenFalse, scope)),
  [SyntaxKind.ArrowFunction]: functionValue,
  [SyntaxKind.FunctionExpression]: functionValue,
  [SyntaxKind.DeleteExpression]: (node: ts.DeleteExpression, scope) => refuseWrite(node, node.expression, scope),
  [SyntaxKind.OmittedExpression]: (node: ts.Node) => refuse("syntax", node.parent, "an array with a hole"),
};

/** The tree that means what `expression` means, or a thrown `Fallback`. */
export function lower(expression: ts.Expression, scope: Scope): Expr {
  const node = unwrap(expression);
  scope.lifting.spend(1);
  return (EXPRESSIONS[node.kind] ?? refuse("syntax", node))(node as never, scope);
}
