import { ts } from "ts-morph";
import { variable } from "../../runtime/expression/build.ts";
import type { Expr, InnerFunction } from "../../runtime/expression/nodes.ts";
import { hasModifier, parametersOf } from "../syntax/nodes.ts";
import { refuse, through } from "./fallback.ts";
import { andThen, type Flow, toExpr } from "./flow.ts";
import { callAt } from "./operators.ts";
import { bindParameters, hintFor } from "./patterns.ts";
import { type Callable, isCallable, type Scope } from "./scope.ts";
import { lowerBody } from "./statements.ts";

/** The value of calling `callable` at `use`. `body` lowers the function's body once its parameters are bound. */
export function inline(
  callable: Callable,
  args: readonly (Expr | Callable)[],
  use: ts.Node,
  caller: Scope,
  body: (node: ts.ConciseBody, scope: Scope) => Flow = lowerBody,
): Expr {
  if (callable.kind === "builtin") {
    const values = args.map((arg) => (isCallable(arg) ? refuse("unknownBuiltin", use) : arg));
    if (callable.name === "Array.from" && values.length !== 1) refuse("unknownBuiltin", use);
    return callAt(use, caller, callable.name, values);
  }
  const { node } = callable;
  if (callable.scope.inlining.includes(node)) refuse("recursion", use);
  return through(use, () => {
    if (node.asteriskToken) refuse("syntax", node, "a generator");
    if (hasModifier(node, ts.ModifierFlags.Async)) refuse("syntax", node, "an `async` function");
    const scope: Scope = { ...callable.scope, inlining: [...callable.scope.inlining, node], outside: caller.outside };
    return toExpr(andThen(bindParameters(node, args, scope), (bound) => body(node.body, bound)));
  });
}

/** Fresh names for the arguments that `callable` looks at, when it is given `offered` of them. */
export function parameterNames(callable: Callable | undefined, offered: number, scope: Scope): string[] {
  const declared = callable?.kind === "source" ? parametersOf(callable.node) : [];
  const takesAll = callable === undefined || declared.some((parameter) => parameter.dotDotDotToken);
  const wanted = callable?.kind === "builtin" ? callable.arity : declared.length;
  const length = takesAll ? offered : Math.min(offered, wanted);
  return Array.from({ length }, (_, index) => scope.lifting.freshName(hintFor(declared[index]?.name)));
}

export function innerFunction(callable: Callable, offered: number, use: ts.Node, scope: Scope): InnerFunction {
  const parameters = parameterNames(callable, offered, scope);
  return { kind: "function", parameters, body: inline(callable, parameters.map(variable), use, scope) };
}
