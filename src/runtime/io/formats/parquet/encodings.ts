import { alpDecode } from "hyparquet/src/alp.js";
import { viewOf } from "../../../vector/arrays.ts";
import { type Arena, type ArrayType, viewAs } from "../columnar/arena.ts";
import { ensure } from "../columnar/byte-source.ts";
import {
  type BytesColumn,
  fixedBytesColumn,
  halfFloats,
  type LeafColumn,
  type NumberColumn,
  type PageColumn,
  unpackBits,
} from "../columnar/column.ts";
import { checkSize, kernel } from "../columnar/kernels.ts";
import type { StoredType } from "../columnar/stored-type.ts";
import { gatherArray } from "../columnar/vectors.ts";
import type { Leaf, Physical } from "./schema.ts";

export interface Dictionary {
  readonly entries: LeafColumn;
  /** Holds the entries. */
  readonly arena: Arena;
  /** Whether text stays as codes. */
  readonly isKept: boolean;
}

/** The values of one page that are not null. */
export interface Encoded {
  /** In `arena`, and free to be changed. */
  readonly bytes: Uint8Array;
  readonly count: number;
  readonly leaf: Leaf;
  readonly type: StoredType;
  readonly dictionary?: Dictionary;
  readonly scratch: Arena;
  /** Holds the result. */
  readonly arena: Arena;
}

const SHORT_PAGE = "it is damaged (a page has too few values)";
const WRONG_ENCODING = "it is damaged (a page's encoding does not suit its type)";
const WIDTHS: Partial<Record<Physical, number>> = { int32: 4, int64: 8, int96: 12, float: 4, double: 8 };

const numbers = (values: NumberColumn["values"]): NumberColumn => ({ kind: "numbers", length: values.length, values });

/** Runs of repeated and bit-packed integers. */
export function unpackRuns(bytes: Uint8Array, width: number, count: number, arena: Arena): Int32Array {
  const out = arena.take(Int32Array, count);
  ensure(width <= 32 && kernel("unpack", [out, bytes], bytes.length, width, count) === count, SHORT_PAGE);
  return out;
}

export function arrayFor({ physical }: Leaf, type: StoredType): ArrayType<NumberColumn["values"]> {
  const unsigned = type.kind === "integer" && !type.signed;
  if (physical === "int32") return unsigned ? Uint32Array : Int32Array;
  if (physical === "float" || physical === "double") return physical === "float" ? Float32Array : Float64Array;
  return unsigned ? BigUint64Array : BigInt64Array;
}

/** Values of one width, end to end. Levels before them can leave them at a place where no typed array can start. */
function fixedValues(given: Uint8Array, { count, leaf, type, arena }: Encoded): LeafColumn {
  if (leaf.physical === "fixed" && type.kind !== "float") return fixedBytesColumn(given, leaf.width, count, arena);
  const bytes = given.byteOffset % 8 === 0 ? given : arena.copy(given);
  return numbers(leaf.physical === "fixed" ? halfFloats(bytes) : viewAs(arrayFor(leaf, type), bytes));
}

function valueWidth({ bytes, count, leaf }: Encoded): number {
  const width = WIDTHS[leaf.physical] ?? leaf.width;
  ensure(width > 0 && width * count <= bytes.length, SHORT_PAGE);
  return width;
}

function byteArrays({ bytes, count, arena }: Encoded): BytesColumn {
  ensure(count * 4 <= bytes.length, SHORT_PAGE);
  const [starts, ends] = [arena.take(Int32Array, count), arena.take(Int32Array, count)];
  const used = kernel("byteArrays", [bytes, starts, ends], bytes.length, count);
  ensure(used >= 0, SHORT_PAGE);
  return { kind: "bytes", length: count, bytes: bytes.subarray(0, used), starts, ends };
}

export function plain(page: Encoded): LeafColumn {
  const { bytes, count, leaf, arena } = page;
  if (leaf.physical === "bytes") return byteArrays(page);
  if (leaf.physical === "boolean") {
    ensure(count <= bytes.length * 8, SHORT_PAGE);
    return numbers(unpackBits(bytes, count, 0, arena));
  }
  const width = valueWidth(page);
  if (leaf.physical !== "int96") return fixedValues(bytes.subarray(0, count * width), page);
  kernel("int96", [bytes], count);
  return fixedValues(bytes.subarray(0, count * 8), page);
}

function dictionaryCodes({ bytes, count, leaf, dictionary, arena }: Encoded): PageColumn {
  ensure(dictionary?.entries.length, "it is damaged (a dictionary is missing)");
  const codes = unpackRuns(bytes.subarray(1), bytes[0], count, arena);
  const isKnown = kernel("within", [codes], count, 0, dictionary.entries.length - 1);
  ensure(isKnown, "it is damaged (a value is not in its dictionary)");
  const { entries } = dictionary;
  if (entries.kind === "numbers" || leaf.physical === "fixed" || dictionary.isKept) {
    return { kind: "dictionary", length: count, codes, entries, arena: dictionary.arena };
  }
  const [starts, ends] = [entries.starts, entries.ends].map((places) => gatherArray(places, codes, arena));
  return { ...entries, length: count, starts, ends };
}

function booleanRuns({ bytes, count, leaf, scratch, arena }: Encoded): LeafColumn {
  ensure(leaf.physical === "boolean", WRONG_ENCODING);
  const values = arena.take(Uint8Array, count);
  kernel("lowBytes", [values, unpackRuns(bytes.subarray(4), 1, count, scratch)], count);
  return numbers(values);
}

/** Fills `out`, and gives the bytes that follow. */
function unpackDeltas(bytes: Uint8Array, out: Int32Array | BigInt64Array): Uint8Array {
  const used = kernel("deltas", [out, bytes], bytes.length, out.length, out.BYTES_PER_ELEMENT);
  ensure(used >= 0, "it is damaged (a page's deltas are impossible)");
  return bytes.subarray(used);
}

function deltaIntegers(page: Encoded): LeafColumn {
  const { bytes, count, leaf, arena } = page;
  ensure(leaf.physical === "int32" || leaf.physical === "int64", WRONG_ENCODING);
  const values = leaf.physical === "int32" ? arena.take(Int32Array, count) : arena.take(BigInt64Array, count);
  unpackDeltas(bytes, values);
  return fixedValues(viewAs(Uint8Array, values), page);
}

/** Where each value starts, if it is `shared[row]` bytes of the one before it and then `own[row]` of the `available`. */
function offsetsOf(own: Int32Array, shared: Int32Array | undefined, available: number, page: Encoded): Int32Array {
  const offsets = page.arena.take(Int32Array, own.length + 1);
  const width = page.leaf.physical === "fixed" ? page.leaf.width : -1;
  let [size, used, length, isSound] = [0, 0, 0, true];
  offsets[0] = 0;
  for (let row = 0; row < own.length; row++) {
    const prefix = shared ? shared[row] : 0;
    if ((own[row] | prefix) < 0 || prefix > length) isSound = false;
    length = prefix + own[row];
    if (width >= 0 && length !== width) isSound = false;
    used += own[row];
    size += length;
    offsets[row + 1] = size;
  }
  ensure(isSound && used <= available, SHORT_PAGE);
  checkSize(size);
  return offsets;
}

/** Lengths and then bytes. With `hasPrefixes`, what each value shares with the one before it is left out. */
function deltaBytes(page: Encoded, hasPrefixes: boolean): LeafColumn {
  const { count, leaf, scratch, arena } = page;
  ensure(leaf.physical === "bytes" || leaf.physical === "fixed", WRONG_ENCODING);
  const [shared, own] = [hasPrefixes ? scratch.take(Int32Array, count) : undefined, scratch.take(Int32Array, count)];
  const suffixes = unpackDeltas(shared ? unpackDeltas(page.bytes, shared) : page.bytes, own);
  const offsets = offsetsOf(own, shared, suffixes.length, page);
  const bytes = shared ? arena.take(Uint8Array, offsets[count]) : suffixes.subarray(0, offsets[count]);
  if (shared) kernel("addPrefixes", [bytes, suffixes, shared, own], count);
  if (leaf.physical === "fixed") return fixedValues(bytes, page);
  return { kind: "bytes", length: count, bytes, starts: offsets.subarray(0, count), ends: offsets.subarray(1) };
}

function byteStreamSplit(page: Encoded): LeafColumn {
  const { bytes, count, arena } = page;
  ensure(page.leaf.physical !== "int96", WRONG_ENCODING);
  const width = valueWidth(page);
  const joined = arena.take(Uint8Array, count * width);
  kernel("joinStreams", [joined, bytes], count, width);
  return fixedValues(joined, page);
}

function alp({ bytes, count, leaf }: Encoded): LeafColumn {
  ensure(leaf.physical === "float" || leaf.physical === "double", WRONG_ENCODING);
  const type = leaf.physical.toUpperCase() as "FLOAT" | "DOUBLE";
  return numbers(alpDecode({ view: viewOf(bytes), offset: 0 }, count, type) as Float32Array | Float64Array);
}

/** By their numbers in the format. */
const ENCODINGS: Record<number, ((page: Encoded) => PageColumn) | undefined> = {
  0: plain,
  2: dictionaryCodes,
  3: booleanRuns,
  5: deltaIntegers,
  6: (page) => deltaBytes(page, false),
  7: (page) => deltaBytes(page, true),
  8: dictionaryCodes,
  9: byteStreamSplit,
  10: alp,
};

export function decodeValues(encoding: number, page: Encoded): PageColumn {
  const decode = ENCODINGS[encoding];
  ensure(decode, `it uses encoding number ${encoding}, which is not supported`);
  const column = decode(page);
  ensure(column.length === page.count, SHORT_PAGE);
  return column;
}
