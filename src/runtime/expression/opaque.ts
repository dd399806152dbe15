import type { UserFunction } from "./nodes.ts";

/**
 * Keeps `fn` a closure: it is never lifted, and `strict` accepts it.
 *
 * ```ts
 * people.filter(opaque((p) => isValidEmail(p.email)));
 * ```
 *
 * @clearset opaque fn
 */
export function opaque<F extends UserFunction>(fn: F): F {
  // A new function, since `fn` may carry a tree from an earlier call site.
  return ((...args) => fn(...args)) as F;
}
