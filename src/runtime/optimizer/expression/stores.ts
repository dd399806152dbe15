import { field, literal } from "../../expression/build.ts";
import type { Expr, Store } from "../../expression/nodes.ts";
import { isPlace } from "../../expression/paths.ts";
import type { Scope } from "../../expression/scope.ts";
import { hasClosure } from "../../expression/traverse.ts";
import { typeOf } from "../../expression/typing.ts";
import { isValidAs } from "../../expression/validity.ts";
import { pathTo } from "../../schema/path.ts";
import type { StructType } from "../../schema/types.ts";
import type { ExprRule } from "./rule.ts";

/** Drops a check that cannot fail. */
export const dropProvedStore: ExprRule = (expr, scope) =>
  expr.kind === "store" && isValidAs(expr.value, expr.type, scope) ? expr.value : undefined;

/** The value of each field of `type`, if they can be told apart in `value`. */
function fieldValues(value: Expr, type: StructType, scope: Scope): Expr[] | undefined {
  const hasStray = (names: Iterable<string | undefined>): boolean =>
    type.exact === true && [...names].some((name) => !type.fields.some((other) => other.name === name));
  if (value.kind === "array") {
    return type.tuple && value.items.length === type.fields.length ? [...value.items] : undefined;
  }
  if (value.kind === "object") {
    if (type.tuple || value.entries.some((entry) => entry.name === undefined)) return undefined;
    const written = new Map(value.entries.map((entry) => [entry.name, entry.value]));
    const isInherited = (name: string): boolean => !written.has(name) && (!!value.class || name in Object.prototype);
    if (type.fields.some(({ name }) => isInherited(name)) || hasStray(written.keys())) return undefined;
    return type.fields.map(({ name }) => written.get(name) ?? literal(undefined));
  }
  const known = isPlace(value) ? typeOf(value, scope) : undefined;
  if (known?.kind !== "struct" || known.absent || known.tuple !== type.tuple) return undefined;
  const names = new Set(known.fields.map(({ name }) => name));
  const isComplete =
    type.fields.every(({ name }) => names.has(name)) && (!type.tuple || names.size === type.fields.length);
  return isComplete && !hasStray(names) ? type.fields.map(({ name }) => field(value, name)) : undefined;
}

function storeFields(store: Store, type: StructType, values: readonly Expr[]): Expr {
  const entries = type.fields.map(({ name, type: fieldType, optional }, index) => {
    const path = pathTo(store.path, name);
    return { name, value: { ...store, value: values[index], type: fieldType, path }, ...(optional && { optional }) };
  });
  if (type.tuple) return { kind: "array", items: entries.map((entry) => entry.value) };
  return { kind: "object", entries, ...(type.class && { class: type.class }) };
}

/** Checks a struct field by field, so that each can be pushed down or pruned alone. A closure's result stays whole. */
export const splitStore: ExprRule = (expr, scope) => {
  if (expr.kind !== "store") return undefined;
  const { value, type } = expr;
  if (value.kind === "let") return { ...value, body: { ...expr, value: value.body } };
  if (type.kind !== "struct" || hasClosure(value)) return undefined;
  if (value.kind === "conditional")
    return { ...value, yes: { ...expr, value: value.yes }, no: { ...expr, value: value.no } };
  const values = fieldValues(value, type, scope);
  return values && storeFields(expr, type, values);
};
