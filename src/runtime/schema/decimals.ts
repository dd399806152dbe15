// A Decimal is the double nearest to it, in JavaScript and in the engine's columns. Rows, Parquet and Arrow store its
// units: the whole number that it is without its point. Up to 15 digits, each of the two gives the other exactly.

export const DECIMAL_DIGITS = 15;

/** Units are smaller than this in size. */
export const UNITS_LIMIT = 1e15;

/** The units in 1, by the number of places. */
export const SCALES: readonly number[] = [
  1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

export const isPlaces = (places: unknown): places is number =>
  typeof places === "number" && SCALES[places] !== undefined;

export const decimalExpected = (places: number): string =>
  `a Decimal<${places}> (a number with at most ${DECIMAL_DIGITS - places} digits before the point)`;

/**
 * The nearest units, with halves away from zero. A half is judged by the first 15 digits, so that 1.005, which as a
 * double is a little less, goes up.
 */
export function roundedUnits(value: number, places: number): number {
  const size = Math.abs(value) * SCALES[places];
  const nearest = Math.floor(size + 0.5);
  // Taking 15 digits is slow, and moves a number by less than 1e-14 of itself.
  const isClear = Math.abs(size - nearest) + size * 1e-14 < 0.5 || (size === nearest && size < UNITS_LIMIT);
  return Math.sign(value) * (isClear ? nearest : Math.round(+size.toPrecision(DECIMAL_DIGITS)));
}

/** The units of a number that is a Decimal of `places` just as it is. For any other, NaN. */
export function exactUnits(value: number, places: number): number {
  const units = Math.floor(value * SCALES[places] + 0.5);
  return units / SCALES[places] === value && Math.abs(units) < UNITS_LIMIT ? units : Number.NaN;
}

/** A stored Decimal with all its places, such as `1.50`. */
export const decimalText = (value: number, places: number): string => value.toFixed(places);
