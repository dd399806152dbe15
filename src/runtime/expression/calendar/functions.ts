// What `dayOf` and its kin compute, both when a program calls them and when a lifted lambda does.
import { tagOf } from "../../encoder/checks.ts";
import { show } from "../../encoder/fault.ts";
import {
  calendarDate,
  DAY_EXPECTED,
  dayNumber,
  daysSince1970,
  dayText,
  isDayNumber,
  weekdayOf,
} from "../../schema/days.ts";
import { DECIMAL_DIGITS, isPlaces, roundedUnits, SCALES } from "../../schema/decimals.ts";
import { DAY, ISO, parseIsoDate } from "../date-text.ts";
import { findZone, type Zone } from "./zones.ts";

export const CALENDAR_UNITS = ["week", "month", "quarter", "year"] as const;

export type CalendarUnit = (typeof CALENDAR_UNITS)[number];

/** What the calendar and the clock on a wall show. */
export interface Clock {
  year: number;
  /** From 1 for January. */
  month: number;
  day: number;
  /** From 1 for Monday to 7 for Sunday. */
  weekday: number;
  /** From 0 to 23. */
  hour: number;
  minute: number;
  second: number;
}

/** What each kind of argument must be, for messages. */
export const EXPECTED = {
  instant: "a valid Date",
  zone: 'a time zone such as "Europe/Oslo" or "UTC"',
  day: DAY_EXPECTED,
  unit: '"week", "month", "quarter" or "year"',
  count: "a whole number of days",
  clock: 'a real local time such as "2024-03-10 02:30", without a zone',
  number: "a number",
  places: `a whole number of places from 0 to ${DECIMAL_DIGITS}`,
};

export const NO_SUCH_DAY = "would give a Day outside the years 0000 to 9999";

function refuse(user: string, kind: keyof typeof EXPECTED, value: unknown): never {
  throw new RangeError(`${user} needs ${EXPECTED[kind]}, but got ${show(value)}.`);
}

function refuseResult(user: string, from: string): never {
  throw new RangeError(`${user} ${NO_SUCH_DAY}, from ${from}.`);
}

export const zoneFor = (user: string, name: unknown): Zone => findZone(name) ?? refuse(user, "zone", name);

function timeFor(user: string, at: unknown): number {
  const isDate = at instanceof Date || tagOf(at) === "Date";
  return isDate ? (at as Date).getTime() : refuse(user, "instant", at);
}

/** The time that is in UTC what `time` is in `zone`. */
function localTime(user: string, time: number, zone: unknown): number {
  if (Number.isNaN(time)) refuse(user, "instant", new Date(time));
  return time + zoneFor(user, zone).offsetAt(time);
}

function numberFor(user: string, day: unknown): number {
  const days = dayNumber(day);
  return Number.isNaN(days) ? refuse(user, "day", day) : days;
}

/** `dayOf` for a Date's milliseconds, which is how a column holds it. */
export function dayOfTime(time: number, zone: unknown): string {
  const days = Math.floor(localTime("dayOf", time, zone) / DAY) | 0;
  return isDayNumber(days) ? dayText(days) : refuseResult("dayOf", new Date(time).toISOString());
}

export function clockOfTime(time: number, zone: unknown): Clock {
  const local = localTime("clockOf", time, zone);
  const days = Math.floor(local / DAY) | 0;
  const seconds = ((local - days * DAY) / 1000) | 0;
  const { year, month, day } = calendarDate(days);
  const minutes = (seconds / 60) | 0;
  return {
    year,
    month,
    day,
    weekday: weekdayOf(days),
    hour: (minutes / 60) | 0,
    minute: minutes % 60,
    second: seconds % 60,
  };
}

export const dayOf = (at: unknown, zone: unknown): string => dayOfTime(timeFor("dayOf", at), zone);
export const clockOf = (at: unknown, zone: unknown): Clock => clockOfTime(timeFor("clockOf", at), zone);

function firstDayOf(unit: unknown, days: number): number {
  if (unit === "week") return days - weekdayOf(days) + 1;
  const { year, month } = calendarDate(days);
  if (unit === "month") return daysSince1970(year, month, 1);
  if (unit === "quarter") return daysSince1970(year, month - ((month - 1) % 3), 1);
  return unit === "year" ? daysSince1970(year, 1, 1) : refuse("startOf", "unit", unit);
}

export function startOf(unit: unknown, day: unknown): string {
  const first = firstDayOf(unit, numberFor("startOf", day));
  return isDayNumber(first) ? dayText(first) : refuseResult("startOf", show(day));
}

export function addDays(day: unknown, count: unknown): string {
  const start = numberFor("addDays", day);
  const days = start + (Number.isInteger(count) ? (count as number) : refuse("addDays", "count", count));
  return isDayNumber(days) ? dayText(days) : refuseResult("addDays", `${show(day)} and ${count}`);
}

export function instantOf(text: unknown, zoneName: unknown): Date {
  const isLocal = typeof text === "string" && ISO.exec(text)?.at(-1) === undefined;
  const local = isLocal ? parseIsoDate(text) : Number.NaN;
  if (Number.isNaN(local)) refuse("instantOf", "clock", text);
  return new Date(zoneFor("instantOf", zoneName).instantOf(local));
}

export function decimal(value: unknown, places: unknown): number {
  if (typeof value !== "number") refuse("decimal", "number", value);
  if (!isPlaces(places)) refuse("decimal", "places", places);
  return roundedUnits(value, places) / SCALES[places];
}

/** For `as<T>()`: the Day of a timestamp that holds no more than that. */
export function exactDay(at: Date, path: string): string {
  const days = at.getTime() / DAY;
  if (isDayNumber(days)) return dayText(days);
  throw new RangeError(`${path} holds ${at.toISOString()}, which is no Day. Use dayOf to choose a zone for it.`);
}
