import { CALENDAR_DAY, DOUBLE, INT, isDay, isNumber, structType, TIMESTAMP } from "../../schema/build.ts";
import { isPlaces } from "../../schema/decimals.ts";
import type { DataType } from "../../schema/types.ts";
import * as calendar from "../calendar/functions.ts";
import type { Expr, UserFunction } from "../nodes.ts";
import { type Builtin, never } from "./builtin.ts";

const CLOCK = /* @__PURE__ */ structType(
  ["year", "month", "day", "weekday", "hour", "minute", "second"].map((name) => ({ name, type: INT })),
);

function helper(source: string, run: UserFunction, result: DataType, cost: number, safe: Builtin["safe"]): Builtin {
  return { form: { kind: "helper", source, run }, result: () => result, safe, cost };
}

const literalIn = (expr: Expr | undefined): unknown => (expr?.kind === "literal" ? expr.value : undefined);

/** The first week of the year 0 starts before it. */
const startsWithinYear: Builtin["safe"] = ([, day], [unit]) =>
  isDay(day) && !day?.absent && ["month", "quarter", "year"].includes(literalIn(unit) as string);

const roundsNumber: Builtin["safe"] = ([value], [, places]) =>
  isNumber(value) && !value?.absent && isPlaces(literalIn(places));

/** The functions for days, zones and money that clearset exports. */
export const CALENDAR = {
  "clearset.dayOf": helper("dayOf", calendar.dayOf, CALENDAR_DAY, 15, never),
  "clearset.clockOf": helper("clockOf", calendar.clockOf, CLOCK, 20, never),
  "clearset.startOf": helper("startOf", calendar.startOf, CALENDAR_DAY, 15, startsWithinYear),
  "clearset.addDays": helper("addDays", calendar.addDays, CALENDAR_DAY, 15, never),
  "clearset.instantOf": helper("instantOf", calendar.instantOf, TIMESTAMP, 60, never),
  /** The result may be NaN or too long, so only storing it proves it a Decimal. */
  "clearset.decimal": helper("decimal", calendar.decimal, DOUBLE, 5, roundsNumber),
  /** The optimizer's forms of the first two. They take `getTime()` of the Date, which then need not be built. */
  "time.dayOf": helper("dayOf", calendar.dayOfTime, CALENDAR_DAY, 10, never),
  "time.clockOf": helper("clockOf", calendar.clockOfTime, CLOCK, 15, never),
  "sql.exactDay": helper("exactDay", calendar.exactDay, CALENDAR_DAY, 10, never),
} satisfies Record<string, Builtin>;
