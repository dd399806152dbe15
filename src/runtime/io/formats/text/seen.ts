import { DAY } from "../../../expression/date-text.ts";
import { BIGINT, BOOLEAN, CALENDAR_DAY, DOUBLE, INT, orAbsent, STRING, TIMESTAMP } from "../../../schema/build.ts";
import { isDayNumber } from "../../../schema/days.ts";
import type { ScalarType } from "../../../schema/types.ts";
import { offering } from "../../refined.ts";
import { losesDigits } from "./number-spellings.ts";

/** The sorts of value that inference tells apart, as bits: a column has the union of those of its values. */
export const Seen = {
  null: 1 << 0,
  /** Such as `NA`: null among other values, but text among text. */
  nullMarker: 1 << 1,
  int: 1 << 2,
  safeInteger: 1 << 3,
  /** Past 2^53, and within 64 bits. */
  long: 1 << 4,
  /** Any other number. */
  double: 1 << 5,
  /** An integer that a double would change. */
  inexact: 1 << 6,
  /** `NaN` or an infinity, which alone may as well be a word. */
  numberName: 1 << 7,
  boolean: 1 << 8,
  date: 1 << 9,
  text: 1 << 10,
  /** A date without a time. */
  day: 1 << 11,
} as const;

export const seenInDate = (text: string, time: number): number =>
  isDayNumber(time / DAY) && !text.includes(":") ? Seen.day : Seen.date;

export function seenInValue(value: number): number {
  return Object.is(value, -0) ? Seen.double : (value | 0) === value ? Seen.int : Seen.safeInteger;
}

/** For a number in JavaScript's spelling. */
export function seenInNumber(digits: string): number {
  if (!/^-?\d+$/.test(digits)) return Seen.double;
  const value = Number(digits);
  if (Number.isSafeInteger(value)) return seenInValue(value);
  const whole = BigInt(digits);
  return (BigInt.asIntN(64, whole) === whole ? Seen.long : Seen.double) | (losesDigits(digits) ? Seen.inexact : 0);
}

/** The narrowest type that holds every value unchanged, which at worst is text. */
export function typeOfSeen(seen: number): ScalarType {
  const values = seen & ~(Seen.null | Seen.nullMarker);
  const integers = Seen.int | Seen.safeInteger;
  const candidates: [number, ScalarType][] = [
    [Seen.int, INT],
    [integers, DOUBLE],
    [integers | Seen.long | (values & Seen.double ? 0 : Seen.inexact), BIGINT],
    [integers | Seen.long | Seen.double | (values === Seen.numberName ? 0 : Seen.numberName), DOUBLE],
    [Seen.boolean, BOOLEAN],
    [Seen.day, offering(TIMESTAMP, CALENDAR_DAY)],
    [Seen.day | Seen.date, TIMESTAMP],
  ];
  const type = candidates.find(([allowed]) => values !== 0 && (values & ~allowed) === 0)?.[1] ?? STRING;
  const isNullable = seen & Seen.null || (seen & Seen.nullMarker && type !== STRING);
  return orAbsent(type, isNullable ? "null" : undefined);
}
