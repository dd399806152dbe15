import type { UserFunction } from "./nodes.ts";

/**
 * Says that `fn` has no effect outside itself, where the compiler cannot prove it: it calls a package, or one of Node's
 * modules. It may then run on any thread, in any order, and more than once for a row. `strict` accepts it.
 *
 * ```ts
 * events.filter(pure((e) => validate(e.trace)));
 * ```
 *
 * @clearset pure fn
 */
export function pure<F extends UserFunction>(fn: F): F {
  return fn;
}
