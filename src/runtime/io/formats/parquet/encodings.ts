import { alpDecode } from "hyparquet/src/alp.js";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { type Arena, type ArrayType, viewAs } from "../columnar/arena.ts";
import { ensure } from "../columnar/byte-source.ts";
import {
  type BytesColumn,
  type Column,
  fixedBytesColumn,
  halfFloats,
  type LeafColumn,
  type NumberColumn,
  type PageColumn,
  unpackBits,
} from "../columnar/column.ts";
import { endOf, type Scratch } from "../columnar/scratch.ts";
import type { StoredType } from "../columnar/stored-type.ts";
import type { Leaf, Physical } from "./schema.ts";

/** The values of one page that are not null. */
export interface Encoded {
  /** In `scratch`. */
  readonly bytes: Uint8Array;
  readonly count: number;
  readonly leaf: Leaf;
  readonly type: StoredType;
  readonly dictionary?: Column;
  readonly scratch: Scratch;
  /** Holds the result. */
  readonly arena: Arena;
}

const SHORT_PAGE = "it is damaged (a page has too few values)";
const WIDTHS: Partial<Record<Physical, number>> = { int32: 4, int64: 8, int96: 12, float: 4, double: 8 };

const numbers = (values: NumberColumn["values"]): NumberColumn => ({ kind: "numbers", length: values.length, values });
const readerOf = (bytes: Uint8Array) => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** Runs of repeated and bit-packed integers, decoded into `scratch`. */
export function unpackRuns(bytes: Uint8Array, width: number, count: number, scratch: Scratch): Int32Array {
  const out = scratch.take(Int32Array, count);
  const unpacked = width <= 32 && scratch.kernels.unpack(bytes.byteOffset, endOf(bytes), width, out.byteOffset, count);
  ensure(unpacked === count, SHORT_PAGE);
  return out;
}

function keep(words: Int32Array, arena: Arena): Int32Array {
  const kept = arena.take(Int32Array, words.length);
  kept.set(words);
  return kept;
}

export function arrayFor({ physical }: Leaf, type: StoredType): ArrayType<NumberColumn["values"]> {
  const unsigned = type.kind === "integer" && !type.signed;
  if (physical === "int32") return unsigned ? Uint32Array : Int32Array;
  if (physical === "float" || physical === "double") return physical === "float" ? Float32Array : Float64Array;
  return unsigned ? BigUint64Array : BigInt64Array;
}

/** Values of one width, end to end, that are already in the arena. */
function fixedValues(bytes: Uint8Array, { count, leaf, type, arena }: Encoded): LeafColumn {
  if (leaf.physical !== "fixed") return numbers(viewAs(arrayFor(leaf, type), bytes));
  return type.kind === "float" ? numbers(halfFloats(bytes)) : fixedBytesColumn(bytes, leaf.width, count, arena);
}

function valueWidth({ bytes, count, leaf }: Encoded): number {
  const width = WIDTHS[leaf.physical] ?? leaf.width;
  ensure(width > 0 && width * count <= bytes.length, SHORT_PAGE);
  return width;
}

function byteArrays({ bytes, count, scratch, arena }: Encoded): BytesColumn {
  const [starts, ends] = [scratch.take(Int32Array, count), scratch.take(Int32Array, count)];
  const used = scratch.kernels.byteArrays(bytes.byteOffset, bytes.length, count, starts.byteOffset, ends.byteOffset);
  ensure(used >= 0, SHORT_PAGE);
  const kept = arena.copy(bytes.subarray(0, used));
  return { kind: "bytes", length: count, bytes: kept, starts: keep(starts, arena), ends: keep(ends, arena) };
}

export function plain(page: Encoded): LeafColumn {
  const { bytes, count, leaf, arena } = page;
  if (leaf.physical === "bytes") return byteArrays(page);
  if (leaf.physical === "boolean") {
    ensure(count <= bytes.length * 8, SHORT_PAGE);
    return numbers(unpackBits(bytes, 0, arena.take(Int32Array, count)));
  }
  const width = valueWidth(page);
  if (leaf.physical !== "int96") return fixedValues(arena.copy(bytes.subarray(0, count * width)), page);
  page.scratch.kernels.int96(bytes.byteOffset, count);
  return fixedValues(arena.copy(bytes.subarray(0, count * 8)), page);
}

function dictionaryCodes({ bytes, count, dictionary, scratch, arena }: Encoded): PageColumn {
  ensure(dictionary?.length, "it is damaged (a dictionary is missing)");
  const codes = unpackRuns(bytes.subarray(1), bytes[0], count, scratch);
  const isKnown = scratch.kernels.within(codes.byteOffset, count, 0, dictionary.length - 1);
  ensure(isKnown, "it is damaged (a value is not in its dictionary)");
  return { kind: "dictionary", length: count, codes: keep(codes, arena), entries: dictionary };
}

function booleanRuns({ bytes, count, leaf, scratch, arena }: Encoded): LeafColumn {
  ensure(leaf.physical === "boolean", "it is damaged (a page's encoding does not suit its type)");
  return numbers(keep(unpackRuns(bytes.subarray(4), 1, count, scratch), arena));
}

/** Fills `out`, and gives the bytes that follow. */
function unpackDeltas(bytes: Uint8Array, out: Int32Array | BigInt64Array): Uint8Array {
  const header = readerOf(bytes);
  const [blockSize, miniblocks, count] = [readVarInt(header), readVarInt(header), readVarInt(header)];
  const isSound =
    miniblocks > 0 && miniblocks <= blockSize && miniblocks < 1 << 16 && blockSize % (miniblocks * 8) === 0;
  ensure(isSound && count >= out.length, "it is damaged (a page's deltas have an impossible header)");
  const reader = readerOf(bytes);
  deltaBinaryUnpack(reader, out.length, out);
  return bytes.subarray(reader.offset);
}

function deltaIntegers(page: Encoded): LeafColumn {
  const { bytes, count, leaf, arena } = page;
  ensure(leaf.physical === "int32" || leaf.physical === "int64", "it is damaged (deltas of what is no integer)");
  const values = leaf.physical === "int32" ? arena.take(Int32Array, count) : arena.take(BigInt64Array, count);
  unpackDeltas(bytes, values);
  return fixedValues(viewAs(Uint8Array, values), page);
}

/** Each value is the first `shared[row]` bytes of the one before it, and then bytes of its own. */
function deltaBytes(page: Encoded, encoded: Uint8Array, shared: Int32Array): LeafColumn {
  const { count, leaf, arena } = page;
  ensure(leaf.physical === "bytes" || leaf.physical === "fixed", "it is damaged (lengths of what is not bytes)");
  const own = new Int32Array(count);
  const suffixes = unpackDeltas(encoded, own);
  const offsets = arena.take(Int32Array, count + 1).fill(0);
  let [used, previous] = [0, 0];
  for (let row = 0; row < count; row++) {
    const isSound = own[row] >= 0 && shared[row] >= 0 && shared[row] <= previous;
    previous = shared[row] + own[row];
    offsets[row + 1] = offsets[row] + previous;
    used += own[row];
    ensure(isSound && used <= suffixes.length && offsets[row + 1] >= offsets[row], SHORT_PAGE);
    ensure(leaf.physical === "bytes" || previous === leaf.width, SHORT_PAGE);
  }
  const bytes = arena.take(Uint8Array, offsets[count]);
  for (let row = 0, from = 0, to = 0; row < count; row++) {
    for (let index = 0; index < shared[row]; index++) bytes[to++] = bytes[offsets[row - 1] + index];
    for (let index = 0; index < own[row]; index++) bytes[to++] = suffixes[from++];
  }
  if (leaf.physical === "fixed") return fixedValues(bytes, page);
  return { kind: "bytes", length: count, bytes, starts: offsets.subarray(0, count), ends: offsets.subarray(1) };
}

function deltaPrefixes(page: Encoded): LeafColumn {
  const shared = new Int32Array(page.count);
  return deltaBytes(page, unpackDeltas(page.bytes, shared), shared);
}

function byteStreamSplit(page: Encoded): LeafColumn {
  const { bytes, count, arena } = page;
  const width = valueWidth(page);
  const joined = arena.take(Uint8Array, count * width);
  for (let byte = 0; byte < width; byte++) {
    for (let row = 0; row < count; row++) joined[row * width + byte] = bytes[byte * count + row];
  }
  return fixedValues(joined, page);
}

function alp({ bytes, count, leaf }: Encoded): LeafColumn {
  const type = leaf.physical.toUpperCase() as "FLOAT" | "DOUBLE";
  return numbers(alpDecode(readerOf(bytes), count, type) as Float32Array | Float64Array);
}

/** By their numbers in the format. */
const ENCODINGS: Record<number, ((page: Encoded) => PageColumn) | undefined> = {
  0: plain,
  2: dictionaryCodes,
  3: booleanRuns,
  5: deltaIntegers,
  6: (page) => deltaBytes(page, page.bytes, new Int32Array(page.count)),
  7: deltaPrefixes,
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
