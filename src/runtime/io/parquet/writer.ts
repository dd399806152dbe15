import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import type { DataType, Field, ScalarKind } from "../../schema/types.ts";
import { RowGrouper } from "../columnar/row-groups.ts";
import { encodeTexts } from "../columnar/vectors.ts";
import type { FormatWriter } from "../format-writer.ts";

type SchemaElement = ConstructorParameters<typeof ParquetWriter>[0]["schema"][number];
type ColumnData = Parameters<ParquetWriter["write"]>[0]["columnData"][number];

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
  return [{ ...head, ...LEAVES[type.kind as ScalarKind] }];
}

function hasNegativeZero(value: unknown): boolean {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return Object.is(value, -0);
  return (Array.isArray(value) ? value : Object.values(value)).some(hasNegativeZero);
}

function repeatsOften(values: readonly unknown[]): boolean {
  const distinct = new Set<unknown>();
  return values.every((value) => distinct.add(value).size <= values.length / 2);
}

/** The library judges dictionaries by a small sample, and encodes each text alone, which is slow. */
function textData(texts: (string | null)[]): Pick<ColumnData, "data" | "encoding"> {
  if (repeatsOften(texts) && texts.some((text) => text !== null)) return { data: texts, encoding: "RLE_DICTIONARY" };
  const { bytes, offsets } = encodeTexts(texts);
  const data = texts.map((text, row) => (text === null ? null : bytes.subarray(offsets[row], offsets[row + 1])));
  return { data, encoding: "PLAIN" };
}

function columnData({ name, type }: Field, data: unknown[]): ColumnData {
  if (type.kind === "string") return { name, offsetIndex: false, ...textData(data as (string | null)[]) };
  // The library's dictionaries would turn -0 into 0.
  return { name, offsetIndex: false, data, encoding: hasNegativeZero(data) ? "PLAIN" : undefined };
}

function drain(output: ByteWriter): Uint8Array {
  const bytes = new Uint8Array(output.getBuffer());
  output.index = 0;
  return bytes;
}

export const writer: FormatWriter = async function* (columns, rows) {
  const grouper = new RowGrouper(columns);
  const { fields } = grouper.type;
  const output = new ByteWriter();
  const parquet = new ParquetWriter({ writer: output, schema: group({ name: "schema" }, fields) });
  for await (const values of grouper.groups(rows)) {
    const data = fields.map((field, index) => columnData(field, values[index]));
    await parquet.write({ columnData: data, rowGroupSize: values[0].length });
    yield drain(output);
  }
  await parquet.finish();
  yield drain(output);
};
