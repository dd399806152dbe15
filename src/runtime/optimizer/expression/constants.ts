import { literal } from "../../expression/build.ts";
import { takesRight } from "../../expression/captures.ts";
import { compileExpr } from "../../expression/evaluate.ts";
import type { Expr } from "../../expression/nodes.ts";
import { absenceTest } from "../../expression/scope.ts";
import { children } from "../../expression/traverse.ts";
import { canThrow, typeOf } from "../../expression/typing.ts";
import type { Primitive } from "../../schema/types.ts";
import type { ExprRule } from "./rule.ts";

const isValue = (expr: Expr): boolean => expr.kind === "literal" || expr.kind === "constant";

function asValue(value: unknown): Expr | undefined {
  if (value instanceof Date) return { kind: "constant", value };
  const isPrimitive = value === null || !["object", "function", "symbol"].includes(typeof value);
  return isPrimitive ? literal(value as Primitive) : undefined;
}

/** Computes an operation on values. One that throws stays, to throw only for a row that reaches it. */
export const foldConstants: ExprRule = (expr) => {
  if (!["call", "field", "index"].includes(expr.kind) || !children(expr).every(isValue)) return undefined;
  try {
    return asValue(compileExpr(expr)());
  } catch {
    return undefined;
  }
};

/** Makes a list of literals that is only searched a constant, as a captured list is. */
export const hoistSearchedList: ExprRule = (expr) => {
  if (expr.kind !== "call" || expr.name !== "Array#includes") return undefined;
  const [list, ...rest] = expr.args;
  if (list.kind !== "array") return undefined;
  const value = list.items.flatMap((item) => (item.kind === "literal" ? [item.value] : []));
  return value.length < list.items.length ? undefined : { ...expr, args: [{ kind: "constant", value }, ...rest] };
};

/** Takes the branch that a literal chooses. A null that propagates is such a choice. */
export const foldBranches: ExprRule = (expr) => {
  if (expr.kind === "conditional" && expr.test.kind === "literal") return expr.test.value ? expr.yes : expr.no;
  if (expr.kind === "call" && expr.propagatesNull) {
    return expr.args[0].kind === "literal" && expr.args[0].value == null ? literal(null) : undefined;
  }
  if (expr.kind !== "logical" || expr.left.kind !== "literal") return undefined;
  return takesRight(expr.operator, expr.left.value) ? expr.right : expr.left;
};

/** Drops the handling of null and undefined for values that can be neither. */
export const dropNullHandling: ExprRule = (expr, scope) => {
  const isPresent = (value: Expr): boolean => {
    const type = typeOf(value, scope);
    return type !== undefined && !type.absent;
  };
  if (expr.kind === "logical") return expr.operator === "??" && isPresent(expr.left) ? expr.left : undefined;
  if (expr.kind === "call" && expr.propagatesNull && expr.args.every(isPresent)) {
    const { propagatesNull: _, ...plain } = expr;
    return plain;
  }
  const tested = absenceTest(expr);
  return tested && isPresent(tested.value) && !canThrow(tested.value, scope) ? literal(!tested.whenAbsent) : undefined;
};
