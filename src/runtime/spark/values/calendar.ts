// Days and Decimals as Spark computes them: a Day as its text, and a Decimal as a double, as in JavaScript.

import { FIRST_DAY, LAST_DAY } from "../../schema/days.ts";
import { DECIMAL_DIGITS, SCALES } from "../../schema/decimals.ts";
import { matches, type Sql, share, when } from "./sql.ts";

/** Text as a DATE; null unless it is a Day. */
export const parseDay = (value: Sql): Sql =>
  share(value, (text) => when(matches(text, "^[0-9]{4}-[0-9]{2}-[0-9]{2}\\z"), `try_cast(${text} AS DATE)`, "NULL"));

/** A number of days since 1970 as a Day; null unless it is the number of one. */
export const dayText = (days: Sql): Sql =>
  share(days, (n) =>
    when(
      `(${n} BETWEEN ${FIRST_DAY} AND ${LAST_DAY} AND ${n} % 1 = 0)`,
      `string(date_from_unix_date(try_cast(${n} AS INT)))`,
      "NULL",
    ),
  );

/** Past this, Spark has no exact way to the 15th digit. */
export const MOST_UNITS = 1e18;

/** As `Math.round(+size.toPrecision(15))`. A half is reached from half a unit of the 15th digit below it. */
function nearestUnits(size: Sql): Sql {
  const slack = `if(${size} < 1E14D, 5D * pow(10D, floor(log10(greatest(${size}, 0.25D))) - ${DECIMAL_DIGITS}), 0D)`;
  const small = share(`double(floor(${size}))`, (low) => `(${low} + if(${low} + 0.5D - ${size} <= ${slack}, 1D, 0D))`);
  const large = share(`try_cast(${size} AS BIGINT)`, (n) =>
    share(
      `bigint(pow(10D, length(string(${n})) - ${DECIMAL_DIGITS}))`,
      (unit) => `double((${n} + ${unit} div 2) div ${unit} * ${unit})`,
    ),
  );
  return when(`(${size} < 1E15D)`, small, when(`(${size} < ${MOST_UNITS}D)`, large, size));
}

/** What `decimal(value, places)` gives, up to `MOST_UNITS`. */
export function rounded(value: Sql, places: number): Sql {
  const scale = `${SCALES[places]}D`;
  return share(value, (x) => `(signum(${x}) * ${share(`(abs(${x}) * ${scale})`, nearestUnits)} / ${scale})`);
}

/** Whether a number has few enough digits before its point. NaN is greater than any number. */
export const fitsDecimal = (value: Sql, places: number): Sql => `(abs(${value}) < ${SCALES[DECIMAL_DIGITS - places]}D)`;
