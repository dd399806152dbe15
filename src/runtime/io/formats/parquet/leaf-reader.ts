import { Arena } from "../columnar/arena.ts";
import { type ByteSource, ensure } from "../columnar/byte-source.ts";
import { concatBytes } from "../columnar/bytes.ts";
import type { Codec } from "../columnar/codecs.ts";
import { type Column, joinColumns, sliceColumn } from "../columnar/column.ts";
import type { Heap } from "../columnar/kernels.ts";
import { ChunkBytes } from "./chunk-bytes.ts";
import type { Dictionary } from "./encodings.ts";
import type { Chunk } from "./footer.ts";
import { type Entries, type Page, type PageContext, readDictionary, readPage } from "./page.ts";
import { codesEveryValue, type PageHeader, readPageHeader } from "./page-header.ts";
import type { ParquetField } from "./schema.ts";

/** All of one leaf's entries for some rows. */
export interface LeafRows extends Entries {
  readonly column: Column;
}

/** By their numbers in the format. 0 is none, and 3 is LZO. */
const CODECS: Record<number, Codec | undefined> = {
  1: "snappy",
  2: "gzip",
  4: "brotli",
  5: "lz4Hadoop",
  6: "zstd",
  7: "lz4",
};

const FEW_ENTRIES = 1024;

function joinLevels(parts: readonly Page[], pick: (part: Page) => Uint8Array | undefined, usual: number) {
  if (parts.length === 1 || !parts.some(pick)) return pick(parts[0]);
  return concatBytes(parts.map((part) => pick(part) ?? new Uint8Array(part.count).fill(usual)));
}

/** What one leaf reuses from one row group to the next. */
export class LeafMemory {
  readonly stored: Arena;
  readonly dictionary: Arena;
  readonly page: Arena;
  readonly scratch: Arena;

  constructor(heap: Heap, scratch: Arena) {
    [this.stored, this.dictionary, this.page] = [new Arena(heap), new Arena(heap), new Arena(heap)];
    this.scratch = scratch;
  }
}

/** Reads one leaf of one row group from front to back, a page at a time. */
export class LeafReader {
  readonly #context: PageContext;
  readonly #chunk: Chunk;
  readonly #memory: LeafMemory;
  #position: number;
  #unreadEntries: number;
  #dictionaryHeader: PageHeader | undefined;
  #dictionary: Dictionary | undefined;
  #header: PageHeader | undefined;
  /** Left out until a row of the page is taken. */
  #page: Page | undefined;
  /** The next of the page's entries, and the next row of its column. */
  #entry = 0;
  #place = 0;

  constructor(source: ByteSource, field: ParquetField, chunk: Chunk, memory: LeafMemory) {
    const codec = CODECS[chunk.codec];
    const name = chunk.codec === 3 ? "LZO" : `codec number ${chunk.codec}`;
    ensure(codec || chunk.codec === 0, `it is compressed with ${name}, which is not supported; use snappy or zstd`);
    this.#context = { bytes: new ChunkBytes(source, chunk, memory.stored), field, codec, scratch: memory.scratch };
    this.#chunk = chunk;
    this.#memory = memory;
    this.#position = chunk.start;
    this.#unreadEntries = chunk.values;
  }

  get #isRepeated(): boolean {
    return this.#context.field.levels.repetition > 0;
  }

  get #leftInPage(): number {
    return (this.#header?.count ?? 0) - this.#entry;
  }

  /** The most rows that the next `take` may ask for. A flat column's rows come from one page, so nothing is copied. */
  available(): number {
    if (this.#isRepeated) return Infinity;
    while (this.#leftInPage === 0) this.#turnPage();
    return this.#leftInPage;
  }

  take(rows: number): LeafRows {
    if (!this.#isRepeated) return this.#slice(rows, rows);
    const parts = this.#takeRepeated(rows);
    return {
      count: parts.reduce((sum, part) => sum + part.count, 0),
      definitions: joinLevels(parts, (part) => part.definitions, this.#context.field.levels.definition),
      repetitions: joinLevels(parts, (part) => part.repetitions, 0),
      column: joinColumns(parts.map((part) => part.column)),
    };
  }

  /** A flat column's pages are passed over unread, since their headers tell how many rows they have. */
  skip(rows: number): void {
    for (let left = rows; left > 0; ) {
      const step = Math.min(left, this.#isRepeated ? 1024 : this.available());
      if (this.#isRepeated) this.#takeRepeated(step);
      else this.#place = this.#entry += step;
      left -= step;
    }
  }

  #turnPage(): void {
    this.#header = this.#nextHeader();
    this.#page = undefined;
    this.#entry = this.#place = 0;
  }

  #nextHeader(): PageHeader {
    ensure(this.#unreadEntries > 0, "it is damaged (a column has too few rows)");
    for (;;) {
      const header = readPageHeader(this.#context.bytes, this.#position);
      this.#position = header.start + header.size;
      // A damaged size must be wrong in two places before it is allocated. Some writers understate the footer's.
      const isSound = header.uncompressedSize <= Math.max(this.#chunk.uncompressedSize, 64 << 20);
      ensure(
        isSound && (header.kind !== "data" || header.count <= this.#unreadEntries),
        "it is damaged (a page is too large)",
      );
      if (header.kind === "dictionary") this.#dictionaryHeader = header;
      if (header.kind !== "data") continue;
      this.#unreadEntries -= header.count;
      return header;
    }
  }

  #readDictionary(header: PageHeader): Dictionary {
    const arena = this.#memory.dictionary;
    arena.reset();
    // The engine does some work for each entry of a dictionary, which pays only if the entries repeat.
    const repeats = header.count * 2 <= this.#chunk.values && codesEveryValue(header, this.#chunk);
    return {
      entries: readDictionary(header, this.#context, arena),
      arena,
      isKept: repeats || header.count <= FEW_ENTRIES,
    };
  }

  #decoded(): Page {
    if (this.#page) return this.#page;
    if (this.#dictionaryHeader) this.#dictionary ??= this.#readDictionary(this.#dictionaryHeader);
    // The rows of a list can span pages, so its earlier pages must stay.
    const arena = this.#isRepeated ? new Arena() : this.#memory.page;
    arena.reset();
    this.#page = readPage(this.#header as PageHeader, this.#context, this.#dictionary, arena);
    return this.#page;
  }

  #slice(count: number, places: number): Page {
    const { definitions, repetitions, column } = this.#decoded();
    const [entry, place] = [this.#entry, this.#place];
    this.#entry += count;
    this.#place += places;
    return {
      count,
      definitions: definitions?.subarray(entry, this.#entry),
      repetitions: repetitions?.subarray(entry, this.#entry),
      column: sliceColumn(column, place, this.#place),
    };
  }

  /** A row ends only where the next one starts, at a repetition level of 0. */
  #takeRepeated(rows: number): Page[] {
    const { place } = this.#context.field.levels;
    const parts: Page[] = [];
    let started = 0;
    while (this.#leftInPage > 0 || this.#unreadEntries > 0) {
      while (this.#leftInPage === 0) this.#turnPage();
      const { count, definitions, repetitions } = this.#decoded() as Required<Page>;
      let [end, places] = [this.#entry, 0];
      for (; end < count; end++) {
        if (repetitions[end] === 0 && started++ === rows) break;
        if (!definitions || definitions[end] >= place) places++;
      }
      if (end > this.#entry) parts.push(this.#slice(end - this.#entry, places));
      if (end < count) break;
    }
    ensure(started >= rows && parts[0].repetitions?.[0] === 0, "it is damaged (a list column has too few rows)");
    return parts;
  }
}
