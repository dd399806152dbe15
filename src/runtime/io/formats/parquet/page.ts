import { viewOf } from "../../../vector/arrays.ts";
import type { Arena, ArrayType } from "../columnar/arena.ts";
import { ensure } from "../columnar/byte-source.ts";
import { type Codec, checkSizes, decompress } from "../columnar/codecs.ts";
import { type LeafColumn, type NumberColumn, nullColumn, type PageColumn } from "../columnar/column.ts";
import { checkSize, kernel } from "../columnar/kernels.ts";
import { crc32 } from "./checksum.ts";
import type { ChunkBytes } from "./chunk-bytes.ts";
import { type Dictionary, decodeValues, plain, unpackRuns } from "./encodings.ts";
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
  readonly bytes: ChunkBytes;
  readonly field: ParquetField;
  readonly codec: Codec | undefined;
  /** For what is needed only while a page is decoded. All leaves share it. */
  readonly scratch: Arena;
}

/** Two kinds of level, and a start and an end for each value. */
const BYTES_PER_ENTRY = 16;
const RUN_LENGTH_ENCODING = 3;

/** The levels that the second page format keeps apart, and the rest of the page, which is in `arena`. */
function load(header: PageHeader, { bytes, codec, scratch }: PageContext, arena: Arena) {
  const apart = header.levelSizes ? header.levelSizes[0] + header.levelSizes[1] : 0;
  const used = header.isCompressed ? codec : undefined;
  const size = used ? header.uncompressedSize - apart : 0;
  checkSizes(used, header.size - apart, size);
  checkSize(header.size + size + header.count * BYTES_PER_ENTRY);
  scratch.reset();
  const stored = used ? bytes.view(header.start, header.size, scratch) : bytes.copy(header.start, header.size, arena);
  ensure(header.crc === undefined || crc32(stored) === header.crc, "it is damaged (a checksum is wrong)");
  const body = used ? decompress(used, stored.subarray(apart), size, arena) : stored.subarray(apart);
  return { apart: stored.subarray(0, apart), body };
}

export function readDictionary(header: PageHeader, context: PageContext, arena: Arena): LeafColumn {
  const { field, scratch } = context;
  const bytes = load(header, context, arena).body;
  return plain({ bytes, count: header.count, leaf: field.leaf as Leaf, type: field.type, scratch, arena });
}

/** The oldest form of levels: bits from the highest down, with no runs. */
function unpackHighestFirst(bytes: Uint8Array, width: number, count: number, scratch: Arena): Int32Array {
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
function readLevels(header: PageHeader, { field, scratch }: PageContext, page: ReturnType<typeof load>, arena: Arena) {
  const { levels } = field;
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
    const runs = given ?? (hasRuns ? cut(viewOf(cut(4)).getInt32(0, true)) : undefined);
    if (which === 1 && runs && isOneRun(runs, count, most)) return undefined;
    const words = runs
      ? unpackRuns(runs, width, count, scratch)
      : unpackHighestFirst(cut(Math.ceil((count * width) / 8)), width, count, scratch);
    if (which === 1 && kernel("within", [words], count, most, most)) return undefined;
    ensure(kernel("within", [words], count, 0, most), "it is damaged (a level is too high)");
    const narrow = arena.take(Uint8Array, count);
    kernel("lowBytes", [narrow, words], count);
    return narrow;
  });
  return { repetitions, definitions, values: levelSizes ? page.body : bytes };
}

/** Marks the places that hold no value, and counts those that do. */
function findNulls(definitions: Uint8Array, { levels }: ParquetField, arena: Arena) {
  const { place, definition } = levels;
  const nulls = arena.take(Uint8Array, definitions.length);
  if (place === 0) {
    const missing = kernel("flagBelow", [nulls, definitions], nulls.length, definition);
    return { nulls: missing > 0 ? nulls : undefined, present: nulls.length - missing };
  }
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

function spread(dense: PageColumn, nulls: Uint8Array, arena: Arena): PageColumn {
  const rows = { length: nulls.length, nulls };
  const move = <Array extends NumberColumn["values"]>(array: Array): Array => {
    const out = arena.take(array.constructor as ArrayType<Array>, nulls.length);
    kernel("spread", [out, array, nulls], nulls.length, array.BYTES_PER_ELEMENT);
    return out;
  };
  if (dense.kind === "null") return nullColumn(nulls.length);
  if (dense.kind === "dictionary") return { ...dense, ...rows, codes: move(dense.codes) };
  if (dense.kind === "numbers") return { ...dense, ...rows, values: move(dense.values) };
  return { ...dense, ...rows, starts: move(dense.starts), ends: move(dense.ends) };
}

export function readPage(
  header: PageHeader,
  context: PageContext,
  dictionary: Dictionary | undefined,
  arena: Arena,
): Page {
  const { field, scratch } = context;
  const { count, encoding } = header;
  const { repetitions, definitions, values } = readLevels(header, context, load(header, context, arena), arena);
  const { nulls, present } = definitions ? findNulls(definitions, field, arena) : { nulls: undefined, present: count };
  const { leaf, type } = field;
  const encoded = { bytes: values, count: present, leaf: leaf as Leaf, type, dictionary, scratch, arena };
  const dense = present === 0 || type.kind === "null" ? nullColumn(present) : decodeValues(encoding, encoded);
  return { count, definitions, repetitions, column: nulls ? spread(dense, nulls, arena) : dense };
}
