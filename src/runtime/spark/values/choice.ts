import {
  family,
  hasSlots,
  isAbsence,
  isList,
  isObject,
  layout,
  type Shape,
  sqlType,
  unite,
  type Variant,
  variantType,
} from "./shape.ts";
import { canFail, firstOf, lambda, or, type Sql } from "./sql.ts";
import { toCut } from "./text.ts";
import { bind, elementOf, NULL, neverEnds, partsOf, struct, typed, UNDEFINED, type Value } from "./value.ts";

export type Branch = readonly [test: Sql, result: Value];

/** For each variant, the test for it and the value as only that. Absent ones come first, and the last needs no test. */
function branchesOf({ shape, sql }: Value): Branch[] {
  const branches = shape.map((variant, index): Branch => {
    const held = hasSlots(shape) ? `${sql}._${index}` : sql;
    const test = hasSlots(shape) || !isAbsence(variant) ? `isnotnull(${held})` : `isnull(${held})`;
    if (isAbsence(variant)) return [test, variant.kind === "null" ? NULL : UNDEFINED];
    return [test, typed(variant, held)];
  });
  return branches.sort(([, a], [, b]) => Number(!a.known) - Number(!b.known));
}

/** `value`, of one variant, as the wider `target` of the same family. */
function widen(value: Value, target: Variant): Sql {
  if (isAbsence(target)) return "true";
  if (layout(value.shape) === layout([target])) return value.sql;
  if (target.kind === "string") return toCut(value).sql;
  if (isObject(target)) {
    const fields = (whole: Value): Sql[] =>
      partsOf(whole).map((part, i) => convert(part, target.properties[i].shape).sql);
    return value.parts ? struct(fields(value)) : bind(value, (bound) => typed(target, struct(fields(bound)))).sql;
  }
  if (!isList(target)) return `CAST(${value.sql} AS ${variantType(target)})`;
  if (isObject(value.shape[0])) {
    return bind(value, (bound) => typed(target, arraySql(partsOf(bound), target.element))).sql;
  }
  return `transform(${value.sql}, ${lambda((item) => convert(elementOf(value, item), target.element).sql)})`;
}

export function arraySql(items: readonly Value[], element: Shape): Sql {
  if (items.length === 0) return `CAST(array() AS ARRAY<${sqlType(element)}>)`;
  return `array(${items.map((item) => convert(item, element).sql).join(", ")})`;
}

function inject(value: Value, shape: Shape): Sql {
  const at = shape.findIndex((variant) => family(variant) === family(value.shape[0]));
  if (!hasSlots(shape)) return isAbsence(shape[at]) ? `CAST(NULL AS ${sqlType(shape)})` : widen(value, shape[at]);
  return struct(shape.map((slot, i) => (i === at ? widen(value, slot) : `CAST(NULL AS ${variantType(slot)})`)));
}

/** The same JavaScript value, held as `shape`, which must cover its own. */
export function convert(value: Value, shape: Shape): Value {
  if (layout(value.shape) === layout(shape)) return { shape, sql: value.sql };
  if (neverEnds(value)) return { shape, sql: `CAST(${value.sql} AS ${sqlType(shape)})` };
  if (value.shape.length === 1) return { shape, sql: inject(value, shape) };
  return bind(value, (bound) => {
    const branches = branchesOf(bound).map(([test, each]) => [test, inject(each, shape)] as const);
    return { shape, sql: firstOf(branches.slice(0, -1), branches[branches.length - 1][1]) };
  });
}

/** The result of the first test that holds. The results may be of any shapes. */
export function choose(all: readonly Branch[], otherwise: Value): Value {
  const certain = all.findIndex(([test]) => test === "true");
  if (certain >= 0) return choose(all.slice(0, certain), all[certain][1]);
  const same = (value: Value): boolean =>
    value.known && otherwise.known ? Object.is(value.known.value, otherwise.known.value) : false;
  const branches = all.filter(([test]) => test !== "false");
  if (branches.every(([test, result]) => same(result) && !canFail(test))) return otherwise;

  const shape = unite([...branches.map(([, result]) => result.shape), otherwise.shape]);
  // Spark gives a failure the type of the other branches.
  const sqlOf = (result: Value): Sql => (neverEnds(result) ? result : convert(result, shape)).sql;
  const results = branches.map(([test, result]) => [test, sqlOf(result)] as const);
  return { shape, sql: firstOf(results, sqlOf(otherwise)) };
}

/** `test ? yes() : no()`. A branch that is certainly not taken is not translated, so it cannot be refused. */
export function ifElse(test: Sql, yes: () => Value, no: () => Value): Value {
  if (test === "true" || test === "false") return test === "true" ? yes() : no();
  return choose([[test, yes()]], no());
}

/** Translates each variant of `value` apart. `use` gets a value of one variant, and an absent one is known. */
export function cases(value: Value, use: (value: Value, variant: Variant) => Value): Value {
  if (neverEnds(value)) return value;
  if (value.shape.length === 1 && !isAbsence(value.shape[0])) return use(value, value.shape[0]);
  return bind(value, (bound) => {
    const branches = branchesOf(bound);
    const results = branches.map(([test, each]): Branch => [test, use(each, each.shape[0])]);
    const isUnchanged = results.every(([, result], index) => result === branches[index][1]);
    return isUnchanged ? bound : choose(results.slice(0, -1), results[results.length - 1][1]);
  });
}

/** As `cases`, for two values, which `use` may repeat. */
export function casesOfTwo(a: Value, b: Value, use: (a: Value, b: Value) => Value): Value {
  return bind(a, (left) => bind(b, (right) => cases(left, (x) => cases(right, (y) => use(x, y)))));
}

/** Tests a bound value for `null` or `undefined`. */
export function isAbsent(value: Value): Sql {
  if (value.shape.every(isAbsence) || !value.shape.some(isAbsence)) return String(value.shape.some(isAbsence));
  return or(...branchesOf(value).flatMap(([test, each]) => (each.known ? [test] : [])));
}

/** A bound value where a test has shown that it is of a variant that passes `keep`. */
export function narrow(value: Value, keep: (variant: Variant) => boolean): Value {
  if (value.shape.every(keep)) return value;
  const branches = branchesOf(value).filter(([, each]) => keep(each.shape[0]));
  return branches.length === 0
    ? { shape: [], sql: "NULL" }
    : choose(branches.slice(0, -1), branches[branches.length - 1][1]);
}

export const present = (value: Value): Value => narrow(value, (variant) => !isAbsence(variant));
