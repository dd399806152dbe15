import type { Expr, Site, UserFunction } from "./nodes.ts";

/**
 * What the compiler learned of a function. Libraries ship this compiled, so the format only ever grows.
 * In `body` the parameters are `variable` nodes. What could not be lifted is a `closure` node, which may be all of it.
 */
export interface LambdaTree {
  readonly at: Site;
  readonly parameters: readonly string[];
  readonly body: Expr;
}

export interface CompiledLambda extends LambdaTree {
  /** Runs in the tree's place when a captured value turns out not to be plain data. */
  readonly fn: UserFunction;
}

// Registered, so that a library's copy of clearset and the app's understand each other.
const COMPILED: unique symbol = Symbol.for("clearset.lambda");

/** Called by generated code. It wraps `fn`, since one function can be passed at several call sites. */
export function lambda<F extends UserFunction>(fn: F, tree: LambdaTree): F {
  const wrapper = (...args: unknown[]): unknown => fn(...args);
  return Object.assign(wrapper, { [COMPILED]: { ...tree, fn } }) as unknown as F;
}

export function compiledLambda(fn: UserFunction): CompiledLambda | undefined {
  return (fn as { [COMPILED]?: CompiledLambda })[COMPILED];
}
