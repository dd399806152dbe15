import type { Known } from "../expression/builtins/builtin.ts";
import type { Expr } from "../expression/nodes.ts";
import { isPlace } from "../expression/paths.ts";
import { absenceTest } from "../expression/scope.ts";
import type { Absence, StructType } from "../schema/types.ts";
import type { Scope } from "./scope.ts";
import { absence, absentValue, anyOf, type Value } from "./values.ts";

/** The expression for each field of `type`, in the order of evaluation, if `expr` is a literal of just those. */
export function literalFields(expr: Expr, type: StructType): (readonly [string, Expr])[] | undefined {
  const entries =
    expr.kind === "object"
      ? expr.entries.map(({ name, value }) => [name as string, value] as const)
      : expr.kind === "array" && expr.items.map((item, index) => [`${index}`, item] as const);
  if (!entries || entries.length !== type.fields.length) return undefined;
  const names = new Set(entries.map(([name]) => name));
  return type.fields.every(({ name }) => names.has(name)) ? entries : undefined;
}

/**
 * `expr` as it lies in its columns, if it only picks them, or gives null where a struct is absent and picks them
 * otherwise. That is what is left of the missing side of an outer join. `guarded` are the structs that are known to be there.
 */
export function picked(expr: Expr, scope: Scope, type: Known, guarded: readonly Value[] = []): Value | undefined {
  if (isPlace(expr)) {
    if (expr.kind !== "field") return scope.resolve(expr);
    const parent = picked(expr.of, scope, undefined, guarded);
    const isThere = parent?.kind === "parts" && (guarded.includes(parent) || !absence(scope.code, parent));
    return isThere ? parent.fields.get(expr.name) : undefined;
  }
  if (type?.kind === "struct" && expr.kind !== "conditional") {
    const types = new Map(type.fields.map((field) => [field.name, field.type]));
    const fields = literalFields(expr, type)?.map(([name, part]) => [
      name,
      picked(part, scope, types.get(name), guarded),
    ]);
    return fields?.every(([, value]) => value) ? { kind: "parts", type, fields: new Map(fields as never) } : undefined;
  }
  const guard = type?.absent ? guardOf(expr) : undefined;
  const tested = guard && picked(guard.tested, scope, expr.kind === "logical" ? type : undefined, guarded);
  if (!guard || !type || !tested || tested.kind === "held") return undefined;
  const isTaken = guard.absence === "both" || guard.absence === String(absentValue(tested.type));
  if (!isTaken) return picked(guard.otherwise, scope, type, guarded);
  const value = picked(guard.otherwise, scope, type, [...guarded, tested]);
  if (value === undefined || value.kind === "held" || value.type.kind !== type.kind) return undefined;
  const missing = anyOf(absence(scope.code, tested), absence(scope.code, value));
  return { ...value, type: { ...value.type, absent: type.absent }, missing } as Value;
}

/** Reads `x === null ? null : otherwise`, `x ?? null` and their kin. */
function guardOf(expr: Expr): { tested: Expr; absence: Absence; otherwise: Expr } | undefined {
  const isAbsent = (part: Expr): boolean => part.kind === "literal" && part.value == null;
  if (expr.kind === "logical") {
    const matches = expr.operator === "??" && isAbsent(expr.right);
    return matches ? { tested: expr.left, absence: "both", otherwise: expr.left } : undefined;
  }
  const test = expr.kind === "conditional" ? absenceTest(expr.test) : undefined;
  if (expr.kind !== "conditional" || test === undefined) return undefined;
  const [whenAbsent, otherwise] = test.whenAbsent ? [expr.yes, expr.no] : [expr.no, expr.yes];
  return isAbsent(whenAbsent) ? { tested: test.value, absence: test.absence, otherwise } : undefined;
}
