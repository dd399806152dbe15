import { compiledLambda, type LambdaTree, lambda as withTree } from "./lambda.ts";
import type { Expr, UserFunction } from "./nodes.ts";
import { mapChildren } from "./traverse.ts";

/** Goes up whenever generated code starts to use something new. Code made for an older version keeps working. */
export const VERSION = 2;

export function requireVersion(needed: number): void {
  if (needed <= VERSION) return;
  throw new Error(
    `This code was compiled for version ${needed} of clearset/internal, but the installed clearset has version ` +
      `${VERSION}. Update clearset.`,
  );
}

/** Generated code leaves a closure's function out, so that the user's text is not repeated. */
function withClosure(expr: Expr, fn: UserFunction): Expr {
  return expr.kind === "closure" ? { ...expr, fn } : mapChildren(expr, (child) => withClosure(child, fn));
}

/** Attaches its tree to a function. What may be a function, may be a column, or may have a better tree, passes too. */
export function lambda<Value>(value: Value, tree: LambdaTree): Value {
  if (typeof value !== "function") return value;
  const fn = value as Value & UserFunction;
  if (tree.body.kind === "closure" && compiledLambda(fn)) return fn;
  return withTree(fn, { ...tree, body: withClosure(tree.body, fn) });
}

/** A partly lifted function. `make(true)` gives the same function, but skipping the tests that the tree has made. */
export function partialLambda<F extends UserFunction>(make: (isRemainder: boolean) => F, tree: LambdaTree): F {
  return withTree(make(false), { ...tree, body: withClosure(tree.body, make(true)) });
}

/** `lambda` for a method or a shorthand property of an object literal, where no expression can be wrapped. */
export function lambdaIn(literal: Record<string, unknown>, name: string, tree: LambdaTree): object {
  const value = literal[name];
  const isBare = typeof value === "function" && !compiledLambda(value as UserFunction);
  literal[name] = lambda(isBare ? value.bind(literal) : value, tree);
  return literal;
}
