import * as arrow from "@uwdata/flechette";
import type { DataType, ScalarKind, StructType } from "../../schema/types.ts";
import { encodeTexts } from "../columnar/vectors.ts";

/** Milliseconds reach as far as a Date does. Spark takes only microseconds. */
export type TimeUnit = "MILLISECOND" | "MICROSECOND";

const SCALARS: Record<ScalarKind, (unit: TimeUnit) => arrow.DataType> = {
  boolean: arrow.bool,
  byte: arrow.int8,
  short: arrow.int16,
  int: arrow.int32,
  bigint: arrow.int64,
  float: arrow.float32,
  double: arrow.float64,
  string: arrow.utf8,
  binary: arrow.binary,
  timestamp: (unit) => arrow.timestamp(arrow.TimeUnit[unit], "UTC"),
};

function arrowType(type: DataType, unit: TimeUnit): arrow.DataType {
  if (type.kind === "struct") return arrow.struct(type.fields.map((field) => arrowField(field.name, field.type, unit)));
  if (type.kind === "array") return arrow.list(arrowField("item", type.element, unit));
  if (type.kind === "map") return arrow.map(arrowField("key", type.key, unit), arrowField("value", type.value, unit));
  return SCALARS[type.kind as ScalarKind](unit);
}

const arrowField = (name: string, type: DataType, unit: TimeUnit) =>
  arrow.field(name, arrowType(type, unit), type.absent !== undefined);

/** The library encodes each text alone, which takes most of a write's time. */
function textColumn(texts: readonly (string | null)[], type: arrow.DataType): arrow.Column<unknown> {
  const { length } = texts;
  const { bytes, offsets } = encodeTexts(texts);
  const validity = new Uint8Array(Math.ceil(length / 8));
  let nullCount = 0;
  for (let row = 0; row < length; row++) {
    if (texts[row] === null) nullCount++;
    else validity[row >> 3] |= 1 << (row & 7);
  }
  const TextBatch = arrow.batchType(type);
  return new arrow.Column([new TextBatch({ length, nullCount, type, validity, offsets, values: bytes })], type);
}

/** Lowered `columns` of a lowered `type`, as a whole stream or file of at most one batch. */
export function encodeTable(type: StructType, columns: unknown[][], format: "stream" | "file", unit: TimeUnit): Buffer {
  const fields = type.fields.map((field) => arrowField(field.name, field.type, unit));
  const children = fields.map((field, index) =>
    type.fields[index].type.kind === "string" && columns[index].length > 0
      ? textColumn(columns[index] as (string | null)[], field.type)
      : arrow.columnFromArray(columns[index], field.type),
  );
  const schema = { version: arrow.Version.V5, endianness: arrow.Endianness.Little, fields, metadata: null };
  const bytes = arrow.tableToIPC(new arrow.Table(schema, children), { format }) as Uint8Array;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
