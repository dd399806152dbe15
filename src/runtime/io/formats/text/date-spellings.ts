import type { Zone } from "../../../expression/calendar/zones.ts";
import {
  datePattern,
  hourOfDay,
  millisecondsIn,
  monthNamed,
  parseIsoDate,
  timeOf,
  ZONE,
  zoneOffset,
} from "../../../expression/date-text.ts";
import type { Readings } from "./number-spellings.ts";
import { seenInDate } from "./seen.ts";

const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?";
const DAY = "(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?";
const YEAR = "(?<year>\\d{4})";
const NAMED_MONTH = "(?<name>[a-z]{3,9})\\.?";
const TIME =
  "(?:(?:T|,? | at )(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d+))?)?" +
  `(?: ?(?<half>[ap])\\.?m\\.?)?(?: ?(?<zone>${ZONE})(?: \\([^)]*\\))?)?)?`;

// Years have four digits: with two, neither their place nor their century is certain.
const SPELLINGS = /* @__PURE__ */ [
  `${YEAR}(?<mark>[-/.])(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)`,
  `(?<first>\\d\\d?)(?<mark>[-/.])(?<other>\\d\\d?)\\k<mark>${YEAR}`,
  `${DAY}[-/ ]?${NAMED_MONTH},?[-/ ]?${YEAR}`,
  `${NAMED_MONTH}[-/ ]${DAY},?[-/ ]${YEAR}`,
  `${YEAR}[-/ ]${NAMED_MONTH}[-/ ]${DAY}`,
  "(?<year>[12]\\d{3})(?<month>\\d\\d)(?<day>\\d\\d)",
].map((date) => new RegExp(`^${WEEKDAY}${date}${TIME}$`, "i"));

function timeIn(parts: Partial<Record<string, string>>, month: number, day: number, zone?: Zone): number | undefined {
  const time = timeOf(
    {
      year: Number(parts.year),
      month,
      day,
      hour: hourOfDay(Number(parts.hour ?? 0), parts.half),
      minute: Number(parts.minute ?? 0),
      second: Number(parts.second ?? 0),
      millisecond: millisecondsIn(parts.fraction ?? ""),
      offset: parts.zone === undefined ? undefined : zoneOffset(parts.zone),
    },
    zone,
  );
  return Number.isNaN(time) ? undefined : time;
}

/** Milliseconds since 1970, if the day comes before the month, and if it comes after. Most spellings show which. */
export function dateReadings(text: string, zone?: Zone): Readings<number> {
  const iso = parseIsoDate(text, zone);
  if (!Number.isNaN(iso)) return [iso, iso];
  const tidy = text.replace(/\s+/g, " ");
  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(tidy)?.groups;
    if (parts === undefined) continue;
    if (parts.first !== undefined) {
      const [first, other] = [Number(parts.first), Number(parts.other)];
      return [timeIn(parts, other, first, zone), timeIn(parts, first, other, zone)];
    }
    const time = timeIn(parts, parts.name ? monthNamed(parts.name) : Number(parts.month), Number(parts.day), zone);
    return [time, time];
  }
  return [undefined, undefined];
}

/** Some reading of a date in a usual spelling other than bare digits, or NaN. */
export function usualDate(text: string): number {
  const [dayFirst, monthFirst] = /\d{4}/.test(text) && /\D/.test(text) ? dateReadings(text) : [];
  return dayFirst ?? monthFirst ?? Number.NaN;
}

/** Other columns of the file may be in ISO form, which is safe unless the pattern could be mistaken for it. */
export function formatOrIso(dateFormat: string, zone?: Zone): (text: string) => number {
  const parse = datePattern(dateFormat, zone);
  if (/^y+-d/.test(dateFormat)) return parse;
  return (text) => {
    const time = parse(text);
    return Number.isNaN(time) ? parseIsoDate(text, zone) : time;
  };
}

/** For inference: what is `Seen` in a text that is a date by the `dateFormat` option, or else in ISO form; or 0. */
export function dateSpotter(dateFormat: string | undefined): (text: string) => number {
  const parse = dateFormat === "auto" ? usualDate : dateFormat === undefined ? parseIsoDate : formatOrIso(dateFormat);
  return (text) => {
    const time = parse(text);
    return Number.isNaN(time) ? 0 : seenInDate(text, time);
  };
}
