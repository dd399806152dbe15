import { isDay } from "../../schema/build.ts";
import type { DataType, Field, ScalarType, StructType, UnionType } from "../../schema/types.ts";
import { unionLayout } from "../../schema/union.ts";
import { bitmapSize } from "../row/layout.ts";

type Widths = Partial<Record<DataType["kind"], number>>;

/** The kinds that lie in their slot, and the bytes that they use of it. */
const FIXED_WIDTHS: Widths = { boolean: 1, byte: 1, short: 2, int: 4, float: 4, double: 8, bigint: 8, timestamp: 8 };

export const fixedWidth = (type: DataType): number | undefined => (isDay(type) ? 4 : FIXED_WIDTHS[type.kind]);

/** The method of `RowWriter` and `RowReader` for a scalar, and the code of any arguments after the usual ones. */
export function scalarMethod({ kind, day, places }: ScalarType): [name: string, more: string] {
  return places === undefined ? [day ? "day" : kind, ""] : ["decimal", `, ${places}`];
}

/** An item's size in an array. What is not fixed has a pointer there. */
export const itemWidth = (type: DataType): number => fixedWidth(type) ?? 8;

/** The size of the null bitmap and the slots of a struct or a union. */
export function fixedSize(type: StructType | UnionType): number {
  const count = (type.kind === "union" ? unionLayout(type).columns : type.fields).length;
  return bitmapSize(count) + 8 * count;
}

export interface Slot {
  readonly field: Field;
  /** The column's number, which is also its null bit. */
  readonly index: number;
  /** From the start of the row. */
  readonly offset: number;
}

function slotsAt(fields: readonly Field[], indexes: readonly number[], count: number): Slot[] {
  const slots = fields.map((field, i) => ({ field, index: indexes[i], offset: bitmapSize(count) + 8 * indexes[i] }));
  return slots.sort((a, b) => a.index - b.index);
}

export function structSlots({ fields }: StructType): Slot[] {
  return slotsAt(fields, [...fields.keys()], fields.length);
}

/** The slots that one variant uses, in the order of their data. The first is the tag's. */
export function variantSlots(union: UnionType, variant: number): Slot[] {
  const { columns, slots } = unionLayout(union);
  return slotsAt(union.variants[variant].fields, slots[variant], columns.length);
}

/** The code of the positions that a value's reader and writer need. */
export interface Place {
  /** The value's slot. */
  readonly at: string;
  /** The row or array that holds the slot. */
  readonly base: string;
  /** The bitmap and the bit in it, as two arguments. */
  readonly nullBit: string;
}

export const placeInRow = ({ index, offset }: Slot): Place => ({
  at: `row + ${offset}`,
  base: "row",
  nullBit: `row, ${index}`,
});

export const PLACE_IN_ARRAY: Place = { at: "at", base: "array", nullBit: "array + 8, i" };
