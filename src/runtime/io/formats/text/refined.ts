// Days and Decimals, from text. Each reader gives undefined for text that is no date or no number at all.
import { DAY } from "../../../expression/date-text.ts";
import { dayText, isDayNumber } from "../../../schema/days.ts";
import { DECIMAL_DIGITS, exactUnits } from "../../../schema/decimals.ts";
import { decimalRemedy, HAS_OFFSET, NOT_A_DAY } from "../../refined.ts";
import type { Conventions } from "./conventions.ts";
import { Mismatch } from "./mismatch.ts";

/** A cell is rewritten into three times its room, and a Day takes ten bytes. */
const SHORTEST_DAY = 4;

/** Any spelling of a date will do, also with the time 00:00. */
export function readDay(text: string, conventions: Conventions): string | undefined {
  if (text.length < SHORTEST_DAY) return undefined;
  const days = conventions.readDate(text) / DAY;
  if (isDayNumber(days) && !HAS_OFFSET.test(text)) return dayText(days);
  throw new Mismatch({ remedy: NOT_A_DAY });
}

/** From a number in JavaScript's spelling. It is never rounded, though zeros may follow its places. */
export function readDecimal(digits: string | undefined, places: number): number | undefined {
  const value = Number(digits);
  if (digits === undefined || !Number.isFinite(value)) return undefined;
  const significant = digits.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
  const isKept = significant.length <= DECIMAL_DIGITS && (value !== 0 || significant === "");
  if (isKept && !Number.isNaN(exactUnits(value, places))) return value + 0;
  throw new Mismatch({ remedy: decimalRemedy(value, places) });
}
