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
import { concatBytes } from "./bytes.ts";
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

/** The ranges end to end, each after its length if `withLengths`, and where each starts. `name` is the column's. */
export function packRanges({ bytes, starts, ends }: BytesVector, withLengths: boolean, name: string, arena: Arena) {
  const gap = withLengths ? 4 : 0;
  const size = kernel("totalLength", [starts, ends], starts.length) + gap * starts.length;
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

/** Copies the ranges of the rows that are not null, and tells what part of the bytes they cover. */
function copyRanges(from: BytesVector, length: number, nulls: Uint8Array | undefined, to: BytesVector, at: number) {
  const [{ starts, ends }, toStarts, toEnds] = [from, to.starts.subarray(at), to.ends.subarray(at)];
  let count = 0;
  let size = 0;
  let first = from.bytes.length;
  let last = 0;
  for (let row = 0; row < length; row++) {
    if (nulls !== undefined && nulls[row] === 1) continue;
    const start = starts[row];
    const end = ends[row];
    toStarts[count] = start;
    toEnds[count++] = end;
    size += end - start;
    if (start < first) first = start;
    if (end > last) last = end;
  }
  return { count, size, first: Math.min(first, last), last };
}

function joinedText(parts: readonly Batch[], name: string, arena: Arena): BytesVector {
  const [starts, ends] = [arena.take(Int32Array, lengthOf(parts)), arena.take(Int32Array, lengthOf(parts))];
  const all: BytesVector = { kind: "bytes", bytes: new Uint8Array(0), starts, ends };
  let [rows, size] = [0, 0];
  const spans = parts.map(({ length, vector }) => {
    const [text] = withoutDictionary([vector as Text, length]);
    const covered = copyRanges(text, length, nullsOf(vector), all, rows);
    const own = {
      ...text,
      starts: starts.subarray(rows, rows + covered.count),
      ends: ends.subarray(rows, rows + covered.count),
    };
    const isSparse = covered.last - covered.first > covered.size * MOST_WASTE;
    const packed = isSparse ? packedBytes([[own, covered.count]]) : undefined;
    for (const key of ["starts", "ends"] as const) {
      if (packed) own[key].set(packed[key]);
      kernel("addToAll", [own[key]], covered.count, size - (packed ? 0 : covered.first));
    }
    const span = packed?.bytes ?? text.bytes.subarray(covered.first, covered.last);
    [rows, size] = [rows + covered.count, size + span.length];
    checkColumnSize(covered.size, name);
    return span;
  });
  const bytes = concatBytes(spans, arena.take(Uint8Array, size));
  return { kind: "bytes", bytes, starts: starts.subarray(0, rows), ends: ends.subarray(0, rows) };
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
