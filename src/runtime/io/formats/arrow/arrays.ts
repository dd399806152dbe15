import { Arena, type ArrayType, viewAs } from "../columnar/arena.ts";
import { ensure } from "../columnar/byte-source.ts";
import {
  type Column,
  fixedBytesColumn,
  halfFloats,
  type NumberArray,
  type NumberColumn,
  nullColumn,
  unpackBits,
} from "../columnar/column.ts";
import { isWide } from "../columnar/numbers.ts";
import type { RecordBatch } from "./record-batch.ts";
import type { ArrowField, Layout } from "./schema.ts";
import { viewedBytes } from "./views.ts";

/** Some rows of one batch's arrays. */
export interface Slice {
  readonly batch: RecordBatch;
  readonly from: number;
  readonly to: number;
  readonly arena: Arena;
  dictionary(field: ArrowField): Column;
}

type NumberType = ArrayType<NumberColumn["values"]>;

const SIGNED: Record<number, NumberType> = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: BigInt64Array };
const UNSIGNED: Record<number, NumberType> = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array };
const BAD_OFFSETS = "it is damaged (its offsets are out of order)";

function values(layout: Layout, which: number, { batch, from, to, arena }: Slice, width = layout.width): Uint8Array {
  return batch.part(layout, which, from * width, to * width, arena);
}

function bits(layout: Layout, which: number, { batch, from, to, arena }: Slice, flip: number): Uint8Array {
  const bytes = batch.part(layout, which, Math.floor(from / 8), Math.ceil(to / 8), arena);
  return unpackBits(bytes, to - from + (from % 8), flip, arena).subarray(from % 8);
}

function numbers(layout: Layout, slice: Slice): NumberColumn["values"] {
  const { type, width } = layout;
  const bytes = values(layout, 1, slice);
  if (type.kind === "float")
    return width === 2 ? halfFloats(bytes) : viewAs<NumberArray>(width === 4 ? Float32Array : Float64Array, bytes);
  return viewAs((type.kind === "integer" && !type.signed ? UNSIGNED : SIGNED)[width], bytes);
}

/** Offsets, sizes and indexes of any width, as numbers. */
function positions(given: NumberColumn["values"], arena: Arena): NumberArray {
  if (!isWide(given)) return given;
  const words = viewAs(Int32Array, given);
  const out = arena.take(Float64Array, given.length);
  for (let row = 0; row < out.length; row++) out[row] = words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
  return out;
}

const offsetsIn = (layout: Layout, which: number, slice: Slice) =>
  positions(viewAs(SIGNED[layout.width], values(layout, which, slice)), slice.arena);

/** Each row's range, counted from the first, and the range that they cover in the child or the bytes. */
function ranges(layout: Layout, slice: Slice) {
  const length = slice.to - slice.from;
  const stored = offsetsIn(layout, 1, { ...slice, to: slice.to + 1 });
  const offsets = slice.arena.take(Int32Array, length + 1);
  const [from, to] = [stored[0], stored[length]];
  let isOrdered = from >= 0 && to - from < 2 ** 31;
  for (let row = 0, previous = from; row <= length; previous = stored[row++]) {
    if (stored[row] < previous) isOrdered = false;
    offsets[row] = stored[row] - from;
  }
  ensure(isOrdered, BAD_OFFSETS);
  return { starts: offsets.subarray(0, length), ends: offsets.subarray(1), covered: { ...slice, from, to } };
}

function listViews({ layout, children }: ArrowField, slice: Slice): Column {
  const [offsets, sizes] = [offsetsIn(layout, 1, slice), offsetsIn(layout, 2, slice)];
  const { length } = offsets;
  let [from, to] = [Infinity, 0];
  for (let row = 0; row < length; row++) {
    ensure(offsets[row] >= 0 && sizes[row] >= 0, BAD_OFFSETS);
    [from, to] = [Math.min(from, offsets[row]), Math.max(to, offsets[row] + sizes[row])];
  }
  const starts = Int32Array.from(offsets, (offset) => offset - from);
  const ends = starts.map((start, row) => start + sizes[row]);
  return { kind: "list", length, starts, ends, items: readColumn(children[0], { ...slice, from, to }) };
}

type ArrayReader = (field: ArrowField, slice: Slice, nulls: Uint8Array | undefined) => Column;

const lengthOf = ({ from, to }: Slice): number => to - from;

const READERS: Partial<Record<Layout["kind"], ArrayReader>> = {
  bits: ({ layout }, slice) => ({ kind: "numbers", length: lengthOf(slice), values: bits(layout, 1, slice, 0) }),
  numbers: ({ layout }, slice) => ({ kind: "numbers", length: lengthOf(slice), values: numbers(layout, slice) }),
  fixedBytes: ({ layout }, slice) =>
    fixedBytesColumn(values(layout, 1, slice), layout.width, lengthOf(slice), slice.arena),
  bytes({ layout }, slice) {
    const { starts, ends, covered } = ranges(layout, slice);
    return { kind: "bytes", length: lengthOf(slice), starts, ends, bytes: values(layout, 2, covered, 1) };
  },
  views: ({ layout }, slice, nulls) =>
    viewedBytes(values(layout, 1, slice), nulls, (index) => slice.batch.whole(layout, 2 + index), slice.arena),
  struct: ({ children }, slice) => ({
    kind: "struct",
    length: lengthOf(slice),
    children: children.map((child) => readColumn(child, slice)),
  }),
  list({ layout, children }, slice) {
    const { starts, ends, covered } = ranges(layout, slice);
    return { kind: "list", length: lengthOf(slice), starts, ends, items: readColumn(children[0], covered) };
  },
  listViews,
  fixedList({ layout: { width }, children }, slice) {
    const items = readColumn(children[0], { ...slice, from: slice.from * width, to: slice.to * width });
    const { starts, ends, length } = fixedBytesColumn(new Uint8Array(0), width, lengthOf(slice), slice.arena);
    return { kind: "list", length, starts, ends, items };
  },
};

function nullsOf(layout: Layout, slice: Slice): Uint8Array | undefined {
  const { length, nullCount } = slice.batch.node(layout);
  ensure(slice.to <= length, "it is damaged (a column has too few rows)");
  return nullCount !== 0 && layout.kind !== "null" ? bits(layout, 0, slice, 1) : undefined;
}

/** The field's own values, apart from any dictionary or runs. */
export function readValues(field: ArrowField, slice: Slice): Column {
  if (slice.from === slice.to) return nullColumn(0);
  const nulls = nullsOf(field.layout, slice);
  const read = READERS[field.layout.kind];
  return read ? { ...read(field, slice, nulls), nulls } : nullColumn(lengthOf(slice));
}

function lookUp(indexes: NumberArray, given: Uint8Array | undefined, entries: Column, arena: Arena): Column {
  const { length } = indexes;
  const codes = arena.take(Int32Array, length);
  for (let row = 0; row < length; row++) {
    const isNull = given?.[row];
    ensure(
      isNull || (indexes[row] >= 0 && indexes[row] < entries.length),
      "it is damaged (a value is not in its dictionary)",
    );
    codes[row] = isNull ? 0 : indexes[row];
  }
  if (entries.length === 0) return nullColumn(length);
  const nulls = entries.nulls
    ? Uint8Array.from(codes, (code, row) => given?.[row] || (entries.nulls?.[code] ?? 0))
    : given;
  return { kind: "dictionary", length, codes, entries, nulls };
}

function readRuns({ runEnds, ...field }: ArrowField, slice: Slice): Column {
  const layout = runEnds as Layout;
  const ends = positions(numbers(layout, { ...slice, from: 0, to: slice.batch.node(layout).length }), slice.arena);
  const first = ends.findIndex((end) => end > slice.from);
  let run = first;
  const codes = Int32Array.from({ length: lengthOf(slice) }, (_, row) => {
    while (ends[run] <= slice.from + row) run++;
    return run - first;
  });
  ensure(first >= 0 && run < ends.length, "it is damaged (its runs are too short)");
  // Entries may be kept after the batch, so they have memory of their own.
  const entries = readColumn(field, { ...slice, from: first, to: run + 1, arena: new Arena() });
  return lookUp(codes, undefined, entries, slice.arena);
}

export function readColumn(field: ArrowField, slice: Slice): Column {
  if (slice.from === slice.to) return nullColumn(0);
  if (field.runEnds) return readRuns(field, slice);
  if (!field.indexes) return readValues(field, slice);
  const nulls = nullsOf(field.indexes, slice);
  return lookUp(positions(numbers(field.indexes, slice), slice.arena), nulls, slice.dictionary(field), slice.arena);
}
