// Dates as text. Every function gives milliseconds since 1970, or NaN for text that is no real date.
// A time that names no zone is in `zone`, or else UTC, and digits past the millisecond are dropped.

import { daysSince1970 } from "../schema/days.ts";
import type { Zone } from "./calendar/zones.ts";

export interface DateParts {
  year: number;
  /** From 1. */
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  millisecond: number;
  /** Minutes ahead of UTC, if the text tells. */
  offset: number | undefined;
}

export const DAY = 86_400_000;
const LATEST = 8.64e15;
export const MONTH_NAMES = "january february march april may june july august september october november december";

export const startOfDay = (year: number, month: number, day: number): number => daysSince1970(year, month, day) * DAY;

export function timeOf(
  { year, month, day, hour, minute, second, millisecond, offset }: DateParts,
  zone?: Zone,
): number {
  if (!(hour < 24 && minute < 60 && second < 60)) return Number.NaN;
  const local = startOfDay(year, month, day) + ((hour * 60 + minute) * 60 + second) * 1000 + millisecond;
  const time = offset === undefined ? (zone?.instantOf(local) ?? local) : local - offset * 60_000;
  return Math.abs(time) <= LATEST ? time : Number.NaN;
}

/** The number of an English month, from its name or at least three letters of it. */
export function monthNamed(name: string): number {
  const lower = name.toLowerCase();
  const index = MONTH_NAMES.split(" ").findIndex((month) => month.startsWith(lower));
  return name.length >= 3 && index >= 0 ? index + 1 : Number.NaN;
}

/** The hour of the day, for an hour on a clock and its `AM` or `PM`. */
export function hourOfDay(hour: number, half: string | undefined): number {
  if (half === undefined) return hour;
  return hour > 12 ? Number.NaN : (hour % 12) + (/^p/i.test(half) ? 12 : 0);
}

export const millisecondsIn = (fraction: string): number => Number(fraction.slice(0, 3).padEnd(3, "0"));

/** Regular expression source for `Z`, `UTC`, `+01`, `-0530`, `GMT+01:00` and the like. */
export const ZONE = "Z|(?:UTC|GMT)?[+-]\\d\\d(?::?\\d\\d)?|UTC|GMT";

export function zoneOffset(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  if (Number(hours) > 23 || Number(minutes) > 59) return Number.NaN;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

export const ISO = /* @__PURE__ */ new RegExp(
  `^(\\d{4}|[+-]\\d{6})-(\\d\\d?)-(\\d\\d?)(?:[T ](\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)? ?(${ZONE})?)?$`,
  "i",
);

/** Reads `2024-01-31`, with or without a time such as `T09:30`, ` 09:30:15.250` or `T09:30:15+01:00`. */
export function parseIsoDate(text: string, zone?: Zone): number {
  const match = ISO.exec(text);
  if (match === null) return Number.NaN;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction, offset] = match;
  return timeOf(
    {
      year: Number(year),
      month: Number(month),
      day: Number(day),
      hour: Number(hour),
      minute: Number(minute),
      second: Number(second),
      millisecond: fraction === undefined ? 0 : millisecondsIn(fraction),
      offset: offset === undefined ? undefined : zoneOffset(offset),
    },
    zone,
  );
}

type Draft = DateParts & { half?: string };

interface Letter {
  /** Regular expression source for a run of `count` such letters. */
  readonly source: (count: number) => string;
  readonly read: (text: string, count: number) => Partial<Draft>;
}

const twoDigits = (count: number): string => (count === 1 ? "\\d\\d?" : "\\d\\d");
const numeric = (part: keyof DateParts): Letter => ({ source: twoDigits, read: (text) => ({ [part]: Number(text) }) });

function patternLetters(): Readonly<Record<string, Letter | undefined>> {
  const zone: Letter = { source: () => ZONE, read: (text) => ({ offset: zoneOffset(text) }) };
  return {
    y: {
      source: (count) => (count === 2 ? "\\d\\d" : "\\d{4}"),
      read: (text, count) => ({ year: Number(text) + (count === 2 ? 2000 : 0) }),
    },
    M: {
      source: (count) => (count < 3 ? twoDigits(count) : count === 3 ? "[a-z]{3}" : "[a-z]{3,9}"),
      read: (text, count) => ({ month: count < 3 ? Number(text) : monthNamed(text) }),
    },
    d: numeric("day"),
    H: numeric("hour"),
    h: numeric("hour"),
    m: numeric("minute"),
    s: numeric("second"),
    S: { source: (count) => `\\d{1,${count}}`, read: (text) => ({ millisecond: millisecondsIn(text) }) },
    a: { source: () => "[ap]m", read: (half) => ({ half }) },
    E: { source: () => "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*", read: () => ({}) },
    X: zone,
    x: zone,
    Z: zone,
    z: zone,
  };
}

export interface PatternParts {
  /** An anchored regular expression, to be matched without regard to case. */
  readonly source: string;
  /** The run of letters behind each of its groups. */
  readonly groups: readonly { readonly letter: string; readonly count: number }[];
}

/**
 * Takes apart one of Spark's datetime patterns, such as `dd-MM-yyyy HH:mm`. Text in single quotes is literal, a part
 * in square brackets is optional, and `yy` is a year from 2000 to 2099. Throws if the pattern has an unknown letter.
 */
export function patternParts(pattern: string): PatternParts {
  const letters = patternLetters();
  const groups: { letter: string; count: number }[] = [];
  const source = pattern.replace(/'((?:[^']|'')+)'|''|([a-zA-Z])\2*|./gs, (token, quoted?: string, letter?: string) => {
    if (token === "[") return "(?:";
    if (token === "]") return ")?";
    if (letter === undefined) return (quoted ?? token).replaceAll("''", "'").replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    if (letters[letter] === undefined) {
      throw new Error(
        `The date pattern ${JSON.stringify(pattern)} has the unknown letter "${letter}". Use yyyy for the year, MM for ` +
          "the month, dd for the day, HH:mm:ss.SSS for the time, XXX for the zone, and single quotes around other text.",
      );
    }
    groups.push({ letter, count: token.length });
    return `(${letters[letter].source(token.length)})`;
  });
  return { source: `^${source}$`, groups };
}

/** A reader for text in `pattern`, which is as in `patternParts`. */
export function datePattern(pattern: string, zone?: Zone): (text: string) => number {
  const letters = patternLetters();
  const { source, groups } = patternParts(pattern);
  const expression = new RegExp(source, "i");
  return (text) => {
    const match = expression.exec(text);
    if (match === null) return Number.NaN;
    const draft: Draft = {
      year: 1970,
      month: 1,
      day: 1,
      hour: 0,
      minute: 0,
      second: 0,
      millisecond: 0,
      offset: undefined,
    };
    groups.forEach(({ letter, count }, index) => {
      if (match[index + 1] !== undefined) Object.assign(draft, letters[letter]?.read(match[index + 1], count));
    });
    draft.hour = hourOfDay(draft.hour, draft.half);
    return timeOf(draft, zone);
  };
}
