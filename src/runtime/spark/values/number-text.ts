import { failBeyond } from "./failure.ts";
import { firstOf, matches, NAN, type Sql, share, when } from "./sql.ts";
import { trim } from "./text.ts";

/** Calls a static Java method on a double. Spark gives the result as text. */
export const callJava = (owner: string, method: string, x: Sql): Sql => `reflect('${owner}', '${method}', ${x})`;

/** Spark takes such a call for nondeterministic. No literal holds a quote, so none is mistaken for one. */
export const callsJava = (sql: Sql): boolean => /reflect\('[\w.]+', '/.test(sql);

/** The shortest digits that read back as `x`, but at least two. Java's own are sometimes longer, before Java 19. */
const shortestDigits = (x: Sql): Sql =>
  callJava("com.fasterxml.jackson.core.io.schubfach.DoubleToDecimal", "toString", x);

function exponential(x: Sql): Sql {
  const oneDigit = `format_string('%.0E', ${x})`;
  const digits = when(`(abs(${x}) < 1e-321D AND try_cast(${oneDigit} AS DOUBLE) = ${x})`, oneDigit, shortestDigits(x));
  return `replace(regexp_replace(${digits}, '([.]0)?E', 'e+'), '+-', '-')`;
}

/** `String(x)`. */
export function numberToText(number: Sql): Sql {
  return share(number, (x) => {
    const plain = (scale: number): Sql =>
      `regexp_replace(string(try_cast(${shortestDigits(x)} AS DECIMAL(38, ${scale}))), '[.]?0+$', '')`;
    return firstOf(
      [
        [`(${x} = rint(${x}) AND abs(${x}) < ${2 ** 53}D)`, `string(try_cast(${x} AS BIGINT))`],
        [`(abs(${x}) >= 0.001D AND abs(${x}) < 1e7D OR abs(${x}) > ${Number.MAX_VALUE}D)`, `string(${x})`],
        [`(abs(${x}) >= 1e-6D AND abs(${x}) < 1D)`, plain(30)],
        [`(abs(${x}) >= 1D AND abs(${x}) < 1e21D)`, plain(17)],
      ],
      exponential(x),
    );
  });
}

export const DECIMAL_NUMBER = "[+-]?(?:Infinity|(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][+-]?[0-9]+)?)";

/** The value of some digits, as decimal text. `conv` holds 64 bits, and past 53 V8 rounds in its own way in an odd radix. */
export function digitsInRadix(digits: Sql, radix: number): Sql {
  if (radix === 10) return digits;
  const bits = Number.isInteger(Math.log2(radix)) ? 64 : 53;
  const fits = `(length(trim(LEADING '0' FROM ${digits})) <= ${Math.floor(bits / Math.log2(radix))})`;
  return `conv(${when(fits, digits, failBeyond(`this many digits in base ${radix}`, digits).sql)}, ${radix}, 10)`;
}

/** For `0x1f`, `0o17` and `0b11`: a test, and the value as decimal text. */
export function prefixedIntegers(text: Sql): [test: Sql, digits: Sql] {
  const radix = `(CASE lower(substr(${text}, 2, 1)) WHEN 'x' THEN 16 WHEN 'o' THEN 8 ELSE 2 END)`;
  const fits = matches(text, "(?i)^0(x0*.{0,16}|o0*.{0,21}|b0*.{0,64})$");
  const digits = when(fits, `substr(${text}, 3)`, failBeyond("a 0x, 0o or 0b number of more than 64 bits").sql);
  return [matches(text, "(?i)^0(x[0-9a-f]+|o[0-7]+|b[01]+)\\z"), `conv(${digits}, ${radix}, 10)`];
}

/** `Number(text)`. */
export function textToNumber(untrimmed: Sql): Sql {
  return share(trim(untrimmed), (text) => {
    const [isPrefixed, digits] = prefixedIntegers(text);
    return firstOf(
      [
        [matches(text, `^${DECIMAL_NUMBER}\\z`), `try_cast(${text} AS DOUBLE)`],
        [`(${text} = '')`, "0D"],
        [isPrefixed, `try_cast(${digits} AS DOUBLE)`],
      ],
      NAN,
    );
  });
}

/** "true", "Y", "0" and so on; null for other text. Spark's cast knows just these words. */
export const textToBoolean = (text: Sql): Sql => `try_cast(${text} AS BOOLEAN)`;
