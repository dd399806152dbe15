import { ts } from "ts-morph";
import {
  accessedName,
  enclosingFunction,
  hasModifier,
  isAccess,
  isAssignment,
  isCallee,
  isConst,
  isFunctionLiteral,
  isIncrement,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import { identifiersNamed, type Resolver, usesArguments } from "../syntax/resolver.ts";

// biome-ignore format: a list
const READING_METHODS = new Set([
  "at", "concat", "entries", "every", "filter", "find", "findIndex", "findLast", "findLastIndex", "flatMap", "forEach",
  "get", "has", "includes", "indexOf", "join", "keys", "lastIndexOf", "map", "reduce", "slice", "some", "toReversed",
  "toSorted", "values",
]);

/** Whether `use` is assigned to or deleted, on its own or as part of a pattern. */
export function isWritten(use: ts.Node): boolean {
  const node = withWrappers(use);
  const { parent } = node;
  if (isAssignment(parent)) return parent.left === node;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  if (ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent)) return isWritten(parent);
  if (ts.isObjectLiteralElement(parent)) return isWritten(parent.parent);
  return isIncrement(parent) || ts.isDeleteExpression(parent);
}

export function assignmentsTo(name: ts.Identifier, resolver: Resolver): ts.Node[] {
  return resolver.usesOf(name, isWritten);
}

/** Whether the file that declares `member` assigns to a property of that name anywhere. */
export function isMemberAssigned(member: ts.Symbol): boolean {
  const file = member.valueDeclaration?.getSourceFile();
  const uses = file ? identifiersNamed(file, member.name) : [];
  return uses.some(
    (use) => ts.isPropertyAccessExpression(use.parent) && use.parent.name === use && isWritten(use.parent),
  );
}

/** Whether the items or properties of a value of `type` are all primitives, so that handing them out is harmless. */
export function isFlat(type: ts.Type, resolver: Resolver): boolean {
  const { checker } = resolver;
  if (type.isUnion()) return type.types.every((member) => resolver.isPrimitive(member) || isFlat(member, resolver));
  const isGeneric = ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0;
  const isCollection = isGeneric && (checker.isTupleType(type) || resolver.isStandard(type.symbol?.declarations?.[0]));
  const parts = isCollection
    ? checker.getTypeArguments(type as ts.TypeReference)
    : [
        ...type.getProperties().map((property) => checker.getTypeOfSymbol(property)),
        ...checker.getIndexInfosOfType(type).map((info) => info.type),
      ];
  return parts.length > 0 && parts.every((part) => resolver.isPrimitive(part));
}

function isReadingCall(access: ts.AccessExpression, call: ts.Node, resolver: Resolver): boolean {
  const name = accessedName(access);
  if (!name || !ts.isCallExpression(call)) return false;
  const method = resolver.symbolAt(name)?.valueDeclaration;
  if (!resolver.isStandard(method)) return method !== undefined && isFreeOfThis(method);
  if (/^(get|to)[A-Z]/.test(name.text) && resolver.typeOf(access.expression).symbol?.name === "Date") return true;
  if (!READING_METHODS.has(name.text)) return false;
  const flat = isFlat(resolver.typeOf(access.expression), resolver);
  const callbacksOnlyRead = call.arguments.map(unwrap).every((arg) => {
    if (!isFunctionLiteral(arg)) return !resolver.isFunction(arg);
    return !usesArguments(arg) && arg.parameters.every(({ name: parameter }) => isOnlyRead(parameter, resolver));
  });
  return callbacksOnlyRead && (flat || onlyReads(call, resolver));
}

function isFreeOfThis(member: ts.Declaration): boolean {
  const fn = ts.isPropertyAssignment(member) ? unwrap(member.initializer) : member;
  return (isFunctionLiteral(fn) || ts.isMethodDeclaration(fn)) && !/\bthis\b/.test(fn.getText());
}

function isTest(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  return (
    ts.isIfStatement(parent) ||
    ts.isPrefixUnaryExpression(parent) ||
    ts.isTypeOfExpression(parent) ||
    ts.isForInStatement(parent)
  );
}

/** Whether the value of `use` is only looked at there: not changed, and not handed to code that could change it. */
export function onlyReads(use: ts.Node, resolver: Resolver): boolean {
  const node = withWrappers(use);
  const { parent } = node;
  if (isWritten(node)) return false;
  const isInType = ts.isTypeQueryNode(parent) || ts.isQualifiedName(parent);
  if (isInType || resolver.isPrimitive(resolver.typeOf(use))) return true;
  if (isAccess(parent) && parent.expression === node) {
    const access = withWrappers(parent);
    if (isCallee(access)) return isReadingCall(parent, access.parent, resolver);
    return (!isWritten(parent) && resolver.isFunction(parent)) || onlyReads(parent, resolver);
  }
  if (isConst(parent)) return isOnlyRead(parent.name, resolver);
  if (ts.isBinaryExpression(parent) && !isAssignment(parent)) return onlyReads(parent, resolver);
  if (isTest(node)) return true;
  if (ts.isConditionalExpression(parent)) return onlyReads(parent, resolver);
  return isCopied(node, resolver) && isFlat(resolver.typeOf(use), resolver);
}

/** Whether only the items of `node` are taken: by a spread, a loop, `new Set`, or `Object.keys` and its kin. */
function isCopied({ parent }: ts.Node, resolver: Resolver): boolean {
  if (ts.isNewExpression(parent)) return ["Set", "Map"].includes(resolver.globalName(parent.expression) ?? "");
  if (!ts.isCallExpression(parent)) {
    return ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent) || ts.isForOfStatement(parent);
  }
  return ["keys", "values", "entries", "hasOwn"].includes(objectFunctionOf(parent, resolver) ?? "");
}

function objectFunctionOf({ expression: callee }: ts.CallExpression, resolver: Resolver): string | undefined {
  const isOfObject = ts.isPropertyAccessExpression(callee) && resolver.globalName(callee.expression) === "Object";
  return isOfObject ? callee.name.text : undefined;
}

function isOnlyRead(name: ts.BindingName, resolver: Resolver): boolean {
  if (!ts.isIdentifier(name)) {
    return name.elements.every((element) => ts.isOmittedExpression(element) || isOnlyRead(element.name, resolver));
  }
  const type = resolver.typeOf(name);
  if (resolver.isPrimitive(type)) return true;
  return !isSeenByOtherFiles(name) && resolver.usesOf(name).every((use) => onlyReads(use, resolver));
}

export function isSeenByOtherFiles(name: ts.Identifier): boolean {
  const file = name.getSourceFile();
  if (enclosingFunction(name) !== undefined) return false;
  if (!ts.isExternalModule(file) || hasModifier(name.parent as ts.Declaration, ts.ModifierFlags.Export)) return true;
  return identifiersNamed(file, name.text).some((use) => ts.isExportSpecifier(use.parent));
}

/** The `value` of `Object.freeze(value)`, or else the expression itself. */
export function withoutFreeze(expression: ts.Expression, resolver: Resolver): ts.Expression {
  const node = unwrap(expression);
  const isFreeze =
    ts.isCallExpression(node) && node.arguments.length === 1 && objectFunctionOf(node, resolver) === "freeze";
  return isFreeze ? unwrap(node.arguments[0]) : node;
}

/** Whether nothing done through the variable called `name` can change the value that it holds. */
export function isNeverMutated(name: ts.Identifier, resolver: Resolver): boolean {
  const { initializer } = name.parent as ts.VariableDeclaration;
  const value = initializer && withoutFreeze(initializer, resolver);
  if (value && ts.isRegularExpressionLiteral(value)) return true;
  const isLiteral = value && (ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value));
  // Freezing is shallow, and does nothing for a Set.
  if (isLiteral && value !== unwrap(initializer) && isFlat(resolver.typeOf(value), resolver)) return true;
  return isOnlyRead(name, resolver);
}
