import { ts } from "ts-morph";
import { call, literal, variable } from "../../runtime/expression/build.ts";
import { BUILTINS, type BuiltinName, isBuiltin } from "../../runtime/expression/builtins/index.ts";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { accessedName, isAccess, isConst, isFunctionLiteral, MUTATOR, unwrap } from "../syntax/nodes.ts";
import { quote } from "../syntax/positions.ts";
import { END_OF_CHAIN, rootOfPath, withReceiver } from "./access.ts";
import { resolveCallable } from "./callables.ts";
import { lower } from "./expressions.ts";
import { refuse } from "./fallback.ts";
import { inline, innerFunction } from "./inline.ts";
import { lowerItems } from "./literals.ts";
import { isNewArray, refuseWrite } from "./local-writes.ts";
import { callAt } from "./operators.ts";
import type { Callable, Scope } from "./scope.ts";

const SYNONYMS = new Map([
  ["Date#valueOf", "Date#getTime"],
  ["BigInt#toString", "Number#toString"],
  ["String#toString", "Number#toString"],
]);

/** What `sort` and `reverse` come to on an array that nothing else holds. */
const COPYING: Readonly<Record<string, BuiltinName>> = {
  "Array#sort": "Array#toSorted",
  "Array#reverse": "Array#toReversed",
};

/** A method is called by its name whatever the receiver is, so any owner that has it will do until the plan knows better. */
function methodByName(access: ts.AccessExpression, name: string): BuiltinName {
  const spelled = ["Array", "String", "Date", "Number", "Map"].map((owner) => `${owner}#${name}`);
  return spelled.find(isBuiltin) ?? refuse("untyped", access, quote(access.expression));
}

/** The built-in that `access` names, by the standard interface that declares it. A user's own method has none. */
function standardMethod(access: ts.AccessExpression, scope: Scope): BuiltinName | undefined {
  const { resolver } = scope;
  const name = accessedName(access);
  const receiver = unwrap(access.expression);
  const isStatic = resolver.globalName(receiver) !== undefined && !resolver.isPrimitive(resolver.typeOf(receiver));
  if (name === undefined || isStatic) return undefined;
  const declarations = resolver.symbolAt(name)?.declarations ?? [];
  if (!declarations.every((declaration) => resolver.isStandard(declaration))) return undefined;
  const owners = new Set(
    declarations.map(({ parent }) =>
      ts.isInterfaceDeclaration(parent) ? parent.name.text.replace("Readonly", "") : "",
    ),
  );
  if (owners.size !== 1) return methodByName(access, name.text);
  const spelled = `${[...owners][0]}#${name.text}`;
  const builtin = SYNONYMS.get(spelled) ?? spelled;
  if (isBuiltin(builtin)) return builtin;
  if (spelled in COPYING && isNewArray(receiver, resolver)) return COPYING[spelled];
  if (MUTATOR.test(name.text)) refuseWrite(name, receiver, scope, `\`${name.text}\``);
  return refuse("unknownBuiltin", name, `\`${name.text}\``);
}

/** The receiver of `test` or `exec`, which must be one pattern that keeps no position between calls. */
function statelessPattern(pattern: Expr, expression: ts.Expression, { resolver }: Scope): Expr {
  const node = unwrap(expression);
  if (pattern.kind === "constant" && pattern.value instanceof RegExp) {
    const { source, flags, global } = pattern.value;
    // A literal that is tested on the spot is new each time, so its `g` has no effect.
    if (global && !ts.isRegularExpressionLiteral(node)) refuse("statefulPattern", node);
    return { kind: "constant", value: new RegExp(source, flags.replace("g", "")) };
  }
  if (rootOfPath(pattern).kind !== "capture") refuse("syntax", node, "a pattern that is chosen for each row");
  const declaration = resolver.symbolAt(node)?.valueDeclaration;
  const initializer = isConst(declaration) && declaration.initializer && unwrap(declaration.initializer);
  if (initializer && ts.isRegularExpressionLiteral(initializer) && /[gy][a-z]*$/.test(initializer.text)) {
    refuse("statefulPattern", node);
  }
  return pattern;
}

export function methodArguments(name: BuiltinName, node: ts.CallExpression, scope: Scope): Expr[] {
  const isSort = name === "Array#toSorted";
  if (BUILTINS[name].callback === undefined || (isSort && node.arguments.length === 0))
    return node.arguments.map((arg) => lower(arg, scope));
  const [callback, ...rest] = node.arguments;
  const isReduce = name === "Array#reduce";
  if (callback === undefined || (rest.length > 0 && !isReduce)) refuse("syntax", node);
  const fn = innerFunction(resolveCallable(callback, scope), isReduce ? 4 : isSort ? 2 : 3, callback, scope);
  return [fn, ...rest.map((arg) => lower(arg, scope))];
}

/** `Math.max(...items)` is the same as taking the larger of two, item by item. */
function extremeOf(name: "Math.max" | "Math.min", node: ts.CallExpression, scope: Scope): Expr {
  const parameters = ["best", "item"].map((hint) => scope.lifting.freshName(hint));
  const step: Expr = { kind: "function", parameters, body: call(name, ...parameters.map(variable)) };
  const start = literal(name === "Math.max" ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY);
  return callAt(node, scope, "Array#reduce", [lowerItems(node.arguments, node, scope), step, start]);
}

function lowerArgument(arg: ts.Expression, scope: Scope): Expr | Callable {
  const isFunction = isFunctionLiteral(unwrap(arg)) || (!ts.isSpreadElement(arg) && scope.resolver.isFunction(arg));
  return isFunction ? resolveCallable(arg, scope) : lower(arg, scope);
}

export function lowerCall(node: ts.CallExpression, scope: Scope, remainder = END_OF_CHAIN): Expr {
  const callee = unwrap(node.expression);
  const method = isAccess(callee) ? standardMethod(callee, scope) : undefined;
  if (method && isAccess(callee)) {
    // Parentheses end an optional chain, and `?.()` is for a method that may be missing.
    if (node.questionDotToken || ts.isOptionalChain(callee) !== ts.isOptionalChain(node)) refuse("syntax", node);
    return withReceiver(callee, scope, (value) => {
      const receiver = method.startsWith("RegExp#") ? statelessPattern(value, callee.expression, scope) : value;
      const args = [receiver, ...methodArguments(method, node, scope)];
      return remainder(callAt(accessedName(callee) ?? node, scope, method, args));
    });
  }
  const callable = resolveCallable(callee, scope);
  if (callable.kind === "builtin" && node.arguments.some(ts.isSpreadElement)) {
    const { name } = callable;
    if (name === "Math.max" || name === "Math.min") return remainder(extremeOf(name, node, scope));
  }
  const args = node.arguments.map((arg) => lowerArgument(arg, scope));
  return remainder(inline(callable, args, callee, scope));
}
