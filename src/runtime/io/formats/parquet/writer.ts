import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { DECIMAL_DIGITS } from "../../../schema/decimals.ts";
import type { DataType, Field, ScalarKind, ScalarType } from "../../../schema/types.ts";
import type { FormatWriter } from "../../format-writer.ts";
import { withHeap } from "../columnar/kernels.ts";
import { checkNesting, loweredColumns } from "../columnar/lower.ts";
import { type GroupColumn, groupRows, rowGroups } from "../columnar/row-groups.ts";
import { compressionNamed } from "./compress.ts";
import { shred } from "./shred.ts";
import { ChunkWriter, type ColumnChunk } from "./write-chunk.ts";

type SchemaElement = ParquetWriter["schema"][number];
type GroupEntry = ParquetWriter["row_groups"][number];

const LEVELS_OF_A_LIST = 2;

const LEAVES: Record<ScalarKind, Omit<SchemaElement, "name">> = {
  boolean: { type: "BOOLEAN" },
  // The library writes the logical type of an integer in a form that DuckDB refuses.
  byte: { type: "INT32", converted_type: "INT_8" },
  short: { type: "INT32", converted_type: "INT_16" },
  int: { type: "INT32" },
  bigint: { type: "INT64" },
  float: { type: "FLOAT" },
  double: { type: "DOUBLE" },
  string: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  binary: { type: "BYTE_ARRAY" },
  // Only milliseconds reach as far as a Date does.
  timestamp: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
};

function leaf({ kind, day, places }: ScalarType): Omit<SchemaElement, "name"> {
  if (day) return { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } };
  if (places === undefined) return LEAVES[kind];
  const digits = { precision: DECIMAL_DIGITS, scale: places };
  return { type: "INT64", converted_type: "DECIMAL", ...digits, logical_type: { type: "DECIMAL", ...digits } };
}

function group(element: SchemaElement, fields: readonly Field[]): SchemaElement[] {
  return [{ ...element, num_children: fields.length }, ...fields.flatMap(({ name, type }) => elements(name, type))];
}

/** The schema of a lowered type, depth first. */
function elements(name: string, type: DataType): SchemaElement[] {
  const head: SchemaElement = { name, repetition_type: type.absent ? "OPTIONAL" : "REQUIRED" };
  const repeated = (kind: "LIST" | "MAP", middle: string, parts: Record<string, DataType>): SchemaElement[] => [
    { ...head, num_children: 1, converted_type: kind, logical_type: { type: kind } },
    ...group(
      { name: middle, repetition_type: "REPEATED" },
      Object.entries(parts).map(([name, type]) => ({ name, type })),
    ),
  ];
  if (type.kind === "struct") return group(head, type.fields);
  if (type.kind === "array") return repeated("LIST", "list", { element: type.element });
  if (type.kind === "map") return repeated("MAP", "key_value", { key: type.key, value: type.value });
  return [{ ...head, ...leaf(type as ScalarType) }];
}

function writeColumn(chunks: ChunkWriter, { name, type }: Field, column: GroupColumn, length: number): ColumnChunk[] {
  const chunkOf = (scalar: ScalarType, metadata: ReturnType<ChunkWriter["writeLeaf"]>): ColumnChunk => ({
    file_offset: metadata.dictionary_page_offset ?? metadata.data_page_offset,
    meta_data: { ...metadata, type: leaf(scalar).type as NonNullable<SchemaElement["type"]> },
  });
  if ("parts" in column)
    return [chunkOf(type as ScalarType, chunks.writeScalar(name, type as ScalarType, column, length))];
  return shred(name, type, column.values).map((each) => chunkOf(each.type, chunks.writeLeaf(each)));
}

function groupEntry(columns: ColumnChunk[], length: number): GroupEntry {
  const total = (size: "total_uncompressed_size" | "total_compressed_size"): bigint =>
    columns.reduce((sum, chunk) => sum + (chunk.meta_data?.[size] ?? 0n), 0n);
  return {
    columns,
    num_rows: BigInt(length),
    total_byte_size: total("total_uncompressed_size"),
    total_compressed_size: total("total_compressed_size"),
  };
}

/** A chunk whose offsets counted from the start of its piece, once that is at `start`. */
function placed({ file_offset, meta_data }: ColumnChunk, start: bigint): ColumnChunk {
  const dictionary = meta_data?.dictionary_page_offset;
  return {
    file_offset: file_offset + start,
    meta_data: meta_data && {
      ...meta_data,
      data_page_offset: meta_data.data_page_offset + start,
      dictionary_page_offset: dictionary === undefined ? undefined : dictionary + start,
    },
  };
}

function drain(output: ByteWriter): Uint8Array {
  const bytes = output.getBytes().slice();
  output.index = 0;
  return bytes;
}

export const writer: FormatWriter<GroupEntry> = {
  pieceRows: groupRows,
  encoder({ columns, options }) {
    const type = loweredColumns(columns);
    checkNesting(type, LEVELS_OF_A_LIST);
    const [compression, groupsOf] = [compressionNamed(options.compression), rowGroups(columns)];
    return (batches) =>
      withHeap((heap) => {
        const writer = new ChunkWriter(compression, heap);
        return Array.from(groupsOf(batches), ({ length, column }) => {
          const chunks = type.fields.flatMap((field, index) => writeColumn(writer, field, column(index), length));
          return { bytes: writer.take(), details: groupEntry(chunks, length) };
        });
      });
  },
  assembler({ columns }) {
    const output = new ByteWriter();
    const schema = group({ name: "schema" }, loweredColumns(columns).fields);
    const parquet = new ParquetWriter({ writer: output, schema });
    return {
      start: () => [drain(output)],
      add({ bytes, details }) {
        const start = BigInt(output.offset);
        parquet.row_groups.push({ ...details, columns: details.columns.map((chunk) => placed(chunk, start)) });
        parquet.num_rows += details.num_rows;
        output.offset += bytes.length;
        return [bytes];
      },
      finish() {
        parquet.finish();
        return [drain(output)];
      },
    };
  },
};
