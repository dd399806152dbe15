import { arrayType, STRING, structType, tupleType } from "./build.ts";
import type { DataType, OpenType, StructType } from "./types.ts";

/** How it lies in a row: its fields, all of its keys in order, and the values of the keys that are not fields. */
export function openLayout({ fields, rest }: OpenType): StructType {
  return tupleType([structType(fields), arrayType(STRING), arrayType(rest)]);
}

/** The same fields, for a place that has a column for each and none for any other key. */
export function closed({ fields, absent }: OpenType): StructType {
  return { kind: "struct", fields, exact: true, ...(absent && { absent }) };
}

export function unreadableOpenType(): TypeError {
  return new TypeError(
    "A file cannot be read as an object that a spread gave unknown keys. Name them, or use a Record.",
  );
}

export const isOpenRow = (type: DataType): type is OpenType => type.kind === "open" && !type.absent;
