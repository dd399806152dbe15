import { printable } from "../printable.ts";
import { admitsAbsent, isDay, isScalar, placesOf, resolved, STRING } from "../schema/build.ts";
import { DAY_EXPECTED } from "../schema/days.ts";
import { decimalExpected } from "../schema/decimals.ts";
import { memberFor } from "../schema/mixed.ts";
import { pathTo } from "../schema/path.ts";
import type { DataType, OpenType, Primitive, ScalarKind, StructType, UnionType } from "../schema/types.ts";
import { tagValues } from "../schema/union.ts";
import {
  asArray,
  asBigint,
  asBinary,
  asBoolean,
  asByte,
  asDay,
  asDecimal,
  asDouble,
  asFloat,
  asInt,
  asObject,
  asShort,
  asString,
  asTimestamp,
  asTuple,
  mapEntries,
  own,
  REJECTED,
  recordEntries,
  reject,
  setItems,
  strayKey,
  tagOf,
} from "./checks.ts";
import { MAX_DEPTH } from "./row/layout.ts";

/** A value that its type cannot hold. */
export class StoreError extends TypeError {
  override readonly name = "StoreError";
  readonly path: string;

  constructor(path: string, problem: string) {
    const shown = path.length > 200 ? `${path.slice(0, 100)} ... ${path.slice(-80)}` : path;
    super(printable(`Cannot store ${shown || "the value"}: ${problem}`));
    this.path = path;
  }
}

type Check = readonly [check: (value: unknown) => unknown, expected: string];

const SCALARS: Record<ScalarKind, Check> = {
  boolean: [asBoolean, "a boolean"],
  byte: [asByte, "a Byte (a whole number from -128 to 127)"],
  short: [asShort, "a Short (a whole number from -32768 to 32767)"],
  int: [asInt, "an Int (a whole number from -2147483648 to 2147483647)"],
  float: [asFloat, "a Float (a number up to 3.4e38 in size)"],
  double: [asDouble, "a number"],
  bigint: [asBigint, "a bigint that fits in 64 signed bits"],
  string: [asString, "a string"],
  binary: [asBinary, "a Uint8Array"],
  timestamp: [asTimestamp, "a valid Date"],
};

export function show(value: unknown): string {
  if (typeof value === "string") {
    const text = JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
    return value.isWellFormed() ? text : `${text}, which has a lone surrogate (half of a character; see toWellFormed)`;
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  const tag = tagOf(value);
  if (tag === "Date" && Number.isNaN(Number(value))) return "an invalid Date";
  return tag === "Object" ? "an object" : `an instance of ${tag}`;
}

function literalCheck(values: readonly Primitive[]): Check {
  const listed = values.slice(0, 12).map(show).join(", ") + (values.length > 12 ? ", ..." : "");
  return [
    (value) => values.includes(value as Primitive) || reject(),
    values.length === 1 ? listed : `one of ${listed}`,
  ];
}

function shapeCheck(type: DataType): Check {
  const places = placesOf(type);
  if (places !== undefined) return [(value) => asDecimal(value, places), decimalExpected(places)];
  if (isDay(type)) return [asDay, DAY_EXPECTED];
  if (isScalar(type)) return type.values ? literalCheck(type.values) : SCALARS[type.kind];
  if (type.kind === "void") return literalCheck([type.absent === "undefined" ? undefined : null]);
  if (type.kind === "array") return type.set ? [setItems, "a Set"] : [asArray, "an array"];
  if (type.kind === "map") return type.record ? [recordEntries, "a plain object"] : [mapEntries, "a Map"];
  if (type.kind === "mixed") {
    const expected = type.members.map((member) => shapeCheck(member)[1]).join(" or ");
    return [(value) => memberFor(type, value) ?? reject(), expected];
  }
  if (type.kind !== "struct" || !type.tuple) return [asObject, "an object"];
  return [(value) => asTuple(value, type.fields.length), `an array of ${type.fields.length}`];
}

function expect([check, expected]: Check, value: unknown, path: string): unknown {
  try {
    return check(value);
  } catch (error) {
    if (error !== REJECTED) throw error;
  }
  const missing = `it is missing (undefined); expected ${expected}. If it may be missing, declare it as optional`;
  const hint = value === null ? '. If it may be null, add "| null" to its type' : "";
  throw new StoreError(path, value === undefined ? missing : `expected ${expected}, got ${show(value)}${hint}`);
}

function variantOf({ tag, variants }: UnionType, value: Record<string, unknown>, path: string): StructType {
  expect(literalCheck(variants.flatMap((variant) => tagValues(variant, tag))), value[tag], pathTo(path, tag));
  return variants.find((variant) => tagValues(variant, tag).includes(value[tag] as Primitive)) as StructType;
}

type Part = readonly [type: DataType, value: unknown, path: string];

/** `checked` is what the type's check returned: an object, a list of items, or keys and values. */
function* partsOf(type: DataType, checked: unknown, path: string): Iterable<Part> {
  if (type.kind === "array") {
    for (const [index, item] of (checked as unknown[]).entries()) yield [type.element, item, `${path}[${index}]`];
  } else if (type.kind === "map") {
    const [keys, values] = checked as unknown[][];
    for (const [index, key] of keys.entries()) {
      yield [type.key, key, `${pathTo(path, "keys")}()[${index}]`];
      yield [
        type.value,
        values[index],
        type.record ? pathTo(path, key as string) : `${pathTo(path, "get")}(${show(key)})`,
      ];
    }
  } else if (type.kind === "struct" || type.kind === "union" || type.kind === "open") {
    const object = checked as Record<string, unknown>;
    yield* fieldsOf(type.kind === "union" ? variantOf(type, object, path) : type, object, path);
  }
}

const NO_COLUMN =
  "a spread or a computed key made this field, and no column holds it. " +
  "Name it in the result's type, as with as<T>(), or keep such keys together in a field of their own";

function* fieldsOf(type: StructType | OpenType, object: Record<string, unknown>, path: string): Iterable<Part> {
  const names = new Set(type.fields.map(({ name }) => name));
  const stray = type.kind === "struct" && type.exact ? strayKey(object, names) : undefined;
  if (stray !== undefined) throw new StoreError(pathTo(path, stray), NO_COLUMN);
  for (const { name, type: field } of type.fields) {
    yield [field, name in Object.prototype ? own(object, name) : object[name], pathTo(path, name)];
  }
  if (type.kind !== "open") return;
  for (const [key, value] of Object.entries(object)) {
    if (names.has(key)) continue;
    yield [STRING, key, pathTo(path, key)];
    yield [type.rest, value, pathTo(path, key)];
  }
}

/** Throws for the first bad part. `enclosing` has the objects on the way down, and their paths. */
function inspect([declared, value, path]: Part, enclosing: [value: unknown, path: string][]): void {
  const whole = resolved(declared);
  if (admitsAbsent(whole, value)) return;
  const type = (whole.kind === "mixed" && memberFor(whole, value)) || whole;
  const checked = expect(shapeCheck(type), value, path);
  if (isScalar(type)) return;
  if (enclosing.length > MAX_DEPTH) throw tooDeep(enclosing, path);
  enclosing.push([value, path]);
  for (const part of partsOf(type, checked, path)) inspect(part, enclosing);
  enclosing.pop();
}

function tooDeep(enclosing: readonly [value: unknown, path: string][], deepest: string): StoreError {
  const seen = new Map<unknown, string>();
  for (const [value, path] of enclosing) {
    const first = seen.get(value);
    if (first !== undefined)
      return new StoreError(path, `it is a cycle back to ${first || "the value"}. Store an id in its place`);
    seen.set(value, path);
  }
  return new StoreError(deepest, `it is nested more than ${MAX_DEPTH} levels deep. Use an array for a long chain`);
}

/** Turns what generated code threw while storing `value` into the error to report. */
export function explainFailure(thrown: unknown, type: DataType, value: unknown, path: string): unknown {
  // A cycle can reach the limit of size, or of the call stack, before the limit of depth.
  if (thrown !== REJECTED && !(thrown instanceof RangeError)) return thrown;
  try {
    inspect([type, value, path], []);
  } catch (error) {
    return error;
  }
  return thrown === REJECTED ? new StoreError(path, "it changed while it was being stored") : thrown;
}
