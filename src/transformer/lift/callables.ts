import { ts } from "ts-morph";
import { isBuiltin } from "../../runtime/expression/builtins/index.ts";
import { builtinTagged } from "../calls/tags.ts";
import {
  accessedName,
  type FunctionNode,
  hasModifier,
  isAccess,
  isCallee,
  isConst,
  isDecorated,
  isFunctionLiteral,
  ownerOfThis,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import { holderOf, keepsMember } from "./const-objects.ts";
import { lower } from "./expressions.ts";
import { refuse, through } from "./fallback.ts";
import { assignmentsTo, isMemberAssigned } from "./mutation.ts";
import { bindParameters } from "./patterns.ts";
import { type Callable, isCallable, type Scope } from "./scope.ts";

const UNREPEATABLE = new Set(["Math.random", "Date.now", "Date", "performance.now", "crypto.randomUUID"]);
const SYNONYMS = new Map([
  ["Number.parseFloat", "parseFloat"],
  ["Number.parseInt", "parseInt"],
]);

function standardFunction(node: ts.Expression, scope: Scope): Callable | undefined {
  const { resolver } = scope;
  const owner = resolver.globalName(isAccess(node) ? unwrap(node.expression) : node);
  if (owner === undefined) return undefined;
  const spelled = isAccess(node) ? `${owner}.${accessedName(node)?.text}` : owner;
  const name = SYNONYMS.get(spelled) ?? spelled;
  if (owner === "console") refuse("sideEffect", node);
  const isStandard = resolver.symbolAt(node)?.declarations?.some((declaration) => resolver.isStandard(declaration));
  if (!isBuiltin(name) || (!isStandard && !ts.isElementAccessExpression(node)))
    refuse(UNREPEATABLE.has(name) ? "unrepeatable" : "unknownBuiltin", node);
  const arities = resolver.signaturesOf(resolver.typeOf(node)).map(({ declaration, parameters }) => {
    return declaration && ts.hasRestParameter(declaration) ? Number.POSITIVE_INFINITY : parameters.length;
  });
  return { kind: "builtin", name, arity: Math.max(...arities) };
}

function fromSource(node: ts.FunctionLikeDeclaration | undefined, use: ts.Node, scope: Scope): Callable {
  if (node?.body === undefined || node.getSourceFile().fileName.includes("/node_modules/")) refuse("noSource", use);
  if (isDecorated(node)) refuse("unknownFunction", use);
  return { kind: "source", node: node as FunctionNode, scope };
}

function implementationOf(symbol: ts.Symbol): ts.FunctionLikeDeclaration | undefined {
  const isImplementation = (node: ts.Node): node is ts.FunctionDeclaration | ts.MethodDeclaration =>
    (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) && node.body !== undefined;
  return symbol.declarations?.findLast(isImplementation);
}

function fromInitializer(declaration: ts.Node, initializer: ts.Expression, use: ts.Node, scope: Scope): Callable {
  if (isFunctionLiteral(unwrap(initializer))) return resolveCallable(initializer, scope);
  if (scope.inlining.includes(declaration)) refuse("recursion", use);
  return through(use, () => resolveCallable(initializer, { ...scope, inlining: [...scope.inlining, declaration] }));
}

/** Whether `access` always gives the function that `member` declares: no subclass or assignment can replace it. */
function isFixedMember(access: ts.AccessExpression, member: ts.Symbol, scope: Scope): boolean {
  const declaration = member.valueDeclaration;
  if (declaration === undefined || isDecorated(declaration)) return false;
  const receiver = unwrap(access.expression);
  const owner = scope.resolver.symbolAt(receiver)?.valueDeclaration;
  if (ts.isObjectLiteralExpression(declaration.parent)) {
    const literal = declaration.parent;
    const isItself =
      receiver.kind === ts.SyntaxKind.ThisKeyword
        ? scope.receivers?.get(ownerOfThis(receiver))?.literal === literal
        : owner !== undefined && owner === holderOf(literal, scope.resolver);
    return isItself && keepsMember(literal, member.name, scope.resolver);
  }
  const isPrivate = member.name.startsWith("#") || hasModifier(declaration, ts.ModifierFlags.Private);
  const isSealed =
    isPrivate || ts.isMethodDeclaration(declaration) || hasModifier(declaration, ts.ModifierFlags.Readonly);
  // A parameter property's initializer is only its default.
  if (!isSealed || ts.isParameter(declaration) || isMemberAssigned(member)) return false;
  if (receiver.kind !== ts.SyntaxKind.ThisKeyword) {
    return hasModifier(declaration, ts.ModifierFlags.Static) && owner === declaration.parent;
  }
  return isPrivate;
}

function resolveMember(access: ts.AccessExpression, member: ts.Symbol, scope: Scope): Callable {
  if (member.valueDeclaration?.getSourceFile().isDeclarationFile) refuse("noSource", access);
  if (!isFixedMember(access, member, scope)) {
    refuse(member.flags & ts.SymbolFlags.Method ? "accessor" : "unknownFunction", access);
  }
  const method = implementationOf(member);
  const declaration = method ?? (member.valueDeclaration as ts.PropertyAssignment | ts.ShorthandPropertyAssignment);
  // A method has its object for `this` only if it is called there and then.
  const receiver = unwrap(access.expression);
  const literal = ts.isObjectLiteralExpression(declaration.parent) ? declaration.parent : undefined;
  const isCalled = isCallee(withWrappers(access));
  const keepsThis = !literal && receiver.kind === ts.SyntaxKind.ThisKeyword && (!method || isCalled);
  if (keepsThis) lower(receiver, { ...scope, outside: "any" });
  let inner = keepsThis ? { ...scope, sharingThis: [...scope.sharingThis, declaration] } : scope;
  if (literal && method && isCalled) {
    inner = {
      ...scope,
      receivers: new Map(scope.receivers).set(method, { literal, value: () => lower(receiver, scope) }),
    };
  }
  if (method) return fromSource(method, access, inner);
  const value = ts.isShorthandPropertyAssignment(declaration)
    ? declaration.name
    : (declaration as ts.PropertyAssignment).initializer;
  return value ? fromInitializer(declaration, value, access, inner) : refuse("unknownFunction", access);
}

/** `olderThan(40)`, where the function does nothing but return another, and the arguments can never change. */
function resolveFactory(node: ts.CallExpression, scope: Scope): Callable {
  const factory = resolveCallable(node.expression, scope);
  if (factory.kind !== "source" || scope.inlining.includes(factory.node)) refuse("unknownFunction", node);
  const { body, asteriskToken } = factory.node;
  const [statement, ...others] = ts.isBlock(body) ? body.statements : [];
  const result = statement && ts.isReturnStatement(statement) ? statement.expression : body;
  const isOrdinary = !asteriskToken && !hasModifier(factory.node, ts.ModifierFlags.Async) && others.length === 0;
  if (!isOrdinary || !result || ts.isBlock(result) || !isFunctionLiteral(unwrap(result)))
    refuse("unknownFunction", node);
  const args = node.arguments.map((arg) =>
    isFixedValue(arg, scope) ? lower(arg, scope) : refuse("unknownFunction", node),
  );
  const bound = bindParameters(factory.node, args, { ...factory.scope, outside: "constant" });
  if (bound.kind !== "next") refuse("unknownFunction", node);
  return resolveCallable(result, bound.scope);
}

/** Whether `expression` has the same value when an action starts as it had when the query was built. */
function isFixedValue(expression: ts.Expression, { resolver }: Scope): boolean {
  const node = unwrap(expression);
  if (!resolver.isPrimitive(resolver.typeOf(node))) return false;
  if (ts.isPrefixUnaryExpression(node)) return ts.isLiteralExpression(node.operand);
  if (!isAccess(node) && !ts.isIdentifier(node)) return node.getChildCount() === 0;
  const declaration = resolver.symbolAt(node)?.valueDeclaration;
  if (declaration === undefined) return false;
  if (ts.isEnumMember(declaration) || isConst(declaration)) return true;
  const name = ts.isParameter(declaration) && ts.isIdentifier(node) ? declaration.name : undefined;
  return name !== undefined && ts.isIdentifier(name) && assignmentsTo(name, resolver).length === 0;
}

/** The function that `expression` is sure to be, or a thrown `Fallback`. */
export function resolveCallable(expression: ts.Expression, scope: Scope): Callable {
  const node = unwrap(expression);
  if (isFunctionLiteral(node)) return fromSource(node, node, scope);
  if (ts.isCallExpression(node)) return resolveFactory(node, scope);
  const name = isAccess(node) ? accessedName(node) : node;
  if (name === undefined || (!isAccess(node) && !ts.isIdentifier(node))) refuse("unknownFunction", node);
  const standard = standardFunction(node, scope);
  if (standard) return standard;
  const symbol = scope.resolver.symbolAt(name);
  const declaration = symbol?.valueDeclaration;
  if (symbol === undefined || declaration === undefined) refuse("unknownFunction", node);
  const ours = builtinTagged(declaration);
  if (ours) return { kind: "builtin", ...ours };
  if (isAccess(node)) {
    const owner = scope.resolver.symbolAt(unwrap(node.expression));
    const isInNamespace = owner && owner.flags & ts.SymbolFlags.ValueModule && !(symbol.flags & ts.SymbolFlags.Method);
    if (!isInNamespace) return resolveMember(node, symbol, scope);
  }
  const bound = scope.bindings.get(symbol);
  if (bound) return isCallable(bound) ? bound : refuse("unknownFunction", node);
  if (ts.isFunctionDeclaration(declaration)) {
    if (declaration.name && assignmentsTo(declaration.name, scope.resolver).length > 0) refuse("unknownFunction", node);
    return fromSource(implementationOf(symbol), node, scope);
  }
  if (ts.isFunctionExpression(declaration)) return fromSource(declaration, node, scope);
  if (ts.isExportAssignment(declaration)) return fromInitializer(declaration, declaration.expression, node, scope);
  if (declaration.getSourceFile().isDeclarationFile) refuse("noSource", node);
  if (!isConst(declaration) || !declaration.initializer) refuse("unknownFunction", node);
  return fromInitializer(declaration, declaration.initializer, node, scope);
}
