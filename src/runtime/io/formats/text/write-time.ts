import { DAY } from "../../../expression/date-text.ts";
import { COLON, MINUS, POINT } from "./ascii.ts";
import type { TextOutput } from "./output.ts";

const [LETTER_T, LETTER_Z] = [84, 90];
/** From 1 March of the year -400. Years are counted from March, so that a leap day comes last. */
const DAYS_BEFORE_1970 = 865_565;
const DAYS_IN_400_YEARS = 146_097;
const DAYS_IN_4_YEARS = 1461;

const [YEAR_0, YEAR_10000] = [-62_167_219_200_000, 253_402_300_800_000];

export const hasFourDigitYear = (time: number): boolean => time >= YEAR_0 && time < YEAR_10000;

function part(output: TextOutput, value: number, width: number, after: number): void {
  output.digits(value, width);
  output.byte(after);
}

function writeDay(days: number, output: TextOutput): void {
  const quarters = (4 * (days + DAYS_BEFORE_1970) + 3) | 0;
  const quartersInCentury = (quarters % DAYS_IN_400_YEARS) | 3;
  const year = 100 * ((quarters / DAYS_IN_400_YEARS) | 0) + ((quartersInCentury / DAYS_IN_4_YEARS) | 0) - 400;
  // From March on, each five months have 153 days.
  const fifths = 5 * ((quartersInCentury % DAYS_IN_4_YEARS) >> 2) + 2;
  const month = ((fifths / 153) | 0) + 3;
  part(output, month > 12 ? year + 1 : year, 4, MINUS);
  part(output, month > 12 ? month - 12 : month, 2, MINUS);
  part(output, (((fifths % 153) / 5) | 0) + 1, 2, LETTER_T);
}

/** As `toISOString` spells a time with a four-digit year. A Date and its getters take several times as long. */
export function writeIsoTime(time: number, output: TextOutput): void {
  const days = Math.floor(time / DAY) | 0;
  const milliseconds = (time - days * DAY) | 0;
  const seconds = (milliseconds / 1000) | 0;
  writeDay(days, output);
  part(output, (seconds / 3600) | 0, 2, COLON);
  part(output, ((seconds / 60) | 0) % 60, 2, COLON);
  part(output, seconds % 60, 2, POINT);
  part(output, milliseconds % 1000, 3, LETTER_Z);
}
