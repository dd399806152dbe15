import type {
  Absence,
  ArrayType,
  DataType,
  Field,
  Primitive,
  ReferenceType,
  ScalarKind,
  ScalarType,
  StructType,
} from "./types.ts";

export const BOOLEAN: ScalarType = { kind: "boolean" };
export const INT: ScalarType = { kind: "int" };
export const DOUBLE: ScalarType = { kind: "double" };
export const BIGINT: ScalarType = { kind: "bigint" };
export const STRING: ScalarType = { kind: "string" };
export const TIMESTAMP: ScalarType = { kind: "timestamp" };
export const CALENDAR_DAY: ScalarType = { kind: "string", day: true };

export const decimalType = (places: number): ScalarType => ({ kind: "double", places });

export const isDay = (type: DataType | undefined): boolean => type?.kind === "string" && type.day === true;

/** The places of a Decimal. Any other type has none. */
export const placesOf = (type: DataType | undefined): number | undefined =>
  type?.kind === "double" ? type.places : undefined;

/** Whether it is a Day or a Decimal: a string or a double to compute with, but with fewer values, and stored otherwise. */
export const isRefined = (type: DataType): boolean => isDay(type) || placesOf(type) !== undefined;

export const sameRefinement = (a: DataType, b: DataType): boolean =>
  isDay(a) === isDay(b) && placesOf(a) === placesOf(b);

/** A string for a Day, and a double for a Decimal. Any other type is itself. */
export function unrefined(type: DataType): DataType {
  return isRefined(type) ? orAbsent(isDay(type) ? STRING : DOUBLE, type.absent) : type;
}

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
  const { absent: _, mayMiss: __, ...rest } = type;
  return rest as T;
}

export function isNumber(type: DataType | undefined): boolean {
  const kind = type?.kind;
  return kind === "double" || kind === "int" || kind === "float" || kind === "short" || kind === "byte";
}

/** The type that a reference stands for, with the reference's own absence. Any other type is itself. */
export function resolved(type: DataType): Exclude<DataType, ReferenceType> {
  return type.kind === "reference" ? resolved(orAbsent(type.target(), type.absent)) : type;
}

const KINDS_WITH_PARTS: readonly DataType["kind"][] = ["struct", "array", "map", "union", "mixed", "open", "reference"];

export function isScalar(type: DataType): type is ScalarType {
  return type.kind !== "void" && !KINDS_WITH_PARTS.includes(type.kind);
}

/** Whether `value` is an empty value that `type` admits. */
export function admitsAbsent(type: DataType, value: unknown): boolean {
  if (value === null) return type.absent === "null" || type.absent === "both";
  return value === undefined && (type.absent === "undefined" || type.absent === "both");
}

/** Orders literals of one kind, the same way in every program and locale. */
export function compareLiterals(a: Primitive, b: Primitive): number {
  return a === b ? 0 : (a as string) < (b as string) ? -1 : 1;
}

/** A type of just these values, which are all of `kind`. */
export function literalType(kind: ScalarKind, values: Iterable<Primitive>): ScalarType {
  const sorted = [...new Set(values)].sort(compareLiterals);
  return kind === "boolean" && sorted.length === 2 ? BOOLEAN : { kind, values: sorted };
}

/** `type`, marked as absent for an index's miss if one of the `sources` that it comes from is. */
export function keepingMisses<T extends DataType>(type: T, ...sources: DataType[]): T {
  return type.absent && !type.mayMiss && sources.some((source) => source.mayMiss) ? { ...type, mayMiss: true } : type;
}
