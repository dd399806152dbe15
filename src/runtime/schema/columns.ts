import { resolved, structType } from "./build.ts";
import { mixedLayout } from "./mixed.ts";
import type { DataType, Field, MixedType, OpenType, StructType, UnionType } from "./types.ts";
import { unionLayout } from "./union.ts";

export function columnName(struct: StructType, field: Field): string {
  return struct.tuple ? `_${Number(field.name) + 1}` : field.name;
}

/** Whether a row of this type is one column named `value`. So is a struct that can be absent. */
export function isSingleColumn(type: DataType): boolean {
  const { kind, absent } = resolved(type);
  return (kind !== "struct" && kind !== "union" && kind !== "open") || absent !== undefined;
}

type StoredAsStruct = StructType | UnionType | MixedType | OpenType;

/** Whether a file holds it as a struct. */
export function isStoredAsStruct(type: DataType): type is StoredAsStruct {
  return type.kind === "struct" || type.kind === "union" || type.kind === "mixed" || type.kind === "open";
}

/** The stored fields, under their column names. */
export function storedFields(type: StoredAsStruct): readonly Field[] {
  if (type.kind === "union") return unionLayout(type).columns;
  if (type.kind === "mixed") return mixedLayout(type).fields;
  if (type.kind === "open" || !type.tuple) return type.fields;
  return type.fields.map((field) => ({ name: columnName(type, field), type: field.type }));
}

/** The plain struct that a row of `type` is in a file or a DataFrame. A plain struct is returned as it is. */
export function columnsOf(type: DataType): StructType {
  if (isSingleColumn(type)) return structType([{ name: "value", type }]);
  const row = resolved(type) as StoredAsStruct;
  return row.kind === "struct" && !row.tuple && !row.class ? row : structType(storedFields(row));
}

/** Whether the row format holds a value of this type as the only field of a row. */
export const isEncodedAsField = (type: DataType): boolean => isSingleColumn(type) || resolved(type).kind === "open";

/** The struct that the row format holds for a row of `type`. */
export function encodedColumns(type: DataType): StructType {
  return isEncodedAsField(type) ? structType([{ name: "value", type }]) : columnsOf(type);
}
