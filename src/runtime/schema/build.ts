import type { Absence, ArrayType, DataType, Field, ScalarType, StructType } from "./types.ts";

export const BOOLEAN: ScalarType = { kind: "boolean" };
export const INT: ScalarType = { kind: "int" };
export const DOUBLE: ScalarType = { kind: "double" };
export const BIGINT: ScalarType = { kind: "bigint" };
export const STRING: ScalarType = { kind: "string" };
export const TIMESTAMP: ScalarType = { kind: "timestamp" };

export function structType(fields: readonly Field[]): StructType {
  return { kind: "struct", fields };
}

export function tupleType(items: readonly DataType[]): StructType {
  return { kind: "struct", tuple: true, fields: items.map((type, index) => ({ name: String(index), type })) };
}

export function arrayType(element: DataType): ArrayType {
  return { kind: "array", element };
}

/** `type`, admitting `absence` as well as what it did. */
export function orAbsent<T extends DataType>(type: T, absence: Absence | undefined): T {
  if (absence === undefined || type.absent === absence) return type;
  return { ...type, absent: type.absent === undefined ? absence : "both" };
}

/** `type` without `null` and `undefined`. */
export function present<T extends DataType>(type: T): T {
  if (type.absent === undefined || type.kind === "void") return type;
  const { absent: _, ...rest } = type;
  return rest as T;
}

export function isNumber(type: DataType | undefined): boolean {
  const kind = type?.kind;
  return kind === "double" || kind === "int" || kind === "float" || kind === "short" || kind === "byte";
}
