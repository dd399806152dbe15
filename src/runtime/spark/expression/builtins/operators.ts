import { cases, casesOfTwo, choose } from "../../values/choice.ts";
import { testSql, toNumber, toPrimitive, toText, truthy } from "../../values/coerce.ts";
import { fail, failBeyond, refuse } from "../../values/failure.ts";
import { divide, remainder, toInt32, unsigned, wrap32 } from "../../values/numbers.ts";
import { isPrimitive } from "../../values/shape.ts";
import { not, type Sql } from "../../values/sql.ts";
import { concatenate, knownText } from "../../values/text.ts";
import { bind, bindAll, boolean, isWhole, kindOf, number, typed, type Value, whole } from "../../values/value.ts";
import { compare, looseEquals, type Ordering, strictEquals } from "../equality.ts";
import { power } from "./math.ts";
import type { Translate, Translation } from "./translation.ts";

const isBigint = (value: Value): boolean => kindOf(value) === "bigint";
const widened = ({ sql }: Value): Sql => `CAST(${sql} AS DECIMAL(38, 0))`;

/** `sql` is null where the digits ran out. */
export function wideBigint(sql: Sql): Value {
  const tooLong = failBeyond("a bigint of this many digits").sql;
  return typed({ kind: "bigint", wide: true }, `coalesce(try_cast(${sql} AS DECIMAL(38, 0)), ${tooLong})`);
}

function binary(onNumbers: Translate, onBigints: Translate): Translate {
  return (left, right) =>
    casesOfTwo(cases(left, toPrimitive), cases(right, toPrimitive), (a, b) => {
      if (isBigint(a) && isBigint(b)) return onBigints(a, b);
      if (isBigint(a) || isBigint(b))
        return fail("TypeError", "Cannot mix BigInt and other types, use explicit conversions");
      return bindAll([toNumber(a), toNumber(b)], (numbers) => onNumbers(...numbers));
    });
}

function unary(onNumber: Translate, onBigint: Translate): Translate {
  return (operand) => cases(operand, (each) => (isBigint(each) ? onBigint(each) : onNumber(toNumber(each))));
}

function arithmetic(operator: string, checked: string): Translate {
  return binary(
    (a, b) => number(`(${a.sql} ${operator} ${b.sql})`),
    (a, b) => wideBigint(`${checked}(${widened(a)}, ${widened(b)})`),
  );
}

function division(onNumbers: (a: Sql, b: Sql) => Sql, operator: string, onBigints: (a: Sql, b: Sql) => Sql): Translate {
  return binary(
    (a, b) => number(b.known?.value ? `(${a.sql} ${operator} ${b.sql})` : onNumbers(a.sql, b.sql)),
    (a, b) =>
      choose(
        [[`(${b.sql} = 0)`, fail("RangeError", "Division by zero")]],
        wideBigint(onBigints(widened(a), widened(b))),
      ),
  );
}

const bitsOf = (value: Value): Sql => (isWhole(value) ? `try_cast(${value.sql} AS BIGINT)` : toInt32(value.sql));
const shiftCount = (value: Value): Sql => `int(${bitsOf(value)} & 31L)`;

function bitwise(operator: string): Translate {
  const narrow = ({ sql }: Value): Sql =>
    `coalesce(try_cast(${sql} AS BIGINT), ${failBeyond("bits past the 64th").sql})`;
  return binary(
    (a, b) => whole(`(${bitsOf(a)} ${operator} ${bitsOf(b)})`),
    (a, b) => typed({ kind: "bigint" }, `(${narrow(a)} ${operator} ${narrow(b)})`),
  );
}

/** A bigint shifts by multiplying, or by dividing and rounding down. */
function shiftBigint(direction: 1n | -1n): Translate {
  return (a, count) => {
    const by = count.known ? (count.known.value as bigint) * direction : undefined;
    if (by === undefined || by > 100n || by < -100n)
      refuse("this shift of a bigint", "the count must be a constant up to 100");
    const factor = `${2n ** (by < 0n ? -by : by)}BD`;
    const x = widened(a);
    return wideBigint(
      by < 0n ? `try_divide(try_subtract(${x}, pmod(${x}, ${factor})), ${factor})` : `try_multiply(${x}, ${factor})`,
    );
  };
}

function bigintPower(base: Value, exponent: Value): Value {
  const count = exponent.known ? Number(exponent.known.value) : Number.NaN;
  if (count < 0) return fail("RangeError", "Exponent must be non-negative");
  if (!(count <= 16)) refuse("this power of a bigint", "the exponent must be a constant up to 16");
  const factors = Array.from({ length: count }, () => widened(base));
  return wideBigint(factors.reduce((product, factor) => `try_multiply(${product}, ${factor})`, "1BD"));
}

const add = arithmetic("+", "try_add");

function plus(left: Value, right: Value): Value {
  const operand = (value: Value): Value =>
    cases(value, (each, variant) => (isPrimitive(variant) ? each : toText(each)));
  const [first, second] = [operand(left), operand(right)];
  if (kindOf(first) === "string" || kindOf(second) === "string") return concatenate([toText(first), toText(second)]);
  return casesOfTwo(first, second, (a, b) =>
    kindOf(a) === "string" || kindOf(b) === "string" ? concatenate([toText(a), toText(b)]) : add(a, b),
  );
}

const negated =
  (test: Translate): Translate =>
  (...args) =>
    boolean(not(testSql(test(...args))));
const ordering =
  (operator: Ordering): Translate =>
  (a, b) =>
    compare(operator, a, b);

export const OPERATORS = {
  "+": plus,
  "-": arithmetic("-", "try_subtract"),
  "*": arithmetic("*", "try_multiply"),
  "/": division(divide, "/", (a, b) => `try_divide(${a} - try_mod(${a}, ${b}), ${b})`),
  "%": division(remainder, "%", (a, b) => `try_mod(${a}, ${b})`),
  "**": binary(power, bigintPower),
  "&": bitwise("&"),
  "|": bitwise("|"),
  "^": bitwise("^"),
  "<<": binary((a, b) => whole(wrap32(`shiftleft(${bitsOf(a)}, ${shiftCount(b)})`)), shiftBigint(1n)),
  ">>": binary((a, b) => whole(`shiftright(${bitsOf(a)}, ${shiftCount(b)})`), shiftBigint(-1n)),
  ">>>": binary(
    (a, b) => number(`double(shiftright(${unsigned(bitsOf(a))}, ${shiftCount(b)}))`),
    () => fail("TypeError", "BigInts have no unsigned right shift, use >> instead"),
  ),
  "===": strictEquals,
  "!==": negated(strictEquals),
  "==": looseEquals,
  "!=": negated(looseEquals),
  "<": ordering("<"),
  "<=": ordering("<="),
  ">": ordering(">"),
  ">=": ordering(">="),
  "unary-": unary(
    (x) => number(`(-${x.sql})`),
    (x) => typed({ kind: "bigint", wide: true }, `(-${widened(x)})`),
  ),
  "unary+": toNumber,
  "~": unary(
    (x) => bind(x, (bound) => whole(`(~${bitsOf(bound)})`)),
    (x) => wideBigint(`try_subtract(-1BD, ${widened(x)})`),
  ),
  "!": (operand) => boolean(not(truthy(operand))),
  typeof: (operand) =>
    cases(operand, (_, variant) =>
      knownText(isPrimitive(variant) && variant.kind !== "null" ? variant.kind : "object"),
    ),
  template: (...pieces) => concatenate(pieces.map(toText)),
} satisfies Record<string, Translation>;
