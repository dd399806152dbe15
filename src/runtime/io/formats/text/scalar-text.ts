import { decimalText } from "../../../schema/decimals.ts";
import type { ScalarKind, ScalarType } from "../../../schema/types.ts";

const doubleText = (value: number): string => (Object.is(value, -0) ? "-0" : String(value));

/** The fewest digits that give the same Float: 0.1, not 0.10000000149011612. */
function floatText(value: number): string {
  for (let digits = 6; digits <= 9 && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return doubleText(value);
}

/** How the writers spell each kind of value. The readers give back the same value for it. */
export const SCALAR_TEXT = {
  byte: String,
  short: String,
  int: String,
  float: floatText,
  double: doubleText,
  bigint: String,
  boolean: String,
  string: String,
  timestamp: (value: Date) => value.toISOString(),
  binary: (value: Uint8Array) => Buffer.from(value.buffer, value.byteOffset, value.length).toString("base64"),
} as Readonly<Record<ScalarKind, (value: unknown) => string>>;

/** The same, but that a Decimal shows all its places. JSON does without, since its readers would drop them. */
export function cellText({ kind, places }: ScalarType): (value: unknown) => string {
  return places === undefined ? SCALAR_TEXT[kind] : (value) => decimalText(value as number, places);
}
