import type { Expr, Path, Site, UserFunction } from "./nodes.ts";
import type { Pin, ShippedCode } from "./portable.ts";

/** A variable that shipped code reads from outside itself. */
export interface OuterVariable {
  readonly name: string;
  readonly read: () => unknown;
  /** The only parts of it that are read. */
  readonly reads?: readonly Path[];
  /** Whether no call of a closure can change it. */
  readonly stable?: true;
  /** Whether nothing at all can change it. */
  readonly constant?: true;
}

/** A portable function as the compiler leaves it. Binding reads its variables. */
export interface PortableSource extends ShippedCode {
  readonly captures?: readonly OuterVariable[];
  /** The user's own classes and imports that the code has copies of. */
  readonly originals?: () => readonly unknown[];
  /** Whether its result, or an argument that it changes, may come to hold an object that outlives the call. */
  readonly sharesResult?: true;
  /** Whether it may call `test` or `exec` on a regular expression that it captured. */
  readonly advancesPatterns?: true;
  /** Whether it asks for the class of an object. */
  readonly seesClasses?: true;
}

/**
 * What the compiler learned of a function. Libraries ship this compiled, so the format only ever grows.
 * In `body` the parameters are `variable` nodes. What could not be lifted is a `closure` node, which may be all of it.
 */
export interface LambdaTree {
  readonly at: Site;
  readonly parameters: readonly string[];
  readonly body: Expr;
  /** The function of the `closure` in `body`, for other threads; or else why it has no such form. */
  readonly portable?: PortableSource;
  readonly pinned?: Pin;
  /** For each parameter that takes the rows of a group or a partition, the only paths read of each, where that is proved. */
  readonly itemReads?: readonly (readonly Path[] | undefined)[];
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
