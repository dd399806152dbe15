// The functions of the column DSL. Their arguments have the types that they declare.
import { choose, convert, isAbsent, present } from "../../values/choice.ts";
import { FAR, toNumber, toPosition, toText, truthy } from "../../values/coerce.ts";
import { fail } from "../../values/failure.ts";
import { DECIMAL_NUMBER, textToBoolean } from "../../values/number-text.ts";
import { exactDouble, isFiniteNumber } from "../../values/numbers.ts";
import { matches, type Sql, share, stringLiteral, when } from "../../values/sql.ts";
import { toCut, toPlain, trim } from "../../values/text.ts";
import { parseByPattern, parseIso } from "../../values/time.ts";
import { boolean, date, NULL, number, string, type Value } from "../../values/value.ts";
import { wideBigint } from "./operators.ts";
import { fixed, type Translate, type Translation } from "./translation.ts";

const plain = (text: Value): Sql => toPlain(toText(text)).sql;

function threeValued(operator: string): Translate {
  return (...sides) => {
    const shape = [{ kind: "boolean" }, { kind: "null" }] as const;
    const [left, right] = sides.map((side) =>
      convert(choose([[isAbsent(side), NULL]], boolean(truthy(present(side)))), shape),
    );
    return { shape, sql: `(${left.sql} ${operator} ${right.sql})` };
  };
}

/** `read` gives null for text that it cannot take. */
function cast(text: Value, column: Value, noun: string, read: (trimmed: Sql) => Sql): Sql {
  return share(plain(text), (given) => {
    const refused = fail("RangeError", 'Cannot cast "', given, `" to ${noun} (in ${fixed(column, "this cast")}).`);
    return `coalesce(${share(trim(given), read)}, ${refused.sql})`;
  });
}

/** A backslash makes any character literal. Spark allows one only before `%`, `_` or another. */
function like(text: Value, pattern: Value): Value {
  const strict = `regexp_replace(${plain(pattern)}, ${stringLiteral("(?s)(\\\\[%_\\\\])|\\\\(.)|(\\\\)\\z")}, '$1$2$3$3')`;
  return boolean(`(${plain(text)} LIKE ${strict})`);
}

function round(value: Value, scale: Value): Value {
  const places = Math.trunc(Number(fixed(scale, "round() with this scale")));
  return number(
    share(toNumber(value).sql, (x) =>
      when(`(${isFiniteNumber(x)} AND ${x} <> 0D)`, `round(${x}, ${places})`, `abs(${x}) * if(${x} < 0D, -1D, 1D)`),
    ),
  );
}

function substring(text: Value, position: Value, length?: Value): Value {
  return string(
    `substr(${toCut(toText(text)).sql}, ${toPosition(position)}, ${toPosition(length, String(FAR))})`,
    true,
  );
}

export const SQL = {
  "sql.and": threeValued("AND"),
  "sql.or": threeValued("OR"),
  "sql.like": like,
  "sql.round": round,
  "sql.substring": substring,
  "sql.toTimestamp": (text, column, given) => {
    const pattern = fixed(given, "toTimestamp() with this pattern") as string | undefined;
    if (pattern === undefined) return date(cast(text, column, "a timestamp", parseIso));
    return date(
      cast(text, column, `a timestamp by the pattern ${JSON.stringify(pattern)}`, (sql) =>
        parseByPattern(sql, pattern),
      ),
    );
  },
  "sql.toNumber": (text, column) =>
    number(
      cast(text, column, "a number", (sql) =>
        when(matches(sql, `^(${DECIMAL_NUMBER}|NaN)\\z`), `try_cast(${sql} AS DOUBLE)`, "NULL"),
      ),
    ),
  "sql.toBigInt": (text, column) =>
    wideBigint(
      cast(text, column, "a bigint", (sql) => `nullif(regexp_extract(${sql}, '^([+-]?[0-9]+)([.][0-9]*)?$', 1), '')`),
    ),
  "sql.toBoolean": (text, column) => boolean(cast(text, column, "a boolean", textToBoolean)),
  "sql.exactNumber": ({ sql }) => {
    const refused = fail(
      "RangeError",
      'Cannot cast "',
      `string(${sql})`,
      '" to a number exactly. Declare the field as bigint.',
    );
    return number(`coalesce(${exactDouble(sql)}, ${refused.sql})`);
  },
} satisfies Record<string, Translation>;
