import { ByteWriter, type ParquetWriter } from "hyparquet-writer";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import type { ScalarType } from "../../../schema/types.ts";
import { storedKind } from "../columnar/refined.ts";
import { countOf, type Physical, physical, type ScalarVector } from "./physical.ts";
import { writeHybrid, writePlain } from "./write-encodings.ts";
import { statisticsOf } from "./write-statistics.ts";

export type SchemaElement = ParquetWriter["schema"][number];
export type ColumnChunk = ParquetWriter["row_groups"][number]["columns"][number];
type PageHeader = Parameters<typeof writePageHeader>[1];

const PAGE_BYTES = 1 << 20;

/** Some rows, and those of the present values that are theirs. */
interface Page {
  readonly rows: readonly [from: number, to: number];
  readonly values: readonly [from: number, to: number];
}

/** Values of a fixed width fit one page, since a row group has only so many. */
function pagesOf({ values, codes }: Physical, nulls: Uint8Array | undefined, length: number): Page[] {
  if (codes || !("starts" in values)) return [{ rows: [0, length], values: [0, countOf(codes ?? values)] }];
  const { starts, ends } = values;
  const pages: Page[] = [];
  for (let [row, value] = [0, 0]; row < length; ) {
    const [firstRow, firstValue] = [row, value];
    for (let size = 0; row < length && size < PAGE_BYTES; row++) {
      if (nulls?.[row]) continue;
      size += 4 + ends[value] - starts[value];
      value++;
    }
    pages.push({ rows: [firstRow, row], values: [firstValue, value] });
  }
  return pages;
}

function writeLevels(page: ByteWriter, nulls: Uint8Array | undefined, [from, to]: Page["rows"]): void {
  const levels = new Uint8Array(to - from).fill(1);
  if (nulls) for (let row = from; row < to; row++) if (nulls[row]) levels[row - from] = 0;
  page.appendUint32(0);
  writeHybrid(page, levels, 1);
  page.view.setUint32(0, page.index - 4, true);
}

/** Writes top-level scalar columns from their vectors. The library takes a JavaScript value a cell, which is slow. */
export class ChunkWriter {
  private readonly output: ByteWriter;
  private readonly compress: (bytes: Uint8Array) => Uint8Array;
  private readonly page = new ByteWriter();

  constructor(output: ByteWriter, compress: (bytes: Uint8Array) => Uint8Array) {
    this.output = output;
    this.compress = compress;
  }

  write(element: SchemaElement, type: ScalarType, vector: ScalarVector, length: number): ColumnChunk {
    const { output, page } = this;
    const column = physical(vector, storedKind(type), length);
    const { values, codes } = column;
    const encoding = codes ? "RLE_DICTIONARY" : "PLAIN";
    const start = output.offset;
    let savedBytes = 0;
    if (codes) {
      writePlain(page, values, 0, countOf(values));
      savedBytes += this.flush({
        type: "DICTIONARY_PAGE",
        dictionary_page_header: { num_values: countOf(values), encoding: "PLAIN" },
      });
    }
    const dataStart = output.offset;
    const width = Math.max(1, 32 - Math.clz32(countOf(values) - 1));
    for (const { rows, values: range } of pagesOf(column, vector.nulls, length)) {
      if (type.absent) writeLevels(page, vector.nulls, rows);
      if (codes) {
        page.appendUint8(width);
        writeHybrid(page, codes.subarray(...range), width);
      } else writePlain(page, values, ...range);
      const levels = { definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;
      savedBytes += this.flush({
        type: "DATA_PAGE",
        data_page_header: { num_values: rows[1] - rows[0], encoding, ...levels },
      });
    }
    return {
      file_offset: BigInt(start),
      meta_data: {
        type: element.type as NonNullable<SchemaElement["type"]>,
        encodings: codes ? ["PLAIN", "RLE", encoding] : ["PLAIN", "RLE"],
        path_in_schema: [element.name],
        codec: "SNAPPY",
        num_values: BigInt(length),
        total_compressed_size: BigInt(output.offset - start),
        total_uncompressed_size: BigInt(output.offset - start + savedBytes),
        data_page_offset: BigInt(dataStart),
        dictionary_page_offset: codes && BigInt(start),
        statistics: statisticsOf(column, length - countOf(codes ?? values)),
      },
    };
  }

  /** Writes the page, and gives the number of bytes that compression saved. */
  private flush(header: Omit<PageHeader, "uncompressed_page_size" | "compressed_page_size">): number {
    const bytes = this.page.getBytes();
    const compressed = this.compress(bytes);
    const sizes = { uncompressed_page_size: bytes.length, compressed_page_size: compressed.length };
    writePageHeader(this.output, { ...header, ...sizes });
    this.output.appendBytes(compressed);
    this.page.index = 0;
    return bytes.length - compressed.length;
  }
}
