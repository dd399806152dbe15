import * as arrow from "@uwdata/flechette";
import { isDay, placesOf } from "../../../schema/build.ts";
import { DECIMAL_DIGITS } from "../../../schema/decimals.ts";
import type { DataType, ScalarKind, StructType } from "../../../schema/types.ts";
import { type ArrayClass, asArray, type FixedArray, fixedArrayOf } from "../../../vector/arrays.ts";
import type { BytesVector, DictionaryVector, FixedVector, Vector } from "../../../vector/batch.ts";
import { withoutDictionary } from "../../../vector/concat.ts";
import { packedBytes } from "../../../vector/dictionary.ts";
import { nullsOf } from "../../../vector/vectors.ts";
import { viewAs } from "../columnar/arena.ts";
import type { GroupColumn, RowGroup } from "../columnar/row-groups.ts";
import { textVector, timesAsLongs } from "../columnar/vectors.ts";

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
  const places = placesOf(type);
  if (places !== undefined) return arrow.decimal128(DECIMAL_DIGITS, places);
  return isDay(type) ? arrow.dateDay() : SCALARS[type.kind as ScalarKind](unit);
}

const arrowField = (name: string, type: DataType, unit: TimeUnit) =>
  arrow.field(name, arrowType(type, unit), type.absent !== undefined);

/** A bit for each byte, set where the byte is `set`. */
function bitmap(bytes: Uint8Array, length: number, set: number): Uint8Array {
  const bits = new Uint8Array(Math.ceil(length / 8));
  for (let row = 0; row < length; row++) if (bytes[row] === set) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

/** What lies under a null may be left from a row that was filtered out, so it must not reach the file. */
function withZerosAt<T extends FixedArray>(nulls: Uint8Array | undefined, values: T): T {
  if (!nulls) return values;
  const [copy, zero] = [values.slice() as T, values instanceof BigInt64Array ? 0n : 0];
  for (let row = 0; row < copy.length; row++) if (nulls[row]) copy[row] = zero;
  return copy;
}

/** Many readers know no narrower decimal. */
function as128Bits(units: BigInt64Array): BigInt64Array {
  const [from, to] = [viewAs(Int32Array, units), new Int32Array(units.length * 4)];
  for (let row = 0; row < units.length; row++) {
    to[4 * row] = from[2 * row];
    to[4 * row + 1] = from[2 * row + 1];
    to[4 * row + 2] = to[4 * row + 3] = from[2 * row + 1] >> 31;
  }
  return new BigInt64Array(to.buffer);
}

function fixedValues({ values, nulls }: FixedVector, type: DataType, length: number, unit: TimeUnit): FixedArray {
  const rows = withZerosAt(nulls, values.subarray(0, length));
  if (isDay(type)) return rows;
  if (placesOf(type) !== undefined) return as128Bits(rows as BigInt64Array);
  if (type.kind === "boolean") return bitmap(rows as Uint8Array, length, 1);
  if (type.kind !== "timestamp") return asArray(rows, fixedArrayOf(type) as ArrayClass<FixedArray>);
  const longs = timesAsLongs(rows as Float64Array);
  return unit === "MILLISECOND" ? longs : longs.map((time) => time * 1000n);
}

function packedValues(vector: BytesVector | DictionaryVector, length: number): object {
  const [plain] = withoutDictionary([vector, length]);
  const [starts, ends] = [plain.starts, plain.ends].map((places) => withZerosAt(vector.nulls, places));
  const packed = packedBytes([[{ ...plain, starts, ends }, length]]);
  const offsets = new Int32Array(length + 1);
  offsets.set(packed.ends, 1);
  return { offsets, values: packed.bytes };
}

/** The library's own builders take a JavaScript value for each cell, which is most of a write's time. */
function scalarColumn(vector: Vector, own: DataType, length: number, unit: TimeUnit): arrow.Column<unknown> {
  const [type, nulls] = [arrowType(own, unit), nullsOf(vector)];
  let nullCount = 0;
  if (nulls) for (let row = 0; row < length; row++) nullCount += nulls[row];
  const validity = nulls ? bitmap(nulls, length, 0) : new Uint8Array(0);
  const data =
    vector.kind === "fixed"
      ? { values: fixedValues(vector, own, length, unit) }
      : packedValues(vector as BytesVector | DictionaryVector, length);
  const ScalarBatch = arrow.batchType(type);
  return new arrow.Column([new ScalarBatch({ length, nullCount, type, validity, ...data })], type);
}

function arrowColumn(column: GroupColumn, type: DataType, length: number, unit: TimeUnit): arrow.Column<unknown> {
  if (!Array.isArray(column)) return scalarColumn(column, type, length, unit);
  if (type.kind !== "string" || type.day || length === 0) return arrow.columnFromArray(column, arrowType(type, unit));
  const nulls = new Uint8Array(length).map((_, row) => Number(column[row] === null));
  return scalarColumn({ ...textVector(column as (string | null)[]), nulls }, type, length, unit);
}

/** A group of a lowered `type`, as a whole stream or file of at most one batch. */
export function encodeTable(type: StructType, group: RowGroup, format: "stream" | "file", unit: TimeUnit): Buffer {
  const fields = type.fields.map((field) => arrowField(field.name, field.type, unit));
  const children = type.fields.map((field, index) => arrowColumn(group.columns[index], field.type, group.length, unit));
  const schema = { version: arrow.Version.V5, endianness: arrow.Endianness.Little, fields, metadata: null };
  const bytes = arrow.tableToIPC(new arrow.Table(schema, children), { format }) as Uint8Array;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
