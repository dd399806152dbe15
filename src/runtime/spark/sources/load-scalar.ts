import { DAY } from "../../expression/date-text.ts";
import { HAS_OFFSET } from "../../io/refined.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import { typeName } from "../../schema/describe.ts";
import type { ScalarType } from "../../schema/types.ts";
import { WHOLE_LIMITS } from "../expression/shape-of.ts";
import { dayText, fitsDecimal, rounded } from "../values/calendar.ts";
import { DECIMAL_NUMBER, textToBoolean } from "../values/number-text.ts";
import { exactDouble, isFiniteNumber } from "../values/numbers.ts";
import { and, matches, not, type Sql, share, when } from "../values/sql.ts";
import { clipTime, isoText, parseByPattern, parseIso } from "../values/time.ts";
import { isWholeDecimal, type Stored } from "./stored.ts";

export interface Spelling extends Pick<ReadOptions, "dateFormat" | "decimal"> {
  /** Beside semicolons, `1.234` may well be a thousand and more. */
  readonly pointsMayGroup?: boolean;
}

const INTEGERS: readonly Stored["kind"][] = ["byte", "short", "integer", "long"];

const only = (test: Sql, sql: Sql): Sql => when(test, sql, "NULL");

function textToDouble(given: Sql, { decimal, pointsMayGroup }: Spelling): Sql {
  const doubt = pointsMayGroup && !decimal ? "(?![+-]?[1-9][0-9]{0,2}[.][0-9]{3}$)" : "";
  return share(decimal === "," ? `translate(${given}, ',.', '.,')` : given, (text) => {
    const number = `try_cast(${text} AS DOUBLE)`;
    // A long integer must be one that a double holds, or prints as.
    const isKept = `try_cast(${text} AS DECIMAL(38, 0)) IN (try_cast(${number} AS BIGINT), try_cast(${number} AS DECIMAL(38, 0)))`;
    const isNumber = matches(text, `(?i)^${doubt}(${DECIMAL_NUMBER}|[+-]?inf|nan)$`);
    return only(when(matches(text, "^[+-]?[0-9]{16,}$"), `(${isKept})`, isNumber), number);
  });
}

/** `12` or `12.00`, as the SQL type `integer`. */
function textToInteger(text: Sql, integer: string, { decimal, pointsMayGroup }: Spelling): Sql {
  const zeros = decimal === "," ? ",0*$" : pointsMayGroup && !decimal ? "[.](?!000$)0*$" : "[.]0*$";
  return `try_cast(regexp_replace(${text}, '${zeros}', '') AS ${integer})`;
}

function toTime(sql: Sql, { kind }: Stored, { dateFormat }: Spelling): Sql | undefined {
  if (kind === "string")
    return dateFormat ? `coalesce(${parseByPattern(sql, dateFormat)}, ${parseIso(sql)})` : parseIso(sql);
  if (kind === "date") return `nanvl(${clipTime(`(unix_date(${sql}) * 86400000D)`)}, NULL)`;
  return kind.startsWith("timestamp")
    ? `nanvl(${clipTime(`double(unix_millis(timestamp(${sql})))`)}, NULL)`
    : undefined;
}

function toDouble(sql: Sql, stored: Stored, spelling: Spelling): Sql | undefined {
  const { kind } = stored;
  if (kind === "string") return textToDouble(sql, spelling);
  if (kind === "long" || isWholeDecimal(stored)) return exactDouble(sql);
  // Multiplying hides the column from Parquet's filters, whose statistics overlook NaN and tell -0 from 0.
  if (kind === "double" || kind === "float") return `(${sql} * 1D)`;
  return kind === "decimal" || INTEGERS.includes(kind) ? `double(${sql})` : toTime(sql, stored, spelling);
}

function toNumber(sql: Sql, stored: Stored, { kind }: ScalarType, spelling: Spelling): Sql | undefined {
  const limit = WHOLE_LIMITS[kind];
  if (limit && stored.kind === "string") return `double(${textToInteger(sql, typeName({ kind }), spelling)})`;
  if (limit && INTEGERS.includes(stored.kind)) {
    const fits = INTEGERS.indexOf(stored.kind) <= ["byte", "short", "int"].indexOf(kind);
    return only(fits ? "true" : `(${sql} BETWEEN -${limit}L AND ${limit - 1}L)`, `double(${sql})`);
  }
  const double = toDouble(sql, stored, spelling);
  if (double === undefined || kind === "double") return double;
  return share(double, (x) =>
    limit
      ? only(`(${x} = rint(${x}) AND ${x} >= -${limit}D AND ${x} < ${limit}D)`, `(${x} + 0D)`)
      : only(`(${isFiniteNumber(`float(${x})`)} = ${isFiniteNumber(x)})`, `double(float(${x}))`),
  );
}

function toBigint(sql: Sql, stored: Stored, spelling: Spelling): Sql | undefined {
  const { kind } = stored;
  if (INTEGERS.includes(kind)) return `bigint(${sql})`;
  if (kind === "string") return textToInteger(sql, "BIGINT", spelling);
  const isFraction = kind === "double" || kind === "float" || kind === "decimal";
  return isFraction
    ? only(`(${sql} % 1 = 0 AND ${sql} < 9223372036854775808BD)`, `try_cast(${sql} AS BIGINT)`)
    : undefined;
}

function toText(sql: Sql, { kind, collated }: Stored): Sql | undefined {
  if (kind === "string") return collated ? `CAST(binary(${sql}) AS STRING)` : sql;
  if (kind === "binary") return `try_validate_utf8(string(${sql}))`;
  if (kind.startsWith("timestamp")) return isoText(`unix_millis(timestamp(${sql}))`);
  return kind === "date" || kind === "decimal" ? `string(${sql})` : undefined;
}

function toDay(sql: Sql, stored: Stored, spelling: Spelling): Sql | undefined {
  if (stored.kind === "date") return dayText(`unix_date(${sql})`);
  const time = toTime(sql, stored, spelling);
  return (
    time &&
    only(stored.kind === "string" ? not(matches(sql, HAS_OFFSET.source)) : "true", dayText(`(${time} / ${DAY}D)`))
  );
}

/** More digits than a double keeps. */
const LONG_DIGITS = "[1-9][0-9.,]{15,}[1-9]";

function toDecimal(sql: Sql, stored: Stored, type: ScalarType, spelling: Spelling): Sql | undefined {
  if (stored.kind === "decimal") {
    const fitted = `try_cast(${sql} AS ${typeName(type)})`;
    return only(`(${fitted} = ${sql})`, `double(${fitted})`);
  }
  const [double, places] = [toDouble(sql, stored, spelling), type.places as number];
  const isShort = stored.kind === "string" ? not(matches(sql, LONG_DIGITS)) : "true";
  return (
    double &&
    share(double, (x) => only(and(isShort, fitsDecimal(x, places), `(${rounded(x, places)} = ${x})`), `(${x} + 0D)`))
  );
}

/** SQL that reads a column as `type`, and is null where it cannot. There is none if it never can. */
export function loadScalar(column: Sql, stored: Stored, type: ScalarType, spelling: Spelling): Sql | undefined {
  const isText = stored.kind === "string";
  const sql = isText && (type.kind !== "string" || type.day) ? `trim(${column})` : column;
  if (type.day) return toDay(sql, stored, spelling);
  if (type.places !== undefined) return toDecimal(sql, stored, type, spelling);
  if (type.kind === "string") return toText(sql, stored);
  if (type.kind === "bigint") return toBigint(sql, stored, spelling);
  if (type.kind === "timestamp") return toTime(sql, stored, spelling);
  if (type.kind === "boolean") return isText ? textToBoolean(sql) : stored.kind === "boolean" ? sql : undefined;
  if (type.kind === "binary")
    return isText ? `try_to_binary(${sql}, 'base64')` : stored.kind === "binary" ? sql : undefined;
  return toNumber(sql, stored, type, spelling);
}
