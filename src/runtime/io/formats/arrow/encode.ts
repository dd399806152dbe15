import * as arrow from "@uwdata/flechette";
import { isDay, isScalar, placesOf } from "../../../schema/build.ts";
import { DECIMAL_DIGITS } from "../../../schema/decimals.ts";
import type { DataType, Field, ScalarKind, ScalarType, StructType } from "../../../schema/types.ts";
import { Arena, type ArrayType } from "../columnar/arena.ts";
import { kernel, withHeap } from "../columnar/kernels.ts";
import type { GroupColumn, RowGroup } from "../columnar/row-groups.ts";
import { countOf, type Numbers, packRanges, pickValues, storedValues } from "../columnar/stored-values.ts";
import { timesAsLongs } from "../columnar/vectors.ts";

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
function bitmap(bytes: Uint8Array, set: number, arena: Arena): Uint8Array {
  const bits = arena.take(Uint8Array, Math.ceil(bytes.length / 8));
  kernel("bytesToBits", [bits, bytes], bytes.length, set);
  return bits;
}

/** With zeros under the nulls. What lay there may be left from a row that was filtered out, and must not reach the file. */
function spread<Array extends Numbers>(present: Array, nulls: Uint8Array | undefined, arena: Arena): Array {
  if (!nulls) return present;
  const all = arena.take(present.constructor as unknown as ArrayType<Array>, nulls.length);
  kernel("spread", [all, present, nulls], nulls.length, present.BYTES_PER_ELEMENT);
  return all;
}

function fixedValues(values: Numbers, type: DataType, unit: TimeUnit, arena: Arena): Numbers {
  if (type.kind === "boolean") return bitmap(values as Uint8Array, 1, arena);
  if (type.kind === "timestamp") return timesAsLongs(values as Float64Array, arena, unit === "MILLISECOND" ? 1 : 1000);
  if (placesOf(type) === undefined) return values;
  // Many readers know no narrower decimal.
  const wide = arena.take(BigInt64Array, values.length * 2);
  kernel("longsTo128Bits", [wide, values], values.length);
  return wide;
}

/** The library's own builders take a JavaScript value for each cell, which is most of a write's time. */
function scalarColumn(column: GroupColumn, field: Field, length: number, unit: TimeUnit, arena: Arena) {
  const { nulls, values: entries, codes } = storedValues(column, field.type as ScalarType, field.name, arena);
  const present = codes ? pickValues(entries, codes, arena) : entries;
  const type = arrowType(field.type, unit);
  const validity = nulls ? bitmap(nulls, 0, arena) : new Uint8Array(0);
  const batchOf = (arrays: object) =>
    new (arrow.batchType(type))({ length, nullCount: length - countOf(present), type, validity, ...arrays });
  if (!("starts" in present))
    return batchOf({ values: fixedValues(spread(present, nulls, arena), field.type, unit, arena) });
  const [starts, ends] = [present.starts, present.ends].map((places) => spread(places, nulls, arena));
  const { packed, offsets } = packRanges({ ...present, starts, ends }, false, field.name, arena);
  return batchOf({ offsets, values: packed });
}

/** A group of a lowered `type`, as a whole stream or file of at most one batch. */
export function encodeTable(type: StructType, group: RowGroup, format: "stream" | "file", unit: TimeUnit): Uint8Array {
  const fields = type.fields.map((field) => arrowField(field.name, field.type, unit));
  const schema = { version: arrow.Version.V5, endianness: arrow.Endianness.Little, fields, metadata: null };
  return withHeap((heap) => {
    const arena = new Arena(heap);
    const children = type.fields.map((field, index) => {
      const [column, { type }] = [group.column(index), fields[index]];
      if ("values" in column && (!isScalar(field.type) || group.length === 0))
        return arrow.columnFromArray(column.values as unknown[], type);
      return new arrow.Column([scalarColumn(column, field, group.length, unit, arena)], type);
    });
    return arrow.tableToIPC(new arrow.Table(schema, children), { format }) as Uint8Array;
  });
}
