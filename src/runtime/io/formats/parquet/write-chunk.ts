import { ByteWriter, type ParquetWriter } from "hyparquet-writer";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import type { ScalarType } from "../../../schema/types.ts";
import { viewOf } from "../../../vector/arrays.ts";
import { Arena, viewAs } from "../columnar/arena.ts";
import { concatBytes, sizeOfAll } from "../columnar/bytes.ts";
import { type Heap, kernel } from "../columnar/kernels.ts";
import type { GroupColumn } from "../columnar/row-groups.ts";
import { countOf, packRanges, type StoredValues, storedValues, type Values } from "../columnar/stored-values.ts";
import { gatherArray, timesAsLongs } from "../columnar/vectors.ts";
import { crc32 } from "./checksum.ts";
import { type Compression, varint } from "./compress.ts";
import type { ShreddedLeaf } from "./shred.ts";
import { withBestDictionary } from "./write-dictionary.ts";
import { statisticsOf } from "./write-statistics.ts";

export type ColumnChunk = ParquetWriter["row_groups"][number]["columns"][number];
type Metadata = NonNullable<ColumnChunk["meta_data"]>;
type PageHeader = Parameters<typeof writePageHeader>[1];
type Range = readonly [from: number, to: number];

const PAGE_BYTES = 1 << 20;

interface Levels {
  readonly most: number;
  /** Left out if every entry has the most. */
  readonly each?: Int32Array;
}

/** One leaf of one row group. See `Entries`. */
interface LeafEntries {
  readonly path: readonly string[];
  readonly type: ScalarType;
  readonly count: number;
  readonly definitions: Levels;
  readonly repetitions: Levels;
  readonly stored: StoredValues;
}

/** A chunk's present values, which can be cut into pages. */
interface EncodedValues {
  /** The end of a page that starts with the value `from`. */
  pageEnd(from: number): number;
  bytesOf(range: Range): Uint8Array[];
}

const widthOf = (most: number): number => Math.max(1, 32 - Math.clz32(most));

function packRuns(values: Int32Array, width: number, arena: Arena): Uint8Array {
  // A run has a header and padding, and at least 32 values lie between one repeated run and the next.
  const out = arena.take(Uint8Array, Math.ceil((values.length * width) / 8 + (values.length / 32 + 1) * 16 + width));
  return out.subarray(0, kernel("packRuns", [out, values], values.length, width));
}

function levelBytes({ most, each }: Levels, [from, to]: Range, arena: Arena): Uint8Array[] {
  if (most === 0) return [];
  const runs = each
    ? packRuns(each.subarray(from, to), widthOf(most), arena)
    : Uint8Array.of(...varint(2 * (to - from)), most);
  const length = new Uint8Array(4);
  viewOf(length).setInt32(0, runs.length, true);
  return [length, runs];
}

function plainValues(values: Values, name: string, arena: Arena): EncodedValues {
  const count = countOf(values);
  if ("starts" in values) {
    const { packed, offsets } = packRanges(values, true, name, arena);
    return {
      pageEnd(from) {
        let to = offsets[count] - offsets[from] <= PAGE_BYTES ? count : from;
        while (to < count && offsets[to] - offsets[from] < PAGE_BYTES) to++;
        return to;
      },
      bytesOf: ([from, to]) => [packed.subarray(offsets[from], offsets[to])],
    };
  }
  return {
    pageEnd: (from) => Math.min(count, from + PAGE_BYTES / values.BYTES_PER_ELEMENT),
    bytesOf([from, to]) {
      if (!(values instanceof Uint8Array)) return [viewAs(Uint8Array, values.subarray(from, to))];
      const bits = arena.take(Uint8Array, Math.ceil((to - from) / 8));
      kernel("bytesToBits", [bits, values.subarray(from, to)], to - from, 1);
      return [bits];
    },
  };
}

function codedValues(codes: Int32Array, entries: number, arena: Arena): EncodedValues {
  const width = widthOf(entries - 1);
  return {
    pageEnd: (from) => Math.min(codes.length, from + PAGE_BYTES / 4),
    bytesOf: ([from, to]) => [Uint8Array.of(width), packRuns(codes.subarray(from, to), width, arena)],
  };
}

/** Each page's entries and values. A page ends with a row. */
function* pagesOf(leaf: LeafEntries, present: number, values: EncodedValues): Generator<[Range, Range]> {
  const { count, definitions, repetitions } = leaf;
  for (let entry = 0, value = 0; entry < count; ) {
    const [firstEntry, firstValue, end] = [entry, value, values.pageEnd(value)];
    if (end === present) [entry, value] = [count, present];
    else if (!definitions.each) entry = value = end;
    else {
      for (; entry < count && (value < end || repetitions.each?.[entry]); entry++) {
        if (definitions.each[entry] === definitions.most) value++;
      }
    }
    yield [
      [firstEntry, entry],
      [firstValue, value],
    ];
  }
}

/** Parquet has no integers of fewer than 32 bits, and its times are integers. */
function physical(values: Values, { kind }: ScalarType, arena: Arena): Values {
  if (kind === "timestamp") return timesAsLongs(values as Float64Array, arena);
  if (kind !== "byte" && kind !== "short") return values;
  const ints = arena.take(Int32Array, countOf(values));
  ints.set(values as Int16Array);
  return ints;
}

/** Writes the column chunks of one row group. Their offsets count from its start. */
export class ChunkWriter {
  readonly #compression: Compression;
  /** For the column that is being written, for one of its pages, and for the group's finished bytes. */
  readonly #column: Arena;
  readonly #page: Arena;
  readonly #finished: Arena;
  readonly #parts: Uint8Array[] = [];
  #size = 0;

  constructor(compression: Compression, heap: Heap) {
    this.#compression = compression;
    [this.#column, this.#page, this.#finished] = [new Arena(heap), new Arena(heap), new Arena(heap)];
  }

  writeScalar(name: string, type: ScalarType, column: GroupColumn, count: number): Omit<Metadata, "type"> {
    const arena = this.#column;
    arena.reset();
    const stored = storedValues(column, type, name, arena);
    const each = stored.nulls && gatherArray(this.#integers([1, 0]), this.#integers(stored.nulls), arena);
    const definitions = { most: type.absent ? 1 : 0, each };
    return this.#write({ path: [name], type, count, definitions, repetitions: { most: 0 }, stored });
  }

  writeLeaf(leaf: ShreddedLeaf): Omit<Metadata, "type"> {
    const { path, type } = leaf;
    this.#column.reset();
    return this.#write({
      path,
      type,
      count: leaf.definitions.length,
      definitions: { most: leaf.mostDefinition, each: this.#integers(leaf.definitions) },
      repetitions: { most: leaf.mostRepetition, each: this.#integers(leaf.repetitions) },
      stored: storedValues(leaf, type, path[0], this.#column),
    });
  }

  /** All that was written since the last call, in memory of its own. */
  take(): Uint8Array {
    const bytes = concatBytes(this.#parts.splice(0));
    this.#finished.reset();
    this.#size = 0;
    return bytes;
  }

  #integers(values: ArrayLike<number>): Int32Array {
    const integers = this.#column.take(Int32Array, values.length);
    integers.set(values);
    return integers;
  }

  #write(leaf: LeafEntries): Omit<Metadata, "type"> {
    const [arena, start, [name]] = [this.#column, this.#size, leaf.path];
    const column = withBestDictionary(
      { ...leaf.stored, values: physical(leaf.stored.values, leaf.type, arena) },
      arena,
    );
    const { values, codes } = column;
    const plain = plainValues(values, name, arena);
    let savedBytes = 0;
    if (codes) {
      const dictionary_page_header = { num_values: countOf(values), encoding: "PLAIN" } as const;
      savedBytes += this.#addPage(
        { type: "DICTIONARY_PAGE", dictionary_page_header },
        plain.bytesOf([0, countOf(values)]),
      );
    }
    const dataStart = this.#size;
    const [encoding, encoded] = codes
      ? (["RLE_DICTIONARY", codedValues(codes, countOf(values), arena)] as const)
      : (["PLAIN", plain] as const);
    const encodings = { encoding, definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;
    for (const [entries, present] of pagesOf(leaf, countOf(codes ?? values), encoded)) {
      const levels = [leaf.repetitions, leaf.definitions].flatMap((each) => levelBytes(each, entries, arena));
      const data_page_header = { num_values: entries[1] - entries[0], ...encodings };
      savedBytes += this.#addPage({ type: "DATA_PAGE", data_page_header }, [...levels, ...encoded.bytesOf(present)]);
    }
    return {
      encodings: codes ? ["PLAIN", "RLE", encoding] : ["PLAIN", "RLE"],
      path_in_schema: [...leaf.path],
      codec: this.#compression.codec,
      num_values: BigInt(leaf.count),
      total_compressed_size: BigInt(this.#size - start),
      total_uncompressed_size: BigInt(this.#size - start + savedBytes),
      data_page_offset: BigInt(dataStart),
      dictionary_page_offset: codes && BigInt(start),
      statistics: statisticsOf(column, leaf.count, arena),
    };
  }

  /** Gives the number of bytes that compression saved. */
  #addPage(header: Omit<PageHeader, "uncompressed_page_size" | "compressed_page_size">, parts: Uint8Array[]): number {
    const arena = this.#page;
    arena.reset();
    const bytes = parts.length === 1 ? parts[0] : concatBytes(parts, arena.take(Uint8Array, sizeOfAll(parts)));
    const compressed = this.#compression.compress(bytes, arena);
    const sizes = { uncompressed_page_size: bytes.length, compressed_page_size: compressed.length };
    const head = new ByteWriter(64);
    writePageHeader(head, { ...header, ...sizes, crc: crc32(compressed) });
    this.#parts.push(head.getBytes(), this.#finished.copy(compressed));
    this.#size += head.offset + compressed.length;
    return bytes.length - compressed.length;
  }
}
