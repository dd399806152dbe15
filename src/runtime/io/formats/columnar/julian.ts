import { DAY } from "../../../expression/date-text.ts";

/** 1582-10-15, when the Gregorian calendar began. */
export const GREGORIAN_START = -141_427 * DAY;

/** From 1 March of the year 0 in the Julian calendar to 1970. */
const DAYS_BEFORE_1970 = 719_470;
const FOUR_YEARS = 1461;

/**
 * Spark 2 and Java's old classes count in the Julian calendar before 1582. This gives the time that has the same year,
 * month, day and clock in JavaScript's, as Spark 3 does. A leap day that it lacks becomes 1 March.
 */
export function fromJulian(time: number): number {
  if (time >= GREGORIAN_START) return time;
  const days = Math.floor(time / DAY);
  const year = Math.floor((4 * (days + DAYS_BEFORE_1970) + 3) / FOUR_YEARS);
  const sinceMarch = days + DAYS_BEFORE_1970 - Math.floor((FOUR_YEARS * year) / 4);
  return new Date(0).setUTCFullYear(year, 2, 1 + sinceMarch) + (time - days * DAY);
}
