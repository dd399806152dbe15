// What the formats share about Days and Decimals.
import { DECIMAL_DIGITS, SCALES } from "../schema/decimals.ts";
import type { DataType, ScalarType } from "../schema/types.ts";

export const NOT_A_DAY = "A Day has no time, and a year from 0000 to 9999. Declare the field as a Date, and use dayOf.";

/** A time with an offset from UTC. With one, midnight in UTC is on another day than the text shows, or at another time. */
export const HAS_OFFSET = /:\d\d.*[+-](?:00:?)?0?[1-9]/;

export function decimalRemedy(value: number, places: number): string {
  return Math.abs(value) < SCALES[DECIMAL_DIGITS - places]
    ? `It has more than ${places} places. Declare more, or read it as a number and round it with decimal().`
    : `A Decimal<${places}> has at most ${DECIMAL_DIGITS - places} digits before the point. Declare the field as a number.`;
}

/** An untyped read gives a Date for a date and a number for a decimal. `clearset schema` offers `refined` instead. */
export const offering = (inferred: ScalarType, refined: ScalarType): ScalarType =>
  ({ ...inferred, offered: refined }) as ScalarType;

export const offeredFor = (type: DataType): ScalarType | undefined => (type as { offered?: ScalarType }).offered;
