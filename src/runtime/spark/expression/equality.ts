import { cases, casesOfTwo, ifElse } from "../values/choice.ts";
import { testSql, toNumber, toPrimitive } from "../values/coerce.ts";
import { constant } from "../values/constants.ts";
import { refuse } from "../values/failure.ts";
import { exactInteger, isNegative } from "../values/numbers.ts";
import { family, isAbsence, isPrimitive } from "../values/shape.ts";
import { and, not, type Sql } from "../values/sql.ts";
import { aligned, unitBytes } from "../values/text.ts";
import { bind, boolean, isWhole, kindOf, number, type Value } from "../values/value.ts";

export type Ordering = "<" | "<=" | ">" | ">=";

const FALSE = boolean("false");

function isNumber(value: Value): Sql {
  if (value.known) return String(!Number.isNaN(value.known.value));
  return isWhole(value) ? "true" : not(`isnan(${value.sql})`);
}

/** Spark's NaN equals itself and is above all else, so one guard on the larger side rules it out on both. */
function compareNumbers(operator: Ordering | "=", a: Value, b: Value): Sql {
  const guarded = operator === "=" ? (b.known || isWhole(b) ? b : a) : operator.startsWith(">") ? a : b;
  return and(operator === "=" ? sameNumber(a, b) : `(${a.sql} ${operator} ${b.sql})`, isNumber(guarded));
}

/** After `x = 0`, Spark would put 0 in the place of `x`, which may be -0. */
function sameNumber(a: Value, b: Value): Sql {
  const other = a.known?.value === 0 ? b : b.known?.value === 0 ? a : undefined;
  return other && !isWhole(other) ? `(abs(${other.sql}) = 0D)` : `(${a.sql} = ${b.sql})`;
}

/** A bigint against a number, exactly. Their doubles settle it unless those are equal. */
function compareMixed(operator: Ordering | "=", a: Value, b: Value): Value {
  const [x, y] = [a, b].map((side) => (kindOf(side) === "bigint" ? number(`double(${side.sql})`) : side));
  const [exactA, exactB] = [a, b].map((side) => (kindOf(side) === "bigint" ? side.sql : exactInteger(side.sql)));
  return ifElse(
    `(${x.sql} = ${y.sql})`,
    () => boolean(`(${exactA} ${operator} ${exactB})`),
    () => boolean(compareNumbers(operator, x, y)),
  );
}

function compareNumeric(operator: Ordering | "=", a: Value, b: Value): Value {
  const bigints = [a, b].filter((side) => kindOf(side) === "bigint").length;
  if (bigints === 2) return boolean(`(${a.sql} ${operator} ${b.sql})`);
  if (bigints === 1 && [a, b].some((side) => kindOf(side) === "string")) {
    refuse("a comparison of a bigint with a string", "convert one of them with BigInt() or Number()");
  }
  const numeric = (side: Value): Value => (kindOf(side) === "bigint" ? side : toNumber(side));
  return bind(numeric(a), (x) =>
    bind(numeric(b), (y) => (bigints === 1 ? compareMixed(operator, x, y) : boolean(compareNumbers(operator, x, y)))),
  );
}

function equalBy(numbers: (a: Value, b: Value) => Sql): (a: Value, b: Value) => Value {
  return (left, right) =>
    casesOfTwo(left, right, (a, b) => {
      const [x, y] = [a.shape[0], b.shape[0]];
      if (!isPrimitive(x) && !isPrimitive(y) && (family(x) === family(y) || x.kind === y.kind)) {
        refuse("a comparison of two objects", "JavaScript compares their identity, which Spark does not keep");
      }
      if (x.kind !== y.kind || isAbsence(x)) return boolean(String(x.kind === y.kind));
      if (x.kind === "number") return boolean(numbers(a, b));
      const [first, second] = x.kind === "string" ? aligned([a, b]) : [a, b];
      return boolean(`(${first.sql} = ${second.sql})`);
    });
}

export const strictEquals = equalBy((a, b) => compareNumbers("=", a, b));
export const sameValueZero = equalBy(sameNumber);
export const sameValue = equalBy((a, b) => and(sameNumber(a, b), `(${isNegative(a.sql)} = ${isNegative(b.sql)})`));

/** `a == b`. */
export function looseEquals(left: Value, right: Value): Value {
  return casesOfTwo(left, right, (a, b) => {
    const [x, y] = [a.shape[0], b.shape[0]];
    if (isAbsence(x) || isAbsence(y)) return boolean(String(isAbsence(x) && isAbsence(y)));
    if (x.kind === y.kind || (!isPrimitive(x) && !isPrimitive(y))) return strictEquals(a, b);
    if (x.kind === "date" || y.kind === "date") refuse("== on a Date", "it compares the Date's local text");
    if (isPrimitive(x) && isPrimitive(y)) return compareNumeric("=", a, b);
    return looseEquals(toPrimitive(a), toPrimitive(b));
  });
}

/** Spark orders by code point, which differs from UTF-16's order only between two characters from U+D800 up. */
const sortsAlike = ({ known }: Value): boolean => known !== undefined && !/[\ud800-\uffff]/.test(known.value as string);

export function compare(operator: Ordering, left: Value, right: Value): Value {
  return casesOfTwo(cases(left, toPrimitive), cases(right, toPrimitive), (a, b) => {
    if (kindOf(a) === "undefined" || kindOf(b) === "undefined") return FALSE;
    if (kindOf(a) !== "string" || kindOf(b) !== "string") return compareNumeric(operator, a, b);
    const [x, y] = sortsAlike(a) || sortsAlike(b) ? [a.sql, b.sql] : [unitBytes(a), unitBytes(b)];
    return boolean(`(${x} ${operator} ${y})`);
  });
}

/** Whether `value` is among constant primitives, as `includes` and `has` decide. Spark hashes a long list. */
export function isAmong(value: Value, items: readonly unknown[]): Value {
  const result = cases(value, (each, { kind }) => {
    if (each.known) return boolean(String(items.includes(each.known.value)));
    // Adding 0 turns -0 into 0, which a hash would tell apart.
    const candidates = items
      .filter((item) => item !== null && typeof item === kind)
      .map((item) => constant(item === 0 ? 0 : item));
    if (candidates.length === 0) return FALSE;
    const [first, ...rest] = kind === "string" ? aligned([each, ...candidates]) : [each, ...candidates];
    const tested = kind === "number" ? `(${first.sql} + 0D)` : first.sql;
    return boolean(`(${tested} IN (${rest.map(({ sql }) => sql).join(", ")}))`);
  });
  return boolean(testSql(result));
}
