import type { NumberKind } from "../../../schema/types.ts";
import { fixedArrayOf } from "../../../vector/arrays.ts";
import { type Arena, type ArrayType, viewAs } from "./arena.ts";
import type { LeafColumn, NumberArray, NumberColumn } from "./column.ts";
import type { StoredType } from "./stored-type.ts";

/** Says that a row's `value` does not fit the declared type. */
export type Refuse = (row: number, value: string, remedy?: string) => void;

type Decimal = StoredType & { kind: "decimal" };
type Wide = BigInt64Array | BigUint64Array;

const WORD = 2 ** 32;
/** Integers whose high word is below this are exact as doubles. */
const EXACT_HIGH_WORD = 2 ** 21;
const LARGEST_EXACT_POWER_OF_TEN = 22;
const USE_BIGINT = "A number cannot hold it exactly; declare the field as bigint.";

export const isWide = (values: NumberColumn["values"]): values is Wide =>
  values instanceof BigInt64Array || values instanceof BigUint64Array;

/** Makes no bigint for a value that is surely exact. `large` decides on the others. */
function wideToDoubles(values: Wide, arena: Arena, large: (row: number) => number): Float64Array {
  const words = viewAs(Int32Array, values);
  const out = arena.take(Float64Array, values.length);
  const least = values instanceof BigInt64Array ? -EXACT_HIGH_WORD : 0;
  for (let row = 0; row < out.length; row++) {
    const high = words[2 * row + 1];
    out[row] = high >= least && high < EXACT_HIGH_WORD ? high * WORD + (words[2 * row] >>> 0) : large(row);
  }
  return out;
}

function exactDouble(value: bigint, row: number, refuse: Refuse): number {
  if (BigInt(Number(value)) !== value) refuse(row, String(value), USE_BIGINT);
  return Number(value);
}

export function integersAsNumbers({ values }: NumberColumn, refuse: Refuse, arena: Arena): NumberArray {
  return isWide(values) ? wideToDoubles(values, arena, (row) => exactDouble(values[row], row, refuse)) : values;
}

/** Counts of `1 / perSecond` seconds as whole milliseconds, rounded down. */
export function wholeMilliseconds({ values }: NumberColumn, perSecond: number, arena: Arena): Float64Array {
  const out = arena.take(Float64Array, values.length);
  const [factor, divisor] = perSecond > 1000 ? [1, perSecond / 1000] : [1000 / perSecond, 1];
  if (!isWide(values)) {
    for (let row = 0; row < out.length; row++) out[row] = values[row] * factor;
    return out;
  }
  const words = viewAs(Int32Array, values);
  for (let row = 0; row < out.length; row++) {
    // Long division, a word at a time, is exact where nanoseconds in one double would not be.
    const high = Math.floor(words[2 * row + 1] / divisor);
    const rest = (words[2 * row + 1] - high * divisor) * WORD + (words[2 * row] >>> 0);
    out[row] = (high * WORD + Math.floor(rest / divisor)) * factor;
  }
  return out;
}

/** A decimal's digits, as one integer. */
export function unscaled(column: LeafColumn, row: number, { littleEndian }: Decimal): bigint {
  if (column.kind === "numbers") return BigInt(column.values[row]);
  const bytes = Buffer.from(column.bytes.subarray(column.starts[row], column.ends[row]));
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${(littleEndian ? bytes.reverse() : bytes).toString("hex")}`));
}

function unscaledDoubles(column: LeafColumn, { littleEndian }: Decimal, arena: Arena): NumberArray {
  if (column.kind === "numbers") {
    return isWide(column.values) ? wideToDoubles(column.values, arena, () => Infinity) : column.values;
  }
  const { bytes, starts, ends } = column;
  const out = arena.take(Float64Array, column.length);
  const step = littleEndian ? -1 : 1;
  for (let row = 0; row < out.length; row++) {
    const width = ends[row] - starts[row];
    let at = littleEndian ? ends[row] - 1 : starts[row];
    let value = width > 0 && bytes[at] > 127 ? -1 : 0;
    for (let done = 0; done < width; done++, at += step) value = value * 256 + bytes[at];
    out[row] = value;
  }
  return out;
}

/** The nearest doubles, as if parsed from text. Decimals with no places are integers, and so must be exact. */
export function decimalsAsNumbers(column: LeafColumn, type: Decimal, refuse: Refuse, arena: Arena): Float64Array {
  const digits = unscaledDoubles(column, type, arena);
  const out = arena.take(Float64Array, column.length);
  const divisor = Number(`1e${type.scale}`);
  // A division rounds correctly only if both sides are exact.
  const limit = type.scale >= 0 && type.scale <= LARGEST_EXACT_POWER_OF_TEN ? 2 ** 52 : 0;
  for (let row = 0; row < out.length; row++) {
    if (Math.abs(digits[row]) < limit) out[row] = digits[row] / divisor;
    else if (type.scale === 0) out[row] = exactDouble(unscaled(column, row, type), row, refuse);
    else out[row] = Number(`${unscaled(column, row, type)}e${-type.scale}`);
  }
  return out;
}

export function decimalText(digits: bigint, scale: number): string {
  if (scale <= 0) return String(digits * 10n ** BigInt(-scale));
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, "0");
  return `${digits < 0n ? "-" : ""}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** `values` at the width of `kind`. An integer kind takes only the values that it holds exactly. */
export function fitNumbers(values: NumberArray, kind: NumberKind, refuse: Refuse, arena: Arena) {
  const Target = fixedArrayOf({ kind }) as unknown as ArrayType<Exclude<NumberArray, Uint16Array | Uint32Array>>;
  if (values.constructor === Target) return values as InstanceType<typeof Target>;
  const out = arena.take(Target, values.length);
  out.set(values);
  if (kind === "double") return out;
  for (let row = 0; row < out.length; row++) {
    if (out[row] === values[row]) continue;
    const isRounded = kind === "float" && Math.abs(out[row]) !== Infinity;
    if (!isRounded) refuse(row, String(values[row]), "Declare the field as number.");
  }
  return out;
}

/** `read` gives a row's value, or its text if it is no integer. */
export function fitBigints(length: number, read: (row: number) => bigint | string, refuse: Refuse, arena: Arena) {
  const out = arena.take(BigInt64Array, length);
  for (let row = 0; row < length; row++) {
    const value = read(row);
    out[row] = typeof value === "bigint" ? value : 0n;
    if (out[row] !== value) refuse(row, String(value), "A bigint field holds integers of 64 bits, with a sign.");
  }
  return out;
}
