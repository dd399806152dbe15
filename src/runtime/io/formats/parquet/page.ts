import zlib from "node:zlib";
import { Arena, type ArrayType, viewAs } from "../columnar/arena.ts";
import { type ByteSource, ensure } from "../columnar/byte-source.ts";
import { type Codec, checkSizes, decompress } from "../columnar/codecs.ts";
import { type Column, nullColumn, type PageColumn } from "../columnar/column.ts";
import { beginScratch, type Scratch } from "../columnar/scratch.ts";
import { decodeValues, plain, unpackRuns } from "./encodings.ts";
import type { PageHeader } from "./page-header.ts";
import type { Leaf, ParquetField } from "./schema.ts";

/** A run of one leaf's entries. An entry is a value, or a null or an empty list at any depth above the leaf. */
export interface Entries {
  readonly count: number;
  /** Left out when every entry is a value. */
  readonly definitions?: Uint8Array;
  /** Left out when the leaf is in no list. */
  readonly repetitions?: Uint8Array;
}

export interface Page extends Entries {
  /** One row for each entry that gives the leaf a place. */
  readonly column: PageColumn;
}

export interface PageContext {
  readonly source: ByteSource;
  readonly field: ParquetField;
  readonly codec: Codec | undefined;
}

/** Two kinds of level, and a start and an end for each value. */
const SCRATCH_PER_ENTRY = 16;
const RUN_LENGTH_ENCODING = 3;

/** The page's bytes in scratch memory: the levels that the second page format keeps apart, and the rest. */
function load(header: PageHeader, { source, codec }: PageContext) {
  const apart = header.levelSizes ? header.levelSizes[0] + header.levelSizes[1] : 0;
  const used = header.isCompressed ? codec : undefined;
  const size = used ? header.uncompressedSize - apart : 0;
  checkSizes(used, header.size - apart, size);
  const scratch = beginScratch(header.size + size + header.count * SCRATCH_PER_ENTRY);
  const stored = source.fill(header.start, scratch.take(Uint8Array, header.size));
  ensure(header.crc === undefined || (zlib.crc32(stored) | 0) === header.crc, "it is damaged (a checksum is wrong)");
  const body = used ? decompress(used, stored.subarray(apart), size, scratch) : stored.subarray(apart);
  return { scratch, apart: stored.subarray(0, apart), body };
}

export function readDictionary(header: PageHeader, context: PageContext): Column {
  const { scratch, body } = load(header, context);
  const { leaf, type } = context.field;
  // A dictionary outlives its batches, so it has memory of its own.
  return plain({ bytes: body, count: header.count, leaf: leaf as Leaf, type, scratch, arena: new Arena() });
}

/** The oldest form of levels: bits from the highest down, with no runs. */
function unpackHighestFirst(bytes: Uint8Array, width: number, count: number, scratch: Scratch): Int32Array {
  const levels = scratch.take(Int32Array, count).fill(0);
  for (let bit = 0; bit < count * width; bit++) {
    const index = Math.floor(bit / width);
    levels[index] = (levels[index] << 1) | ((bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
  }
  return levels;
}

/** Whether the levels start with one run of `count` times `level`, as those of a page without nulls usually do. */
function isOneRun(runs: Uint8Array, count: number, level: number): boolean {
  const last = runs.findIndex((byte) => byte < 128);
  const header = runs.subarray(0, last + 1).reduceRight((sum, byte) => sum * 128 + (byte & 127), 0);
  return header === count * 2 && runs[last + 1] === level;
}

/** Takes repetition levels, then definition levels, from the front of a page. */
function readLevels(header: PageHeader, { levels }: ParquetField, page: ReturnType<typeof load>, arena: Arena) {
  const { scratch } = page;
  const { count, levelSizes, levelEncodings } = header;
  let bytes = levelSizes ? page.apart : page.body;
  const cut = (length: number) => {
    ensure(length >= 0 && length <= bytes.length, "it is damaged (a page has too few levels)");
    const front = bytes.subarray(0, length);
    bytes = bytes.subarray(length);
    return front;
  };
  const [repetitions, definitions] = [levels.repetition, levels.definition].map((most, which) => {
    const given = levelSizes && cut(levelSizes[which]);
    if (most === 0) return undefined;
    const width = 32 - Math.clz32(most);
    const hasRuns = levelEncodings?.[which] === RUN_LENGTH_ENCODING;
    const runs = given ?? (hasRuns ? cut(Buffer.from(cut(4)).readInt32LE()) : undefined);
    if (which === 1 && runs && isOneRun(runs, count, most)) return undefined;
    const words = runs
      ? unpackRuns(runs, width, count, scratch)
      : unpackHighestFirst(cut(Math.ceil((count * width) / 8)), width, count, scratch);
    if (which === 1 && scratch.kernels.within(words.byteOffset, count, most, most)) return undefined;
    ensure(scratch.kernels.within(words.byteOffset, count, 0, most), "it is damaged (a level is too high)");
    const narrow = arena.take(Uint8Array, count);
    narrow.set(words);
    return narrow;
  });
  return { repetitions, definitions, values: levelSizes ? page.body : bytes };
}

/** Marks the places that hold no value, and counts those that do. */
function findNulls(definitions: Uint8Array, { levels }: ParquetField, arena: Arena) {
  const { place, definition } = levels;
  const nulls = arena.take(Uint8Array, definitions.length);
  let places = 0;
  let missing = 0;
  for (let entry = 0; entry < definitions.length; entry++) {
    const level = definitions[entry];
    if (level < place) continue;
    const isNull = (level - definition) >>> 31;
    nulls[places++] = isNull;
    missing += isNull;
  }
  return { nulls: missing > 0 ? nulls.subarray(0, places) : undefined, present: places - missing };
}

/** Moves values of `words` words each to their places, with zeros between. */
function spreadWords(dense: Int32Array, words: number, nulls: Uint8Array, out: Int32Array): Int32Array {
  for (let word = 0; word < words; word++) {
    for (let row = 0, from = word; row < nulls.length; row++) {
      const mask = nulls[row] - 1;
      out[row * words + word] = dense[from & mask] & mask;
      from += words & mask;
    }
  }
  return out;
}

function spread(dense: PageColumn, nulls: Uint8Array, arena: Arena): PageColumn {
  const rows = { length: nulls.length, nulls };
  const move = (array: Int32Array, words = 1) =>
    spreadWords(array, words, nulls, arena.take(Int32Array, nulls.length * words));
  if (dense.kind === "null") return nullColumn(nulls.length);
  if (dense.kind === "dictionary") return { ...dense, ...rows, codes: move(dense.codes) };
  if (dense.kind === "numbers") {
    const words = move(viewAs(Int32Array, dense.values), dense.values.BYTES_PER_ELEMENT / 4);
    return { ...dense, ...rows, values: viewAs(dense.values.constructor as ArrayType<never>, words) };
  }
  return { ...dense, ...rows, starts: move(dense.starts), ends: move(dense.ends) };
}

export function readPage(header: PageHeader, context: PageContext, dictionary: Column | undefined, arena: Arena): Page {
  const { field } = context;
  const { count, encoding } = header;
  const page = load(header, context);
  const { repetitions, definitions, values } = readLevels(header, field, page, arena);
  const { nulls, present } = definitions ? findNulls(definitions, field, arena) : { nulls: undefined, present: count };
  const encoded = { bytes: values, count: present, leaf: field.leaf as Leaf, type: field.type, dictionary, arena };
  const isEmpty = present === 0 || field.type.kind === "null";
  const dense = isEmpty ? nullColumn(present) : decodeValues(encoding, { ...encoded, scratch: page.scratch });
  return { count, definitions, repetitions, column: nulls ? spread(dense, nulls, arena) : dense };
}
