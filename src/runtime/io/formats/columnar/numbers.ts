import type { NumberKind } from "../../../schema/types.ts";
import { fixedArrayOf } from "../../../vector/arrays.ts";
import type { Arena, ArrayType } from "./arena.ts";
import type { LeafColumn, NumberArray, NumberColumn } from "./column.ts";
import { fitsNumber, integerFrom, nearestNumber } from "./decimal-digits.ts";
import { kernel } from "./kernels.ts";
import type { StoredType } from "./stored-type.ts";

/** Says that a row's `value` does not fit the declared type. */
export type Refuse = (row: number, value: string, remedy?: string) => void;

type Decimal = StoredType & { kind: "decimal" };
type Wide = BigInt64Array | BigUint64Array;

/** The kernels convert smaller integers than this. */
const KERNEL_LIMIT = 2 ** 51;
const LARGEST_EXACT_POWER_OF_TEN = 22;
/** Every decimal of fewer digits survives being a double. */
const FIFTEEN_DIGITS = 1e15;
const LOSES_DIGITS =
  "A number would lose some of its digits. Declare the field as string to keep them, or as number to round.";
const USE_STRING = "A number cannot hold it exactly; declare the field as string.";
const USE_BIGINT = "A number cannot hold it exactly; declare the field as bigint.";

export const isWide = (values: NumberColumn["values"]): values is Wide =>
  values instanceof BigInt64Array || values instanceof BigUint64Array;

/** Each value over `divisor`. `large` gives the result for those whose size is `limit` or more. */
function quotients(values: Wide, divisor: number, limit: number, arena: Arena, large: (row: number) => number) {
  const out = arena.take(Float64Array, values.length);
  const hasLarge = kernel("longsToDoubles", [out, values], out.length, divisor, limit);
  const isUnsigned = values instanceof BigUint64Array;
  // The kernel takes the largest unsigned values for negative ones.
  if (!hasLarge && (!isUnsigned || kernel("doublesWithin", [out], out.length, 0, Infinity))) return out;
  for (let row = 0; row < out.length; row++) {
    if (Number.isNaN(out[row]) || (isUnsigned && out[row] < 0)) out[row] = large(row);
  }
  return out;
}

function exactDouble(value: bigint, row: number, refuse: Refuse): number {
  if (BigInt(Number(value)) !== value)
    refuse(row, String(value), BigInt.asIntN(64, value) === value ? USE_BIGINT : USE_STRING);
  return Number(value);
}

/** Values that fit are left in 32 bits, which the engine reads, hashes and stores faster. */
export function integersAsNumbers({ values }: NumberColumn, refuse: Refuse, arena: Arena): NumberArray {
  if (!isWide(values)) return values;
  const ints = values instanceof BigInt64Array && arena.take(Int32Array, values.length);
  if (ints && kernel("longsToInts", [ints, values], values.length)) return ints;
  return quotients(values, 1, KERNEL_LIMIT, arena, (row) => exactDouble(values[row], row, refuse));
}

/** Counts of `1 / perSecond` seconds as whole milliseconds, rounded down. */
export function wholeMilliseconds({ values }: NumberColumn, perSecond: number, arena: Arena): Float64Array {
  const out = arena.take(Float64Array, values.length);
  const [factor, divisor] = perSecond > 1000 ? [1, perSecond / 1000] : [1000 / perSecond, 1];
  kernel(isWide(values) ? "floorDivide" : "intsToDoubles", [out, values], out.length, factor, divisor);
  return out;
}

/** A decimal's digits, as one integer. */
export function unscaled(column: LeafColumn, row: number, { littleEndian }: Decimal): bigint {
  if (column.kind === "numbers") return BigInt(column.values[row]);
  return integerFrom(column.bytes.subarray(column.starts[row], column.ends[row]), littleEndian);
}

/** Digits that need more than 64 bits become the largest that do not. */
function digitsOf(column: LeafColumn, { littleEndian }: Decimal, arena: Arena): Int32Array | BigInt64Array {
  if (column.kind === "numbers") return column.values as Int32Array | BigInt64Array;
  const longs = arena.take(BigInt64Array, column.length);
  kernel("bytesToLongs", [longs, column.bytes, column.starts, column.ends], longs.length, littleEndian ? 1 : 0);
  return longs;
}

/**
 * The nearest doubles, as if parsed from text. Decimals with no places are integers, and so must be exact. With
 * `keepsAll`, no other may lose a digit either.
 */
export function decimalsAsNumbers(
  column: LeafColumn,
  type: Decimal,
  keepsAll: boolean,
  refuse: Refuse,
  arena: Arena,
): Float64Array {
  const { scale } = type;
  const parsed = (row: number): number => {
    const digits = unscaled(column, row, type);
    if (scale === 0) return exactDouble(digits, row, refuse);
    if (keepsAll && !fitsNumber(digits, scale)) refuse(row, decimalText(digits, scale), LOSES_DIGITS);
    return nearestNumber(digits, scale);
  };
  // A division rounds correctly only if both sides are exact.
  if (scale < 0 || scale > LARGEST_EXACT_POWER_OF_TEN) {
    return Float64Array.from({ length: column.length }, (_, row) => parsed(row));
  }
  const [digits, divisor] = [digitsOf(column, type, arena), Number(`1e${scale}`)];
  if (isWide(digits)) return quotients(digits, divisor, keepsAll ? FIFTEEN_DIGITS : KERNEL_LIMIT, arena, parsed);
  const out = arena.take(Float64Array, column.length);
  kernel("intsToDoubles", [out, digits], out.length, 1, divisor);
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
  const isNarrower = kind === "double" && values instanceof Int32Array;
  if (isNarrower || values.constructor === Target) return values as InstanceType<typeof Target>;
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

/** `read` gives a row's value, or its text if it is no integer. `hasText` says that the column can be read as strings. */
export function fitBigints(
  length: number,
  read: (row: number) => bigint | string,
  refuse: Refuse,
  arena: Arena,
  hasText = false,
) {
  const remedy = `A bigint field holds integers of 64 bits, with a sign.${hasText ? " Declare the field as string." : ""}`;
  const out = arena.take(BigInt64Array, length);
  for (let row = 0; row < length; row++) {
    const value = read(row);
    out[row] = typeof value === "bigint" ? value : 0n;
    if (out[row] !== value) refuse(row, String(value), remedy);
  }
  return out;
}
