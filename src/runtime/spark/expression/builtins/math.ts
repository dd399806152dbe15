// V8 computes these with fdlibm, as Java's StrictMath does. Where Spark's function is another, ours spells out V8's.
import { toNumber } from "../../values/coerce.ts";
import { refuse } from "../../values/failure.ts";
import { callJava } from "../../values/number-text.ts";
import {
  ceil,
  divide,
  floor,
  isFiniteNumber,
  isNegative,
  round,
  toInt32,
  trunc,
  unsigned,
  wrap32,
} from "../../values/numbers.ts";
import { firstOf, INFINITY, NAN, numberLiteral, or, type Sql, share, shareAll, when } from "../../values/sql.ts";
import { isWhole, number, type Value, whole } from "../../values/value.ts";
import { numeric, type Translate, type Translation } from "./translation.ts";

const LAST_BIT = "Spark's result can differ from JavaScript's in the last bit";
const MINUS_INFINITY = numberLiteral(Number.NEGATIVE_INFINITY);
const TINY = `${2 ** -28}D`;

const direct = (name: string): Translate => numeric((x) => `${name}(${x})`);
const strict = (name: string): Translate => numeric((x) => `double(${callJava("java.lang.StrictMath", name, x)})`);

/** Spark gives null at and below the `pole`. */
const logarithm = (name: string, pole: Sql): Translate =>
  numeric((x) => `coalesce(${name}(${x}), ${when(`(${x} = ${pole})`, MINUS_INFINITY, NAN)})`);

function rounding(compute: (x: Sql) => Sql): Translate {
  const general = numeric(compute);
  return (...args) => (args.length > 0 && isWhole(args[0]) ? args[0] : general(...args));
}

/** A function with f(-x) = -f(x), which is `x` itself near 0. */
function odd(ofSize: (size: Sql) => Sql): Translate {
  return numeric((x) => when(`(abs(${x}) < ${TINY})`, x, `(signum(${x}) * ${share(`abs(${x})`, ofSize)})`));
}

/** Spark's NaN is the greatest, as `Math.max` needs. The sum of two zeros is the greater one. */
const greater = (first: Sql, second: Sql): Sql =>
  shareAll([first, second], (a, b) => `if(${a} = 0D AND ${b} = 0D, ${a} + ${b}, greatest(${a}, ${b}))`);

const max = (...all: Sql[]): Sql => (all.length === 0 ? MINUS_INFINITY : all.reduce(greater));

/** Scaled by the largest, with Kahan's summation. */
function hypot(...all: Sql[]): Sql {
  const sizes = all.map((x) => `abs(${x})`);
  const sum = (largest: Sql, index: number, total: Sql, error: Sql): Sql => {
    const ratio = `try_divide(${sizes[index]}, ${largest})`;
    const term = `(${ratio} * ${ratio} - ${error})`;
    if (index === all.length - 1) return `(${total} + ${term})`;
    return share(term, (added) =>
      share(`(${total} + ${added})`, (next) => sum(largest, index + 1, next, `(${next} - ${total} - ${added})`)),
    );
  };
  const finite = share(
    `greatest(0D, ${sizes.join(", ")})`,
    (largest) => `coalesce(sqrt(${sum(largest, 0, "0D", "0D")}) * ${largest}, 0D)`,
  );
  return when(or(...sizes.map((size) => `(${size} = ${INFINITY})`)), INFINITY, finite);
}

const EXACT_POWERS = new Map<unknown, (x: Sql) => Sql>([
  [0, () => "1D"],
  [1, (x) => x],
  [2, (x) => `(${x} * ${x})`],
  [0.5, (x) => `if(${x} = ${MINUS_INFINITY}, ${INFINITY}, sqrt(${x} + 0D))`],
  [-1, (x) => divide("1D", x)],
]);

/** Other powers differ even between versions of Node. */
export function power(base: Value, exponent: Value): Value {
  const exact = exponent.known && EXACT_POWERS.get(exponent.known.value);
  if (exact) return numeric(exact)(base);
  if (base.known?.value === 2 && isWhole(exponent)) return number(`pow(2D, ${exponent.sql})`);
  return refuse("this power", `${LAST_BIT}, unless the exponent is 2, 0.5, 1, 0 or -1`);
}

const LN2 = `${Math.LN2}D`;
const HUGE = `${2 ** 28}D`;

export const MATH = {
  "Math.abs": direct("abs"),
  "Math.acos": direct("acos"),
  "Math.asin": direct("asin"),
  "Math.atan": direct("atan"),
  "Math.cosh": numeric((x) => when(`(abs(${x}) = 1D)`, numberLiteral(Math.cosh(1)), `cosh(${x})`)),
  "Math.sinh": direct("sinh"),
  // V8 gives exactly E for 1, which fdlibm misses by a bit.
  "Math.exp": numeric((x) => when(`(${x} = 1D)`, numberLiteral(Math.E), `exp(${x})`)),
  "Math.expm1": direct("expm1"),
  "Math.sqrt": direct("sqrt"),
  "Math.sign": direct("signum"),
  "Math.sin": strict("sin"),
  "Math.cos": strict("cos"),
  "Math.tan": strict("tan"),
  "Math.log": logarithm("ln", "0D"),
  "Math.log10": logarithm("log10", "0D"),
  "Math.log1p": logarithm("log1p", "-1D"),
  "Math.log2": { refused: LAST_BIT },
  "Math.cbrt": { refused: LAST_BIT },
  "Math.floor": rounding(floor),
  "Math.ceil": rounding(ceil),
  "Math.trunc": rounding(trunc),
  "Math.round": rounding(round),
  "Math.fround": numeric((x) => `double(float(${x}))`),
  "Math.max": numeric(max),
  "Math.min": numeric((...all) => `(-${max(...all.map((x) => `(-${x})`))})`),
  "Math.hypot": numeric(hypot),
  "Math.pow": (base, exponent) => power(toNumber(base), toNumber(exponent)),
  "Math.imul": numeric((a, b) => wrap32(`(${toInt32(a)} * ${toInt32(b)})`), whole),
  "Math.clz32": numeric((x) => `(32 - length(trim(LEADING '0' FROM bin(${unsigned(toInt32(x))}))))`, whole),
  // Spark's atan2 takes -0 for 0, and is a bit past a quarter turn where V8's is not.
  "Math.atan2": numeric((y, x) => {
    const halfTurn = when(isNegative(y), "-pi()", "pi()");
    const isUpright = `(abs(${y}) >= abs(${x}) * ${2 ** 61}D AND ${isFiniteNumber(y)})`;
    return firstOf(
      [
        [`(${y} = 0D AND NOT isnan(${x}))`, when(isNegative(x), halfTurn, y)],
        [isUpright, `signum(${y}) * pi() / 2D`],
      ],
      `atan2(${y}, ${x})`,
    );
  }),
  "Math.tanh": odd((x) =>
    when(`(${x} >= 1D)`, `(1D - 2D / (expm1(2D * ${x}) + 2D))`, `(-expm1(-2D * ${x}) / (expm1(-2D * ${x}) + 2D))`),
  ),
  "Math.atanh": odd((x) =>
    firstOf(
      [
        [`(${x} < 0.5D)`, `0.5D * log1p(2D * ${x} + try_divide(2D * ${x} * ${x}, 1D - ${x}))`],
        [`(${x} < 1D)`, `0.5D * log1p(try_divide(2D * ${x}, 1D - ${x}))`],
        [`(${x} = 1D)`, INFINITY],
      ],
      NAN,
    ),
  ),
  "Math.asinh": odd((x) =>
    firstOf(
      [
        [`(${x} > ${HUGE})`, `ln(${x}) + ${LN2}`],
        [`(${x} > 2D)`, `ln(2D * ${x} + 1D / (sqrt(${x} * ${x} + 1D) + ${x}))`],
      ],
      `log1p(${x} + ${x} * ${x} / (1D + sqrt(1D + ${x} * ${x})))`,
    ),
  ),
  "Math.acosh": numeric((x) =>
    firstOf(
      [
        [`(${x} < 1D)`, NAN],
        [`(${x} >= ${HUGE})`, `ln(${x}) + ${LN2}`],
        [`(${x} > 2D)`, `ln(2D * ${x} - try_divide(1D, ${x} + sqrt(${x} * ${x} - 1D)))`],
      ],
      `log1p((${x} - 1D) + sqrt(2D * (${x} - 1D) + (${x} - 1D) * (${x} - 1D)))`,
    ),
  ),
} satisfies Record<string, Translation>;
