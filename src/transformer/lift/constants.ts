import { ts } from "ts-morph";
import type { Expr } from "../../runtime/expression/nodes.ts";
import { isConst } from "../syntax/nodes.ts";
import { lower } from "./expressions.ts";
import { ifLiftable } from "./fallback.ts";
import { isNeverMutated } from "./mutation.ts";
import type { Scope } from "./scope.ts";

const UNKNOWN = Symbol("unknown");

function allValues(exprs: readonly Expr[]): unknown[] | typeof UNKNOWN {
  const values = exprs.map(valueOfLiterals);
  return values.includes(UNKNOWN) ? UNKNOWN : values;
}

function valueOfLiterals(expr: Expr): unknown {
  if (expr.kind === "literal" || expr.kind === "constant") return expr.value;
  if (expr.kind === "array") return allValues(expr.items);
  if (expr.kind !== "object" || expr.class || expr.entries.some(({ name }) => name === undefined)) return UNKNOWN;
  const values = allValues(expr.entries.map(({ value }) => value));
  if (values === UNKNOWN) return UNKNOWN;
  return Object.fromEntries(expr.entries.map(({ name }, index) => [name, values[index]]));
}

/** The array or object that `expr` builds, if it is made of nothing but literals. */
export function literalObject(expr: Expr): object | undefined {
  const value = valueOfLiterals(expr);
  return typeof value === "object" && value !== null ? value : undefined;
}

/** The value of a `const`, if it is the same whenever and wherever it is computed, and nothing can change it. */
export function inlineConstant(symbol: ts.Symbol, scope: Scope): Expr | undefined {
  const { resolver, inlining } = scope;
  const declaration = symbol.valueDeclaration;
  if (!isConst(declaration) || !ts.isIdentifier(declaration.name) || inlining.includes(declaration)) return undefined;
  const { initializer } = declaration;
  if (initializer === undefined || !isNeverMutated(declaration.name, resolver)) return undefined;
  const inner: Scope = { ...scope, bindings: new Map(), inlining: [...inlining, declaration], outside: "constant" };
  const expr = ifLiftable(() => lower(initializer, inner));
  const value = expr && literalObject(expr);
  return value ? { kind: "constant", value } : expr;
}
