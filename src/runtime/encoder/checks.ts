// Generated code checks values with these, and keeps no track of where it is. When one rejects a value, `fault.ts`
// walks the whole value again to find the path and say what is wrong.

import { dayNumber } from "../schema/days.ts";
import { roundedUnits, SCALES, UNITS_LIMIT } from "../schema/decimals.ts";

export const REJECTED: unique symbol = Symbol.for("clearset.rejected");

export function reject(): never {
  throw REJECTED;
}

/** Unlike `instanceof`, this knows objects from another realm, such as a frame or a test runner's sandbox. */
export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export const asBoolean = (value: unknown): boolean => (typeof value === "boolean" ? value : reject());
export const asDouble = (value: unknown): number => (typeof value === "number" ? value : reject());

// An integer has one zero, so these give 0 for -0.
export const asInt = (value: unknown): number =>
  typeof value === "number" && (value | 0) === value ? value | 0 : reject();
export const asShort = (value: unknown): number =>
  typeof value === "number" && (value << 16) >> 16 === value ? value | 0 : reject();
export const asByte = (value: unknown): number =>
  typeof value === "number" && (value << 24) >> 24 === value ? value | 0 : reject();

/** Rounds, but does not let a finite number become infinite. */
export function asFloat(value: unknown): number {
  const rounded = Math.fround(asDouble(value));
  return Number.isFinite(rounded) || !Number.isFinite(value) ? rounded : reject();
}

export function asBigint(value: unknown): bigint {
  return typeof value === "bigint" && BigInt.asIntN(64, value) === value ? value : reject();
}

/** Leaves lone surrogates to the writer, which need not look for them in ASCII. */
export const asText = (value: unknown): string => (typeof value === "string" ? value : reject());

export const asString = (value: unknown): string =>
  typeof value === "string" && value.isWellFormed() ? value : reject();

export function asBinary(value: unknown): Uint8Array {
  return value instanceof Uint8Array || tagOf(value) === "Uint8Array" ? (value as Uint8Array) : reject();
}

/** The milliseconds of a valid Date. */
export function asTimestamp(value: unknown): number {
  const time = value instanceof Date || tagOf(value) === "Date" ? (value as Date).getTime() : Number.NaN;
  return Number.isNaN(time) ? reject() : time;
}

export function asDayNumber(value: unknown): number {
  const days = dayNumber(value);
  return Number.isNaN(days) ? reject() : days;
}

export const asDay = (value: unknown): string => (Number.isNaN(dayNumber(value)) ? reject() : (value as string));

/** Rounds. Adding 0 turns -0 into 0. */
export function asUnits(value: unknown, places: number): number {
  const units = roundedUnits(asDouble(value), places);
  return Math.abs(units) < UNITS_LIMIT ? units + 0 : reject();
}

export const asDecimal = (value: unknown, places: number): number => asUnits(value, places) / SCALES[places];

export const oneOf = <T>(allowed: ReadonlySet<unknown>, value: T): T => (allowed.has(value) ? value : reject());

export function asObject(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value)
    ? (value as Record<string, unknown>)
    : reject();
}

export const asArray = (value: unknown): unknown[] => (Array.isArray(value) ? value : reject());

/** An item that is missing is rejected by its own check, unless it may be `undefined`. */
export const asTuple = (value: unknown, length: number): unknown[] =>
  asArray(value).length <= length ? (value as unknown[]) : reject();

export function setItems(value: unknown): unknown[] {
  return value instanceof Set || tagOf(value) === "Set" ? [...(value as Set<unknown>)] : reject();
}

export type Entries = readonly [keys: unknown[], values: unknown[]];

export function mapEntries(value: unknown): Entries {
  const map = value instanceof Map || tagOf(value) === "Map" ? (value as Map<unknown, unknown>) : reject();
  return [[...map.keys()], [...map.values()]];
}

export function recordEntries(value: unknown): Entries {
  const record = tagOf(value) === "Object" ? (value as object) : reject();
  return [Object.keys(record), Object.values(record)];
}

/** Reads a field whose name, like `constructor`, every object inherits. */
export function own(object: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(object, name) ? object[name] : undefined;
}

/** A key of `value` that is not among `keys`, and whose loss could be seen. */
export function strayKey(value: Record<string, unknown>, keys: ReadonlySet<string>): string | undefined {
  for (const key in value) if (!keys.has(key) && value[key] !== undefined && Object.hasOwn(value, key)) return key;
  return undefined;
}

export function onlyKeys(value: Record<string, unknown>, keys: ReadonlySet<string>): void {
  if (strayKey(value, keys) !== undefined) reject();
}
