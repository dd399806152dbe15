import type { Expr } from "../../expression/nodes.ts";
import type { Scope } from "../../expression/scope.ts";

/** Gives a simpler expression with the same value, or undefined. The children of `expr` are already simple. */
export type ExprRule = (expr: Expr, scope: Scope) => Expr | undefined;
