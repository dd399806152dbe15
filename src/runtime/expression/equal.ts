import type { Primitive } from "../schema/types.ts";
import { dispatch, type Expr, type ExprTable } from "./nodes.ts";
import { children, perNode } from "./traverse.ts";

const identities = new WeakMap<object, number>();
let identitiesGiven = 0;

function identity(value: object | undefined): number | undefined {
  if (value !== undefined && !identities.has(value)) identities.set(value, identitiesGiven++);
  return value && identities.get(value);
}

/** Tells apart what `String` does not: 1 from "1" and from 1n, and 0 from -0. */
export function literalText(value: Primitive): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

const nothing = (): undefined => undefined;

/** What sets a node apart, besides its kind and its children. */
const LABELS: ExprTable<[bound: readonly string[]], unknown> = {
  literal: (expr) => literalText(expr.value),
  constant: ({ value }) => (value instanceof RegExp || value instanceof Date ? [`${value}`, +value] : identity(value)),
  row: nothing,
  variable: ({ name }, bound) => (bound.includes(name) ? bound.lastIndexOf(name) : name),
  let: nothing,
  field: (expr) => expr.name,
  index: nothing,
  object: (expr) => [identity(expr.class?.prototype()), expr.entries.map((entry) => [entry.name, entry.optional])],
  array: nothing,
  conditional: nothing,
  logical: (expr) => expr.operator,
  call: (expr) => [expr.name, expr.propagatesNull],
  function: (expr) => expr.parameters.length,
  store: (expr) => [identity(expr.type), expr.path],
  closure: (expr) => identity(expr.fn),
  capture: (expr) => identity(expr.read),
  apply: (expr) => identity(expr.fn),
};

function keyUnder(expr: Expr, bound: readonly string[]): string {
  const keyOf = (part: Expr): string => (bound.length === 0 ? exprKey(part) : keyUnder(part, bound));
  let parts: string[];
  if (expr.kind === "let") parts = [keyOf(expr.value), keyUnder(expr.body, [...bound, expr.name])];
  else if (expr.kind === "function") parts = [keyUnder(expr.body, [...bound, ...expr.parameters])];
  else parts = children(expr).map(keyOf);
  return `${expr.kind}${JSON.stringify(dispatch(LABELS, expr, bound)) ?? ""}(${parts})`;
}

/** Equal for expressions that differ only in their sites and in the names of the variables that they bind. */
export const exprKey: (expr: Expr) => string = /* @__PURE__ */ perNode((expr) => keyUnder(expr, []));

export function sameExpr(a: Expr, b: Expr): boolean {
  return a === b || (a.kind === b.kind && exprKey(a) === exprKey(b));
}
