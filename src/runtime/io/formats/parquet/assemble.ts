import { ensure } from "../columnar/byte-source.ts";
import type { Column } from "../columnar/column.ts";
import type { LeafRows } from "./leaf-reader.ts";
import type { Entries } from "./page.ts";
import type { Levels, ParquetField } from "./schema.ts";

/** The level of an entry that is a value, as far as any comparison can tell. */
const PRESENT = 255;

const firstLeaf = (field: ParquetField): ParquetField => (field.leaf ? field : firstLeaf(field.children[0]));

/** A group's rows: which are null and, for a list, where each one's items start. Any leaf below it can tell. */
function groupRows({ count, definitions, repetitions }: Entries, levels: Levels, isList: boolean) {
  if (!definitions && !repetitions) return { length: count, nulls: undefined, offsets: undefined };
  const { place, definition, repetition } = levels;
  const nulls = new Uint8Array(count);
  const offsets = isList ? new Int32Array(count + 1) : undefined;
  let length = 0;
  let items = 0;
  for (let entry = 0; entry < count; entry++) {
    const level = definitions ? definitions[entry] : PRESENT;
    const depth = repetitions ? repetitions[entry] : 0;
    if (depth <= repetition && level >= place) nulls[length++] = level < definition ? 1 : 0;
    if (offsets && depth <= repetition + 1 && level > definition) items++;
    if (offsets) offsets[length] = items;
  }
  return { length, nulls: nulls.includes(1) ? nulls.subarray(0, length) : undefined, offsets };
}

/** Rebuilds the lists and structs that Parquet stores as levels beside their leaves' values. */
export function assemble(field: ParquetField, rowsOf: (leaf: ParquetField) => LeafRows): Column {
  if (field.leaf) return rowsOf(field).column;
  const children = field.children.map((child) => assemble(child, rowsOf));
  const { length, nulls, offsets } = groupRows(rowsOf(firstLeaf(field)), field.levels, field.type.kind !== "struct");
  const expected = offsets ? offsets[length] : length;
  ensure(
    children.every((child) => child.length === expected),
    "it is damaged (the parts of a nested column do not agree)",
  );
  if (!offsets) return { kind: "struct", length, nulls, children };
  const [starts, ends] = [offsets.subarray(0, length), offsets.subarray(1, length + 1)];
  return { kind: "list", length, nulls, starts, ends, items: children[0] };
}
