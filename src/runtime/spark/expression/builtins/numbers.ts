import { cases, choose } from "../../values/choice.ts";
import { toNumber, toPrimitive, toText, truthy } from "../../values/coerce.ts";
import { fail, refuse } from "../../values/failure.ts";
import { DECIMAL_NUMBER, digitsInRadix, numberToText, prefixedIntegers } from "../../values/number-text.ts";
import { exactInteger, floor, isFiniteNumber, isInteger } from "../../values/numbers.ts";
import { isAbsence } from "../../values/shape.ts";
import { matches, NAN, type Sql, share, stringLiteral, when } from "../../values/sql.ts";
import { SPACE, trim } from "../../values/text.ts";
import { bind, boolean, isWhole, kindOf, number, string, typed, type Value } from "../../values/value.ts";
import { sameValue } from "../equality.ts";
import { wideBigint } from "./operators.ts";
import { fixed, methods, numeric, type Translate, type Translation } from "./translation.ts";

const numberTest =
  (test: (x: Sql) => Sql): Translate =>
  (value) =>
    cases(value, ({ sql }, { kind }) => boolean(kind === "number" ? test(sql) : "false"));

/** What rounding lost of `product`, which is `a * b`. Dekker's method: halves of 26 bits multiply exactly. */
function productError(a: Sql, b: number, product: Sql): Sql {
  const SPLITTER = 2 ** 27 + 1;
  const highB = b * SPLITTER - (b * SPLITTER - b);
  return share(`(${a} * ${SPLITTER}D - (${a} * ${SPLITTER}D - ${a}))`, (high) => {
    const low = `(${a} - ${high})`;
    return `(${high} * ${highB}D - ${product} + ${high} * (${b - highB}D) + ${low} * ${highB}D + ${low} * (${b - highB}D))`;
  });
}

/** JavaScript rounds the exact binary value, so that 1.005 gives "1.00". Spark's formatters round the shortest text. */
function toFixed({ sql: x }: Value, count?: Value): Value {
  const digits = Math.trunc(Number(fixed(count, "toFixed() with this many digits"))) || 0;
  if (digits < 0 || digits > 100) return fail("RangeError", "toFixed() digits argument must be between 0 and 100");
  if (digits > 15) refuse("toFixed() with more than 15 digits", "a double cannot scale the fraction exactly");
  const scale = 10 ** digits;
  const fraction = share(`(abs(${x}) % 1D)`, (part) =>
    share(`(${part} * ${scale}D)`, (scaled) => {
      const isUp = `(${scaled} % 1D > 0.5D OR ${scaled} % 1D = 0.5D AND ${productError(part, scale, scaled)} >= 0D)`;
      return `(try_cast(${scaled} AS BIGINT) + int(${isUp}))`;
    }),
  );
  const units = `try_cast(${exactInteger(floor(`least(abs(${x}), 1e21D)`))} AS DECIMAL(22, 0))`;
  const total = `CAST(${units} + CAST(${fraction} AS DECIMAL(16, 0)) * 1e-${digits}BD AS DECIMAL(38, ${digits}))`;
  const text = `concat(if(${x} < 0D, '-', ''), string(${total}))`;
  return string(when(`(abs(${x}) < 1e21D)`, text, numberToText(x)));
}

function toStringInRadix(value: Value, base?: Value): Value {
  const kind = kindOf(value);
  const radix = Math.trunc(Number(fixed(base, "toString() with this radix") ?? 10));
  if (radix === 10 || (kind !== "number" && kind !== "bigint")) return toText(value);
  if (!(radix >= 2 && radix <= 36)) return fail("RangeError", "toString() radix must be between 2 and 36");
  const [variant] = value.shape;
  if (!isWhole(value) && !(variant.kind === "bigint" && !variant.wide)) {
    refuse(
      "toString() with a radix",
      "the number must be an Int, a length, the result of a bit operator, or a stored bigint",
    );
  }
  const size = `replace(string(try_cast(${value.sql} AS BIGINT)), '-', '')`;
  return string(`concat(if(${value.sql} < 0, '-', ''), lower(conv(${size}, 10, ${radix})))`);
}

function parseInteger(value: Value, base?: Value): Value {
  const radix = Number(fixed(base, "parseInt() with this radix")) | 0;
  if (radix !== 0 && (radix < 2 || radix > 36)) return number(NAN);
  return bind(toText(value), ({ sql: text }) => {
    const sized = (within: number, prefix: string): Sql => {
      const digit = `[${"0123456789abcdefghijklmnopqrstuvwxyz".slice(0, within)}]`;
      const found = `regexp_extract(${text}, ${stringLiteral(`(?i)^${SPACE}*[+-]?${prefix}(${digit}*)`)}, 1)`;
      return share(found, (digits) =>
        when(`(${digits} = '')`, NAN, `try_cast(${digitsInRadix(digits, within)} AS DOUBLE)`),
      );
    };
    const isHex = radix === 0 ? matches(text, `^${SPACE}*[+-]?0[xX]`) : String(radix === 16);
    const size = when(isHex, sized(16, "(?:0x)?+"), sized(radix || 10, ""));
    return number(`(${when(matches(text, `^${SPACE}*-`), "-1D", "1D")} * ${size})`);
  });
}

function textToBigint(value: Value): Value {
  return bind(string(trim(value.sql)), ({ sql: text }) => {
    const [isPrefixed, digits] = prefixedIntegers(text);
    return choose(
      [
        [matches(text, "^([+-]?[0-9]+)?\\z"), wideBigint(`if(${text} = '', '0', ${text})`)],
        [isPrefixed, wideBigint(digits)],
      ],
      fail("SyntaxError", "Cannot convert ", value.sql, " to a BigInt"),
    );
  });
}

function toBigint(argument: Value): Value {
  return cases(cases(argument, toPrimitive), (each, variant) =>
    bind(each, (value) => {
      if (isAbsence(variant)) return fail("TypeError", `Cannot convert ${variant.kind} to a BigInt`);
      if (variant.kind === "bigint") return value;
      if (variant.kind === "string") return textToBigint(value);
      if (variant.kind === "boolean" || isWhole(value))
        return typed({ kind: "bigint" }, `try_cast(${value.sql} AS BIGINT)`);
      const notWhole = fail(
        "RangeError",
        "The number ",
        `string(${value.sql})`,
        " cannot be converted to a BigInt because it is not an integer",
      );
      return choose([[isInteger(value.sql), typed({ kind: "bigint", wide: true }, exactInteger(value.sql))]], notWhole);
    }),
  );
}

export const NUMBERS = {
  "Number.isNaN": numberTest((x) => `isnan(${x})`),
  "Number.isFinite": numberTest(isFiniteNumber),
  "Number.isInteger": numberTest(isInteger),
  "Number.isSafeInteger": numberTest((x) => `(${x} = rint(${x}) AND abs(${x}) < ${2 ** 53}D)`),
  isNaN: numeric((x) => `isnan(${x})`, boolean),
  isFinite: numeric(isFiniteNumber, boolean),
  Number: (value) =>
    cases(value, (each, { kind }) => (kind === "bigint" ? number(`double(${each.sql})`) : toNumber(each))),
  String: toText,
  Boolean: (value) => boolean(truthy(value)),
  BigInt: toBigint,
  parseInt: parseInteger,
  parseFloat: (value) => {
    const found = `regexp_extract(${toText(value).sql}, ${stringLiteral(`^${SPACE}*(${DECIMAL_NUMBER})`)}, 1)`;
    return number(`coalesce(try_cast(${found} AS DOUBLE), ${NAN})`);
  },
  "Object.is": sameValue,
  ...methods("Number#", ["number"], { toFixed }),
  ...methods("Number#", ["number", "bigint", "boolean", "string", "array", "tuple"], { toString: toStringInRadix }),
  "Number#toPrecision": { refused: "Spark cannot round a double's exact value to significant digits" },
} satisfies Record<string, Translation>;
