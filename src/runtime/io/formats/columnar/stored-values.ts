// One scalar column of a row group, brought within reach of the kernels and into the form that both formats store.

import { DAY } from "../../../expression/date-text.ts";
import { isDay } from "../../../schema/build.ts";
import type { ScalarType } from "../../../schema/types.ts";
import { fixedArrayOf } from "../../../vector/arrays.ts";
import type { Batch, BytesVector, DictionaryVector, FixedVector } from "../../../vector/batch.ts";
import { withoutDictionary } from "../../../vector/concat.ts";
import { packedBytes, textSize } from "../../../vector/dictionary.ts";
import { nullsOf } from "../../../vector/vectors.ts";
import { quoted } from "../../bad-row.ts";
import type { Arena, ArrayType } from "./arena.ts";
import { concatBytes, sizeOfAll } from "./bytes.ts";
import { kernel } from "./kernels.ts";
import { storedKind, storedVector } from "./refined.ts";
import { type GroupColumn, lengthOf } from "./row-groups.ts";
import { gatherArray, textVector } from "./vectors.ts";

export type Numbers = FixedVector["values"];

/** Booleans are bytes, and timestamps are milliseconds in doubles. */
export type Values = Numbers | BytesVector;

export interface StoredValues {
  readonly nulls?: Uint8Array;
  /** Of the rows that are not null. With `codes`, the value of the i-th of those is `values[codes[i]]`. */
  readonly values: Values;
  readonly codes?: Int32Array;
}

type Text = BytesVector | DictionaryVector;

/** Bytes are copied with their gaps, if that takes at most this many times as much. */
const MOST_WASTE = 4;
const MOST_DICTIONARY_BYTES = 8 << 20;
/** The readers need a page or buffer and its compressed form in 2 GB. */
const MOST_BYTES = 1e9;

export const countOf = (values: Values): number => ("starts" in values ? values.starts : values).length;

export function pickValues(values: Values, rows: Int32Array, arena: Arena): Values {
  if (!("starts" in values)) return gatherArray(values, rows, arena);
  return { ...values, starts: gatherArray(values.starts, rows, arena), ends: gatherArray(values.ends, rows, arena) };
}

/** The ranges' total length, and the part of the bytes that they cover. */
function measure({ starts, ends }: BytesVector, arena: Arena): { size: number; first: number; last: number } {
  const lanes = arena.take(Uint32Array, 8);
  const size = kernel("measureRanges", [lanes, starts, ends], starts.length);
  const last = Math.max(...lanes.subarray(4));
  return { size, first: Math.min(...lanes.subarray(0, 4), last), last };
}

/** The ranges end to end, each after its length if `withLengths`, and where each starts. `name` is the column's. */
export function packRanges(ranges: BytesVector, withLengths: boolean, name: string, arena: Arena) {
  const [{ bytes, starts, ends }, gap] = [ranges, withLengths ? 4 : 0];
  const size = measure(ranges, arena).size + gap * starts.length;
  checkColumnSize(size, name);
  const [packed, offsets] = [arena.take(Uint8Array, size), arena.take(Int32Array, starts.length + 1)];
  kernel("packRanges", [packed, offsets, bytes, starts, ends], starts.length, gap);
  return { packed, offsets };
}

function checkColumnSize(size: number, name: string): void {
  if (size <= MOST_BYTES) return;
  throw new RangeError(`Cannot write the column ${quoted(name)}: a row holds about 1 GB in it, which is the limit.`);
}

function joined<Array extends Numbers>(
  parts: readonly Batch[],
  arrayOf: (part: Batch) => Numbers | Uint16Array | undefined,
  out: Array,
): Array {
  let at = 0;
  for (const part of parts) {
    const array = arrayOf(part);
    if (array) out.set(array.subarray(0, part.length) as never, at);
    else (out as Uint8Array).fill(0, at, at + part.length);
    at += part.length;
  }
  return out;
}

function present<Array extends Numbers>(array: Array, nulls: Uint8Array | undefined, arena: Arena): Array {
  if (!nulls) return array;
  const out = arena.take(array.constructor as unknown as ArrayType<Array>, array.length);
  return out.subarray(0, kernel("dropNulls", [out, array, nulls], array.length, array.BYTES_PER_ELEMENT)) as Array;
}

/** The rows of `part` that are not null, with ranges that count from the first byte that they use. */
function presentText({ length, vector }: Batch, name: string, arena: Arena): BytesVector {
  const [text] = withoutDictionary([vector as Text, length]);
  const given = nullsOf(vector);
  const nulls = given && arena.copy(given.subarray(0, length));
  const [starts, ends] = [text.starts, text.ends].map((places) => {
    const copy = arena.take(Int32Array, length);
    copy.set(places.subarray(0, length));
    return present(copy, nulls, arena);
  });
  const ranges: BytesVector = { kind: "bytes", bytes: text.bytes, starts, ends };
  const { size, first, last } = measure(ranges, arena);
  checkColumnSize(size, name);
  if (last - first > size * MOST_WASTE) return packedBytes([[ranges, starts.length]]);
  for (const places of [starts, ends]) kernel("addToAll", [places], places.length, -first);
  return { ...ranges, bytes: text.bytes.subarray(first, last) };
}

function joinedText(parts: readonly Batch[], name: string, arena: Arena): BytesVector {
  const texts = parts.map((part) => presentText(part, name, arena));
  const [starts, ends] = (["starts", "ends"] as const).map((key) => {
    const places = arena.take(Int32Array, lengthOf(parts));
    let [rows, size] = [0, 0];
    for (const { [key]: own, bytes } of texts) {
      places.set(own, rows);
      if (size > 0) kernel("addToAll", [places.subarray(rows, rows + own.length)], own.length, size);
      [rows, size] = [rows + own.length, size + bytes.length];
    }
    return places.subarray(0, rows);
  });
  const spans = texts.map(({ bytes }) => bytes);
  return { kind: "bytes", bytes: concatBytes(spans, arena.take(Uint8Array, sizeOfAll(spans))), starts, ends };
}

/** The entries that all of `parts` use, unless they are far more than the rows. */
function sharedEntries(parts: readonly Batch[]): BytesVector | undefined {
  const all = parts.map(({ vector }) => (vector.kind === "dictionary" ? vector.entries : undefined));
  const [first] = all;
  const isShared = all.every((entries) => entries && (entries.id ?? entries) === (first?.id ?? first));
  if (!first || !isShared || first.starts.length > lengthOf(parts)) return undefined;
  return textSize(first, first.starts.length) <= MOST_DICTIONARY_BYTES ? first : undefined;
}

function fromParts(parts: readonly Batch[], type: ScalarType, name: string, arena: Arena): StoredValues {
  const length = lengthOf(parts);
  const hasNulls = parts.some(({ length, vector }) => nullsOf(vector)?.subarray(0, length).includes(1));
  const nulls = hasNulls ? joined(parts, ({ vector }) => nullsOf(vector), arena.take(Uint8Array, length)) : undefined;
  const Stored = fixedArrayOf({ kind: storedKind(type) }) as unknown as ArrayType<Numbers> | undefined;
  if (Stored) {
    const all = joined(parts, ({ vector }) => (vector as FixedVector).values, arena.take(Stored, length));
    return { nulls, values: present(all, nulls, arena) };
  }
  const entries = sharedEntries(parts);
  if (!entries) return { nulls, values: joinedText(parts, name, arena) };
  const codes = joined(parts, ({ vector }) => (vector as DictionaryVector).codes, arena.take(Int32Array, length));
  const values = joinedText([{ length: entries.starts.length, vector: entries }], name, arena);
  return { nulls, values, codes: present(codes, nulls, arena) };
}

function binaryVector(values: readonly (Uint8Array | null)[]): BytesVector {
  const offsets = new Int32Array(values.length + 1);
  for (let row = 0; row < values.length; row++) offsets[row + 1] = offsets[row] + (values[row]?.length ?? 0);
  const bytes = concatBytes(values.filter((value) => value !== null));
  return { kind: "bytes", bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

function loweredVector(values: readonly unknown[], type: ScalarType): FixedVector | BytesVector {
  const Stored = fixedArrayOf({ kind: storedKind(type) });
  if (!Stored) return type.kind === "string" ? textVector(values as string[]) : binaryVector(values as Uint8Array[]);
  const [numbers, unit] = [new Stored(values.length), isDay(type) ? DAY : 1];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value !== null) numbers[row] = (typeof value === "bigint" ? value : Number(value) / unit) as never;
  }
  return { kind: "fixed", values: numbers };
}

/** `name` is the column's, for errors. */
export function storedValues(column: GroupColumn, type: ScalarType, name: string, arena: Arena): StoredValues {
  if ("parts" in column) {
    const stored = column.parts.map(({ length, vector }) => ({ length, vector: storedVector(vector, type, length) }));
    return fromParts(stored, type, name, arena);
  }
  const { values } = column;
  const nulls = values.includes(null) ? Uint8Array.from(values, (value) => Number(value === null)) : undefined;
  return fromParts([{ length: values.length, vector: { ...loweredVector(values, type), nulls } }], type, name, arena);
}
