import * as calendar from "../calendar-terms.ts";
import { toTimestamp } from "../cast.ts";
import { coalesce } from "../choice.ts";
import * as scalar from "../scalar.ts";
import type { Term } from "../term.ts";

export type SqlFunction = readonly [build: (...terms: Term[]) => Term, fewest: number, most: number];

/** Names match ignoring case and underscores, so Spark's `to_timestamp` and `dayofmonth` are here too. */
export const FUNCTIONS: Readonly<Record<string, SqlFunction>> = {
  addDays: [calendar.addDays, 2, 2],
  clockOf: [calendar.clockOf, 2, 2],
  coalesce: [coalesce, 1, Number.POSITIVE_INFINITY],
  concat: [scalar.concat, 1, Number.POSITIVE_INFINITY],
  contains: [scalar.contains, 2, 2],
  dayOf: [calendar.dayOf, 2, 2],
  dayOfMonth: [scalar.dayOfMonth, 1, 1],
  decimal: [calendar.decimal, 2, 2],
  endsWith: [scalar.endsWith, 2, 2],
  instantOf: [calendar.instantOf, 2, 2],
  length: [scalar.length, 1, 1],
  lower: [scalar.lower, 1, 1],
  month: [scalar.month, 1, 1],
  round: [scalar.round, 1, 2],
  split: [scalar.split, 2, 2],
  startOf: [calendar.startOf, 2, 2],
  startsWith: [scalar.startsWith, 2, 2],
  substring: [scalar.substring, 2, 3],
  toTimestamp: [toTimestamp, 1, 2],
  upper: [scalar.upper, 1, 1],
  year: [scalar.year, 1, 1],
};
