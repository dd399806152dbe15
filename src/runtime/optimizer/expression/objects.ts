import { call, conditional, field, literal, object } from "../../expression/build.ts";
import type { Entry, Expr } from "../../expression/nodes.ts";
import { isPlace } from "../../expression/paths.ts";
import type { Scope } from "../../expression/scope.ts";
import { hasClosure } from "../../expression/traverse.ts";
import { canThrow, typeOf } from "../../expression/typing.ts";
import type { ExprRule } from "./rule.ts";

/** `of["a"]` and a tuple's `of[0]` become fields, which column pruning follows. */
export const nameLiteralIndex: ExprRule = (expr, scope) => {
  if (expr.kind !== "index" || expr.index.kind !== "literal") return undefined;
  const { of, index, ...site } = expr;
  const isNamed = typeof index.value === "string" && !/^\d+$/.test(index.value);
  const isStruct = of.kind === "array" || typeOf(of, scope)?.kind === "struct";
  return isNamed || isStruct ? { ...site, kind: "field", of, name: String(index.value) } : undefined;
};

const isBuilt = (expr: Expr): boolean =>
  expr.kind === "object" ||
  expr.kind === "array" ||
  (expr.kind === "let" && isBuilt(expr.body)) ||
  (expr.kind === "conditional" && (isBuilt(expr.yes) || isBuilt(expr.no)));

/** `{ a: x, b: y }.a` becomes `x`, if no closure is lost. */
export const selectField: ExprRule = (expr) => {
  if (expr.kind !== "field" || !isBuilt(expr.of) || hasClosure(expr.of)) return undefined;
  const { of, name } = expr;
  if (of.kind === "let") return { ...of, body: { ...expr, of: of.body } };
  if (of.kind === "conditional") return { ...of, yes: { ...expr, of: of.yes }, no: { ...expr, of: of.no } };
  if (of.kind === "array") return of.items.find((_, index) => String(index) === name);
  if (of.kind !== "object") return undefined;
  const last = of.entries.findLast((entry) => entry.name === name || entry.name === undefined);
  return last?.name === undefined || (last.optional && name in Object.prototype) ? undefined : last.value;
};

/** The own properties of `value`, if their names are known. */
export function entriesOf(value: Expr, scope: Scope): readonly Entry[] | undefined {
  if (value.kind === "object") return value.class || value.entries.some(isSpread) ? undefined : value.entries;
  if (value.kind === "literal" && value.value == null) return [];
  const type = typeOf(value, scope);
  if (!isPlace(value) || type?.kind !== "struct" || type.absent || type.class || canThrow(value, scope))
    return undefined;
  return type.fields.map(({ name, optional }) => ({ name, value: field(value, name), ...(optional && { optional }) }));
}

const isSpread = (entry: Entry): boolean => entry.name === undefined;

function overriding(earlier: Entry | undefined, later: Entry): Entry {
  if (earlier === undefined || !later.optional) return later;
  return { ...earlier, value: conditional(call("===", later.value, literal(undefined)), earlier.value, later.value) };
}

/** Names each property of an object literal once, if the keys of all that it spreads are known. */
export const expandSpread: ExprRule = (expr, scope) => withKeysNamed(expr, scope, true);

/** Storing gives a struct's keys the order of its fields, so the order of the literal's need not be kept. */
export const expandStoredSpread: ExprRule = (expr, scope) => {
  if (expr.kind !== "store" || (expr.type.kind !== "struct" && expr.type.kind !== "union")) return undefined;
  const value = withKeysNamed(expr.value, scope, false);
  return value && { ...expr, value };
};

function withKeysNamed(expr: Expr, scope: Scope, keepsOrder: boolean): Expr | undefined {
  if (expr.kind !== "object" || hasClosure(expr)) return undefined;
  const merged = new Map<string | undefined, Entry>();
  for (const written of expr.entries) {
    const entries = isSpread(written) ? entriesOf(written.value, scope) : [written];
    if (entries === undefined) return undefined;
    for (const entry of entries) {
      const earlier = merged.get(entry.name);
      // JavaScript evaluates a value that it then overwrites.
      if (earlier && canThrow(earlier.value, scope)) return undefined;
      // A key that was left out comes where it is next written.
      if (earlier?.optional && keepsOrder && [...merged.keys()].at(-1) !== entry.name) return undefined;
      merged.set(entry.name, overriding(earlier, entry));
    }
  }
  const isUnchanged = merged.size === expr.entries.length && !expr.entries.some(isSpread);
  return isUnchanged ? undefined : { ...expr, entries: [...merged.values()] };
}

/** Spells out the `...rest` of a struct. */
export const expandRest: ExprRule = (expr, scope) => {
  if (expr.kind !== "call" || expr.name !== "Object.rest" || !isPlace(expr.args[0])) return undefined;
  const [of, ...taken] = expr.args;
  const names = taken.flatMap((name) => (name.kind === "literal" ? [String(name.value)] : []));
  const entries = names.length === taken.length ? entriesOf(of, scope) : undefined;
  return entries && { kind: "object", entries: entries.filter((entry) => !names.includes(entry.name ?? "")) };
};

/** A computed key that has turned out to be a literal. */
export const nameLiteralKey: ExprRule = (expr) => {
  if (expr.kind !== "call" || (expr.name !== "Object.entry" && expr.name !== "Object.assigned")) return undefined;
  const [key, value] = expr.args;
  return key.kind === "literal" && key.value !== "__proto__" ? object([[String(key.value), value]]) : undefined;
};
