/** What a Parquet or Arrow file says that a column holds. Times count `perSecond` units; a date's units are days if it has none. */
export type StoredType =
  | { readonly kind: "null" | "boolean" | "string" | "binary" | "uuid" }
  | { readonly kind: "integer"; readonly bits: number; readonly signed: boolean }
  | { readonly kind: "float"; readonly bits: number }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number; readonly littleEndian?: true }
  | { readonly kind: "time" | "duration"; readonly perSecond: number }
  /** A local one is what a clock showed, in a zone that the file does not name. For `isJulian`, see `fromJulian`. */
  | { readonly kind: "timestamp"; readonly perSecond: number; readonly isLocal?: boolean; readonly isJulian?: true }
  | { readonly kind: "date"; readonly perSecond?: number; readonly isJulian?: true }
  /** A list has one child, its element. So has a map: a struct of its key and its value. */
  | { readonly kind: "list" | "map" | "struct" }
  | { readonly kind: "unsupported"; readonly name: string };

/** A column, or a part of one. Plain data; each format adds its own fields. */
export interface StoredField {
  readonly name: string;
  readonly type: StoredType;
  readonly nullable: boolean;
  readonly children: readonly this[];
}

/** Deeper than any real schema, and shallow enough for a level to fit in a byte. */
export const DEEPEST_NESTING = 250;

export function storedName({ type }: Pick<StoredField, "type">): string {
  if (type.kind === "integer") return `${type.signed ? "" : "u"}int${type.bits}`;
  if (type.kind === "float") return `float${type.bits}`;
  if (type.kind === "decimal") return `decimal(${type.precision},${type.scale})`;
  return type.kind === "unsupported" ? type.name : type.kind;
}

/** `field`, with only the parts that are in `kept`. */
export function pruneField<Field extends StoredField>(field: Field, kept: ReadonlySet<StoredField>): Field {
  const children = field.children.filter((child) => kept.has(child)).map((child) => pruneField(child, kept));
  return { ...field, children };
}

export function allFields<Field extends StoredField>(field: Field): Field[] {
  return [field, ...field.children.flatMap(allFields)];
}
