import { ts } from "ts-morph";

/** Functions that have a body of their own. */
export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

/** Parentheses and type assertions, which change nothing at run time. */
export function isTransparent(node: ts.Node): node is ts.Expression & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  );
}

export function unwrap(node: ts.Expression): ts.Expression {
  return isTransparent(node) ? unwrap(node.expression) : node;
}

/** `node` with the parentheses and assertions around it. */
export function withWrappers(node: ts.Node): ts.Node {
  return isTransparent(node.parent) && node.parent.expression === node ? withWrappers(node.parent) : node;
}

export function isFunctionLiteral(node: ts.Node): node is ts.ArrowFunction | ts.FunctionExpression {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node);
}

export function isAccess(node: ts.Node): node is ts.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The name in `a.name` or `a["name"]`. */
export function accessedName(node: ts.AccessExpression): ts.MemberName | ts.StringLiteralLike | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name;
  return ts.isStringLiteralLike(node.argumentExpression) ? node.argumentExpression : undefined;
}

/** The key that a property's name stands for, unless it is computed from something other than a literal. */
export function keyOf(name: ts.PropertyName | ts.BindingName): string | undefined {
  const key = ts.isComputedPropertyName(name) ? name.expression : name;
  if (ts.isStringLiteralLike(key) || ts.isNumericLiteral(key)) return key.text;
  return ts.isIdentifier(name) ? name.text : undefined;
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
}

export function hasModifier(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

export function isDecorated(node: ts.Node): boolean {
  return ts.canHaveDecorators(node) && (ts.getDecorators(node)?.length ?? 0) > 0;
}

export function isConst(node: ts.Node | undefined): node is ts.VariableDeclaration {
  if (node === undefined || !ts.isVariableDeclaration(node)) return false;
  return (ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

export function isCallee(node: ts.Node): boolean {
  const { parent } = node;
  return (
    (ts.isCallExpression(parent) && parent.expression === node) ||
    (ts.isTaggedTemplateExpression(parent) && parent.tag === node)
  );
}

export function enclosingFunction(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node.parent, ts.isFunctionLike);
}

/** The function, class member or file that gives `this` its value at `node`. */
export function ownerOfThis(node: ts.Node): ts.Node {
  const ownsThis = (ancestor: ts.Node): boolean =>
    (ts.isFunctionLike(ancestor) && !ts.isArrowFunction(ancestor)) ||
    ts.isPropertyDeclaration(ancestor) ||
    ts.isClassStaticBlockDeclaration(ancestor);
  return ts.findAncestor(node.parent, ownsThis) ?? node.getSourceFile();
}

/** The parameters that take arguments, which a declared `this` does not. */
export function parametersOf(fn: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  return fn.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== "this");
}

/** The names of the standard methods that change their receiver. */
export const MUTATOR = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|set([A-Z].*)?)$/;

/** The nodes of a function's `body`, without those of the functions inside it. */
export function ownNodes(body: ts.Node): ts.Node[] {
  return [...descendants(body)].filter((node) => enclosingFunction(node) === body.parent);
}

/** Every node under `root`, parents first. It keeps its own stack, as generated source can nest very deeply. */
export function* descendants(root: ts.Node): Generator<ts.Node> {
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    yield node;
    const children: ts.Node[] = [];
    node.forEachChild((child) => void children.push(child));
    for (let index = children.length - 1; index >= 0; index--) pending.push(children[index]);
  }
}
