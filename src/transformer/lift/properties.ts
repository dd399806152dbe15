import { ts } from "ts-morph";
import { isAssignment, unwrap } from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";

/** The `name` in `this.name`. */
export function ownFieldName(expression: ts.Expression | undefined): string | undefined {
  const node = expression && unwrap(expression);
  const isOwn = node && ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return isOwn ? node.name.text : undefined;
}

function onlyStatement(accessor: ts.AccessorDeclaration | undefined): ts.Statement | undefined {
  return accessor?.body?.statements.length === 1 ? accessor.body.statements[0] : undefined;
}

/** Whether the getter gives back just what the setter was given. */
function isPlainPair(declarations: readonly ts.Declaration[]): boolean {
  const setter = declarations.find(ts.isSetAccessorDeclaration);
  const [get, set] = [onlyStatement(declarations.find(ts.isGetAccessorDeclaration)), onlyStatement(setter)];
  if (!get || !set || !ts.isReturnStatement(get) || !ts.isExpressionStatement(set)) return false;
  const [backing, write] = [ownFieldName(get.expression), set.expression];
  if (backing === undefined || !isAssignment(write) || write.operatorToken.kind !== ts.SyntaxKind.EqualsToken) {
    return false;
  }
  return ownFieldName(write.left) === backing && write.right.getText() === setter?.parameters[0]?.name.getText();
}

/** Whether reading `property` runs none of the user's code. One that no type declares is left to the schema. */
export function isField(property: ts.Symbol | undefined, resolver: Resolver): boolean {
  const declarations = resolver.follow(property)?.declarations ?? [];
  if (declarations.some((declaration) => ts.isMethodDeclaration(declaration) || ts.isMethodSignature(declaration))) {
    return false;
  }
  const accessors = declarations.filter(ts.isAccessor);
  return accessors.every(({ parent }) => isPlainPair(accessors.filter((other) => other.parent === parent)));
}
