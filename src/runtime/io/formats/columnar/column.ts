import { type Arena, viewAs } from "./arena.ts";
import { kernel } from "./kernels.ts";

export type NumberArray =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface Rows {
  readonly length: number;
  /** One byte a row, 1 where it is null. A null row's place in the other arrays holds anything that is in bounds. */
  readonly nulls?: Uint8Array;
}

export interface NumberColumn extends Rows {
  readonly kind: "numbers";
  readonly values: NumberArray | BigInt64Array | BigUint64Array;
}

/** Where the gaps between rows are ASCII, one pass over `bytes` can check all their text. */
export interface BytesColumn extends Rows {
  readonly kind: "bytes";
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** `entries` is not empty and never changes, and a row whose entry is null is itself marked null. */
export interface DictionaryColumn extends Rows {
  readonly kind: "dictionary";
  readonly codes: Int32Array;
  readonly entries: Column;
  /** Memory that lasts as long as `entries` are in use, for their converted form. */
  readonly arena?: Arena;
}

export interface StructColumn extends Rows {
  readonly kind: "struct";
  readonly children: readonly Column[];
}

/** Row `i` is `items[starts[i]..ends[i]]`. A map is a list of structs. */
export interface ListColumn extends Rows {
  readonly kind: "list";
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly items: Column;
}

/** Pieces that were stored apart, as when one list spans two pages. Its `nulls` are theirs. */
export interface ChunkedColumn extends Rows {
  readonly kind: "chunks";
  readonly parts: readonly Column[];
}

export interface NullColumn extends Rows {
  readonly kind: "null";
}

export type LeafColumn = NumberColumn | BytesColumn;

/** Decoded values of a `StoredField`, before they are converted to the declared type. Parquet and Arrow meet here. */
export type Column = LeafColumn | DictionaryColumn | StructColumn | ListColumn | ChunkedColumn | NullColumn;

export type PageColumn = LeafColumn | DictionaryColumn | NullColumn;

/** Some rows of a file. A column is decoded when it is first asked for. */
export interface StoredBatch {
  readonly length: number;
  column(position: number): Column;
}

export function lazyBatch(length: number, decode: (position: number) => Column): StoredBatch {
  const columns: Column[] = [];
  return {
    length,
    column(position) {
      columns[position] ??= decode(position);
      return columns[position];
    },
  };
}

export function nullColumn(length: number): NullColumn {
  return { kind: "null", length, nulls: new Uint8Array(length).fill(1) };
}

export function sliceColumn(column: PageColumn, from: number, to: number): PageColumn {
  if (from === 0 && to === column.length) return column;
  const rows = { length: to - from, nulls: column.nulls?.subarray(from, to) };
  if (column.kind === "numbers") return { ...column, ...rows, values: column.values.subarray(from, to) };
  if (column.kind === "dictionary") return { ...column, ...rows, codes: column.codes.subarray(from, to) };
  if (column.kind === "null") return { ...column, ...rows };
  return { ...column, ...rows, starts: column.starts.subarray(from, to), ends: column.ends.subarray(from, to) };
}

export function joinColumns(parts: readonly Column[]): Column {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (!parts.some((part) => part.nulls)) return { kind: "chunks", length, parts };
  const nulls = new Uint8Array(length);
  let at = 0;
  for (const part of parts) {
    if (part.nulls) nulls.set(part.nulls, at);
    at += part.length;
  }
  return { kind: "chunks", length, nulls, parts };
}

/** Values of `width` bytes each, end to end. */
export function fixedBytesColumn(bytes: Uint8Array, width: number, length: number, arena: Arena): BytesColumn {
  const offsets = arena.take(Int32Array, length + 1);
  kernel("sequence", [offsets], length + 1, width);
  return { kind: "bytes", length, bytes, starts: offsets.subarray(0, length), ends: offsets.subarray(1) };
}

/** Widens 16-bit floats, which Node 20 has no array for. */
export function halfFloats(bytes: Uint8Array): Float32Array {
  return Float32Array.from(viewAs(Uint16Array, bytes), (bits) => {
    const exponent = (bits >> 10) & 31;
    const fraction = (bits & 1023) / 1024;
    const sign = bits >> 15 ? -1 : 1;
    if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
    return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
  });
}

/** One byte for each of `length` bits, lowest first, each XORed with `flip`. */
export function unpackBits(bits: Uint8Array, length: number, flip: number, arena: Arena): Uint8Array {
  const bytes = arena.take(Uint8Array, length);
  kernel("bitsToBytes", [bytes, bits], length, flip);
  return bytes;
}
