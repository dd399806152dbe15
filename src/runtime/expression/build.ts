import type { DataType, Primitive } from "../schema/types.ts";
import type { BuiltinName } from "./builtins/index.ts";
import type { Call, Expr, Literal, Logical, Row, UserFunction } from "./nodes.ts";

export const ROW: Row = { kind: "row" };

export const literal = (value: Primitive): Literal => ({ kind: "literal", value });
export const variable = (name: string): Expr => ({ kind: "variable", name });
export const field = (of: Expr, name: string): Expr => ({ kind: "field", of, name });
export const array = (items: readonly Expr[]): Expr => ({ kind: "array", items });
export const call = (name: BuiltinName, ...args: Expr[]): Call => ({ kind: "call", name, args });
export const conditional = (test: Expr, yes: Expr, no: Expr): Expr => ({ kind: "conditional", test, yes, no });
export const store = (value: Expr, type: DataType, path = ""): Expr => ({ kind: "store", value, type, path });
export const apply = (fn: UserFunction, ...args: Expr[]): Expr => ({ kind: "apply", fn, args });

export function object(entries: readonly (readonly [name: string, value: Expr])[]): Expr {
  return { kind: "object", entries: entries.map(([name, value]) => ({ name, value })) };
}

export function logical(operator: Logical["operator"], left: Expr, right: Expr): Expr {
  return { kind: "logical", operator, left, right };
}

/** `a && b && c`; `true` for no conditions. */
export function allOf(conditions: readonly Expr[]): Expr {
  return conditions.length === 0 ? literal(true) : conditions.reduce((left, right) => logical("&&", left, right));
}

/** The cases of `a || b || c`, in order. */
export function disjuncts(condition: Expr): Expr[] {
  return condition.kind === "logical" && condition.operator === "||"
    ? [...disjuncts(condition.left), ...disjuncts(condition.right)]
    : [condition];
}

/** The tests of `a && b && c`, in order. Only their truthiness is kept. */
export function conjuncts(condition: Expr): Expr[] {
  if (condition.kind === "logical" && condition.operator === "&&") {
    return [...conjuncts(condition.left), ...conjuncts(condition.right)];
  }
  return condition.kind === "literal" && condition.value ? [] : [condition];
}
