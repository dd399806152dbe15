// A write to an object that only one variable holds is the same as giving that variable a changed copy.
import { ts } from "ts-morph";
import { call, field, literal } from "../../runtime/expression/build.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import {
  accessedName,
  contains,
  enclosingFunction,
  isAccess,
  isCallee,
  MUTATOR,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { methodArguments } from "./calls.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { type Flow, hold } from "./flow.ts";
import { lowerItems } from "./literals.ts";
import { isWritten } from "./mutation.ts";
import { callAt } from "./operators.ts";
import { bindPattern } from "./patterns.ts";
import type { Scope } from "./scope.ts";

const MAKES_A_LIST = /^(concat|entries|filter|flat|flatMap|from|keys|map|slice|split|toReversed|toSorted|values)$/;

/** Whether `expression` gives an array that nothing else holds. */
export function isNewArray(expression: ts.Expression, resolver: Resolver): boolean {
  const node = unwrap(expression);
  const callee = ts.isCallExpression(node) ? unwrap(node.expression) : undefined;
  if (callee === undefined || !ts.isPropertyAccessExpression(callee)) return ts.isArrayLiteralExpression(node);
  if (!resolver.checker.isArrayType(resolver.typeOf(node).getNonNullableType())) return false;
  if (!resolver.isStandard(resolver.symbolAt(callee.name)?.valueDeclaration)) return false;
  const name = callee.name.text;
  return (
    MAKES_A_LIST.test(name) || ((name === "sort" || name === "reverse") && isNewArray(callee.expression, resolver))
  );
}

/** The variable at the root of `a.b[c]`, if the functions that are being lifted declare it. */
function localAt(target: ts.Expression, { resolver, inlining }: Scope): ts.VariableDeclaration | undefined {
  let root = unwrap(target);
  while (isAccess(root)) root = unwrap(root.expression);
  const declaration = ts.isIdentifier(root) ? resolver.symbolAt(root)?.valueDeclaration : undefined;
  const isLocal = declaration && inlining.some((inlined) => contains(inlined, declaration));
  return isLocal && ts.isVariableDeclaration(declaration) ? declaration : undefined;
}

/** Refuses `node`, which changes `changed`, a variable or the object that it gives, and says whether the change gets out. */
export function refuseWrite(node: ts.Node, changed: ts.Expression, scope: Scope, subject?: string): never {
  const isMade = (value: ts.Expression): boolean =>
    ts.isObjectLiteralExpression(unwrap(value)) ||
    ts.isNewExpression(unwrap(value)) ||
    isNewArray(value, scope.resolver);
  const local = localAt(changed, scope);
  const isVariable = local !== undefined && isWritten(changed) && ts.isIdentifier(unwrap(changed));
  const staysInside = isVariable || isMade(local?.initializer ?? changed);
  return refuse(staysInside ? "localWrite" : "sideEffect", node, subject);
}

/** The `use.name` or `use[key]` around `use`. */
function accessOn(use: ts.Node): ts.AccessExpression | undefined {
  const { parent } = withWrappers(use);
  return isAccess(parent) && parent.expression === withWrappers(use) ? parent : undefined;
}

function changes(use: ts.Node): boolean {
  const access = accessOn(use);
  return (
    access !== undefined && (isWritten(access) || (isCallee(access) && MUTATOR.test(accessedName(access)?.text ?? "")))
  );
}

/** Whether `use` gives the object no second name. A callback could, by its parameter for the whole array. */
function keepsItPrivate(use: ts.Node, resolver: Resolver): boolean {
  const access = accessOn(use);
  if (access === undefined) return ts.isSpreadAssignment(use.parent) || ts.isSpreadElement(use.parent);
  const { parent } = access;
  return changes(use) || !ts.isCallExpression(parent) || !parent.arguments.some((arg) => resolver.isFunction(arg));
}

/** The variable that `object` names, if nothing else can hold its object by the time of its last change. */
function soleHolder(object: ts.Expression, scope: Scope): ts.Identifier | undefined {
  const { resolver } = scope;
  const [name, declaration] = [unwrap(object), localAt(object, scope)];
  const fn = scope.inlining.at(-1);
  if (!ts.isIdentifier(name) || !declaration?.initializer || enclosingFunction(declaration) !== fn) return undefined;
  const isMade =
    ts.isObjectLiteralExpression(unwrap(declaration.initializer)) || isNewArray(declaration.initializer, resolver);
  const uses = resolver.usesOf(declaration.name as ts.Identifier);
  if (!isMade || uses.some(isWritten)) return undefined;
  const lastChange = ts.findAncestor(uses.findLast(changes), ts.isStatement);
  // With no loops, a later place in the text is a later time, and nothing follows a `return`.
  const isAfterwards = (use: ts.Node): boolean => {
    const statement = ts.findAncestor(use, (node) => ts.isStatement(node) && enclosingFunction(node) === fn) as ts.Node;
    return (
      ts.isReturnStatement(statement) || (use.pos >= (lastChange?.end ?? 0) && !ts.isFunctionDeclaration(statement))
    );
  };
  return uses.every((use) => keepsItPrivate(use, resolver) || isAfterwards(use)) ? name : undefined;
}

function heldObject(node: ts.Node, target: ts.AccessExpression, scope: Scope): ts.Identifier {
  const name = soleHolder(target.expression, scope);
  const initializer = localAt(target.expression, scope)?.initializer;
  const isObject = initializer !== undefined && ts.isObjectLiteralExpression(unwrap(initializer));
  return name && isObject && accessedName(target)?.text !== "__proto__"
    ? name
    : refuseWrite(node, target.expression, scope);
}

/** `object.key = value(object.key)`. */
export function setProperty(
  node: ts.Node,
  target: ts.AccessExpression,
  scope: Scope,
  value: (old: Expr) => Expr,
): Flow {
  const holder = heldObject(node, target, scope);
  const old = lower(holder, scope);
  const name = accessedName(target)?.text;
  if (name !== undefined) {
    return bindPattern(
      holder,
      { kind: "object", entries: [{ value: old }, { name, value: value(field(old, name)) }] },
      scope,
    );
  }
  return hold(lower((target as ts.ElementAccessExpression).argumentExpression, scope), "key", scope, (key) => {
    const added = callAt(node, scope, "Object.assigned", [key, value({ kind: "index", of: old, index: key })]);
    return bindPattern(holder, { kind: "object", entries: [{ value: old }, { value: added }] }, scope);
  });
}

export function deleteProperty(node: ts.DeleteExpression, scope: Scope): Flow {
  const target = unwrap(node.expression);
  if (!isAccess(target)) refuse("syntax", node);
  const holder = heldObject(node, target, scope);
  const name = accessedName(target)?.text ?? refuseWrite(node, target.expression, scope);
  return bindPattern(holder, call("Object.rest", lower(holder, scope), literal(name)), scope);
}

/** A statement such as `items.push(item)`, or undefined if `node` is not one that changes a local array. */
export function changeArray(node: ts.CallExpression, scope: Scope): Flow | undefined {
  const callee = unwrap(node.expression);
  if (!ts.isPropertyAccessExpression(callee) || !/^(push|unshift|sort|reverse)$/.test(callee.name.text))
    return undefined;
  const holder = soleHolder(callee.expression, scope);
  const initializer = localAt(callee.expression, scope)?.initializer;
  if (!holder || !initializer || !isNewArray(initializer, scope.resolver)) return undefined;
  const [method, old] = [callee.name.text, lower(holder, scope)];
  // A comparator that looks at the array would see it half sorted.
  const isInEarlierFunction = (use: ts.Node): boolean =>
    enclosingFunction(use) !== enclosingFunction(holder) &&
    (use.pos < node.end || ts.isFunctionDeclaration(enclosingFunction(use) ?? use));
  const isSeen = scope.resolver.usesOf(localAt(holder, scope)?.name as ts.Identifier).some(isInEarlierFunction);
  if (method === "sort" && isSeen) return undefined;
  if (method === "sort" || method === "reverse") {
    const name = method === "sort" ? "Array#toSorted" : "Array#toReversed";
    return bindPattern(holder, callAt(node, scope, name, [old, ...methodArguments(name, node, scope)]), scope);
  }
  const added = lowerItems(node.arguments, node, scope);
  return bindPattern(
    holder,
    callAt(node, scope, "Array#concat", method === "push" ? [old, added] : [added, old]),
    scope,
  );
}
