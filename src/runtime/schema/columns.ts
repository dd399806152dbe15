import { resolved, structType } from "./build.ts";
import type { DataType, Field, StructType, UnionType } from "./types.ts";
import { unionLayout } from "./union.ts";

export function columnName(struct: StructType, field: Field): string {
  return struct.tuple ? `_${Number(field.name) + 1}` : field.name;
}

/** Whether a row of this type is one column named `value`. So is a struct that can be absent. */
export function isSingleColumn(type: DataType): boolean {
  const { kind, absent } = resolved(type);
  return (kind !== "struct" && kind !== "union") || absent !== undefined;
}

/** The stored fields of a struct or a union, under their column names. */
export function storedFields(type: StructType | UnionType): readonly Field[] {
  if (type.kind === "union") return unionLayout(type).columns;
  return type.tuple ? type.fields.map((field) => ({ name: columnName(type, field), type: field.type })) : type.fields;
}

/** The plain struct that a row of `type` is in a file or a DataFrame. A plain struct is returned as it is. */
export function columnsOf(type: DataType): StructType {
  if (isSingleColumn(type)) return structType([{ name: "value", type }]);
  const row = resolved(type) as StructType | UnionType;
  return row.kind === "struct" && !row.tuple && !row.class ? row : structType(storedFields(row));
}
