import type { DataType } from "../schema/types.ts";
import { type ArrayClass, classOf, type FixedArray, fixedArrayOf, type TypedArray, viewOf } from "./arrays.ts";
import type { Batch, BytesVector, DictionaryVector, FixedVector, Vector } from "./batch.ts";
import { packedBytes, textSize, withId } from "./dictionary.ts";
import { BytesIndex } from "./keys/bytes-index.ts";
import { childOf, emptyVector, nullsOf } from "./vectors.ts";
import { checkColumnSize } from "./writers.ts";

type Part<V extends Vector = Vector> = readonly [vector: V, length: number];
type Text = BytesVector | DictionaryVector;

const totalOf = (parts: readonly (readonly [unknown, number])[]): number =>
  parts.reduce((total, [, length]) => total + length, 0);

/** Neighbouring views of one buffer, such as a table's batches, are joined without a copy. */
function concatArrays<T extends TypedArray>(
  parts: readonly (readonly [T | undefined, number])[],
  Class: ArrayClass<T>,
): T {
  const [first] = parts[0];
  let offset = first?.byteOffset ?? 0;
  const adjoin = parts.every(([array, length]) => {
    const follows = array instanceof Class && array.buffer === first?.buffer && array.byteOffset === offset;
    offset += length * (array?.BYTES_PER_ELEMENT ?? 0);
    return follows;
  });
  if (first && adjoin) return new Class(first.buffer, first.byteOffset, totalOf(parts));
  const joined = new Class(totalOf(parts));
  let at = 0;
  for (const [array, length] of parts) {
    if (array) joined.set(array.subarray(0, length) as never, at);
    at += length;
  }
  return joined;
}

/** One dictionary for all of `parts`, unless too few of their strings repeat. */
function dictionaryOf(parts: readonly Part<Text>[]): DictionaryVector | undefined {
  const codes = new Int32Array(totalOf(parts));
  const most = Math.min(codes.length / 2, Math.max(1 << 16, codes.length / 16));
  const index = new BytesIndex();
  const recoded = new Map<unknown, Int32Array>();
  let row = 0;
  for (const [vector, length] of parts) {
    if (vector.kind === "bytes") addStrings(index, vector, codes.subarray(row, row + length));
    else {
      const { entries } = vector;
      const known = recoded.get(entries.id ?? entries) ?? new Int32Array(entries.starts.length);
      recoded.set(entries.id ?? entries, known);
      if (known.length > 0) addEntries(index, vector, known, codes.subarray(row, row + length));
    }
    if (index.size > most) return undefined;
    row += length;
  }
  const narrow = index.size <= 1 << 8 ? new Uint8Array(codes) : index.size <= 1 << 16 ? new Uint16Array(codes) : codes;
  return { kind: "dictionary", codes: narrow, entries: withId(index.entries()) };
}

function addStrings(index: BytesIndex, { bytes, starts, ends }: BytesVector, target: Int32Array): void {
  const view = viewOf(bytes);
  for (let i = 0; i < target.length; i++) target[i] = index.add(view, starts[i], ends[i]);
}

function addEntries(index: BytesIndex, vector: DictionaryVector, known: Int32Array, target: Int32Array): void {
  const { bytes, starts, ends } = vector.entries;
  const view = viewOf(bytes);
  for (let i = 0; i < target.length; i++) {
    const code = vector.codes[i];
    known[code] ||= index.add(view, starts[code], ends[code]) + 1;
    target[i] = known[code] - 1;
  }
}

export function withoutDictionary([vector, length]: Part<Text>): Part<BytesVector> {
  if (vector.kind === "bytes") return [vector, length];
  const { codes, entries } = vector;
  const [starts, ends] = [new Int32Array(length), new Int32Array(length)];
  for (let i = 0; i < length; i++) {
    starts[i] = entries.starts[codes[i]];
    ends[i] = entries.ends[codes[i]];
  }
  return [{ kind: "bytes", bytes: entries.bytes, starts, ends }, length];
}

/** Joins parts that point into one dictionary or one run of bytes, and leaves that where it is. */
function concatPointers(parts: readonly Part<Text>[]): Text | undefined {
  const [[first]] = parts;
  if (first.kind === "dictionary") {
    const { entries } = first;
    if (!parts.every(([part]) => part.kind === "dictionary" && part.entries.id === (entries.id ?? "")))
      return undefined;
    const codes = parts.map(([part, length]) => [(part as DictionaryVector).codes, length] as const);
    return { kind: "dictionary", codes: concatArrays(codes, classOf(first.codes)), entries };
  }
  const { buffer, byteOffset } = first.bytes;
  const isSame = (part: Text): boolean =>
    part.kind === "bytes" && part.bytes.buffer === buffer && part.bytes.byteOffset === byteOffset;
  if (!parts.every(([part]) => isSame(part) && (part as BytesVector).bytes.length === first.bytes.length))
    return undefined;
  const joined = (name: "starts" | "ends"): Int32Array =>
    concatArrays<Int32Array>(
      parts.map(([part, length]) => [(part as BytesVector)[name], length]),
      Int32Array,
    );
  return { kind: "bytes", bytes: first.bytes, starts: joined("starts"), ends: joined("ends") };
}

function concatText(parts: readonly Part<Text>[], type: DataType, compact: boolean): Text {
  const joined =
    (compact ? undefined : concatPointers(parts)) ?? (type.kind === "string" ? dictionaryOf(parts) : undefined);
  if (joined) return joined;
  const plain = parts.map(withoutDictionary);
  checkColumnSize(plain.reduce((size, [vector, length]) => size + textSize(vector, length), 0));
  return packedBytes(plain);
}

function concatValues(parts: readonly Part[], type: DataType, compact: boolean): Vector {
  if (type.kind === "struct") {
    const column = (name: string): Part[] => parts.map(([vector, length]) => [childOf(vector, name), length]);
    const children = type.fields.map(({ name, type }) => [name, concat(column(name), type, compact)] as const);
    return { kind: "struct", children: new Map(children) };
  }
  const Values = fixedArrayOf(type);
  if (Values === undefined) return concatText(parts as Part<Text>[], type, compact);
  const arrays = (parts as Part<FixedVector>[]).map(([vector, length]) => [vector.values, length] as const);
  const Stored = classOf(arrays[0][0]);
  const values = concatArrays<FixedArray>(arrays, arrays.every(([array]) => array instanceof Stored) ? Stored : Values);
  return { kind: "fixed", values: compact && values instanceof Float64Array ? narrowed(values) : values };
}

/** A `number` column often holds only whole numbers, which take half the memory and half the time to read. */
function narrowed(values: Float64Array): Float64Array | Int32Array {
  for (let i = 0; i < values.length; i++) if (!Object.is(values[i] | 0, values[i])) return values;
  return new Int32Array(values);
}

function concat(parts: readonly Part[], type: DataType, compact: boolean): Vector {
  const vector = concatValues(parts, type, compact);
  const nulls = parts.map(([part, length]) => [nullsOf(part), length] as const);
  if (!nulls.some(([flags, length]) => flags?.subarray(0, length).includes(1))) return vector;
  return { ...vector, nulls: concatArrays<Uint8Array>(nulls, Uint8Array) } as Vector;
}

/**
 * The rows of `batches`, which the engine wrote, as one batch, with dictionaries for strings that repeat.
 * If `compact`, it keeps no bytes but its own.
 */
export function concatBatches(batches: readonly Batch[], type: DataType, compact = false): Batch {
  const parts = batches.filter((batch) => batch.length > 0).map(({ vector, length }): Part => [vector, length]);
  return { length: totalOf(parts), vector: parts.length === 0 ? emptyVector(type) : concat(parts, type, compact) };
}
