import type { ClassInfo } from "../../schema/types.ts";

export interface Property {
  readonly name: string;
  readonly shape: Shape;
  /** The key is missing when the value is `undefined`. */
  readonly optional?: boolean;
}

/** A STRUCT whose fields are named by position, so that no name of the user's is in the SQL. */
export interface ObjectVariant {
  readonly kind: "object" | "tuple";
  readonly properties: readonly Property[];
  readonly class?: ClassInfo;
}

/** An ARRAY. The elements of a map or a record are its `[key, value]` tuples. */
export interface ListVariant {
  readonly kind: "array" | "set" | "map" | "record";
  readonly element: Shape;
}

/** One sort of JavaScript value, and how Spark holds it. */
export type Variant =
  | { readonly kind: "null" | "undefined" | "boolean" | "binary" }
  /** A DOUBLE. A `whole` one is an integer of at most 32 bits, and never -0. */
  | { readonly kind: "number"; readonly whole?: boolean }
  /** A BIGINT, or if `wide` a DECIMAL(38, 0). */
  | { readonly kind: "bigint"; readonly wide?: boolean }
  /** A STRING. `text.ts` explains `cut`. */
  | { readonly kind: "string"; readonly cut?: boolean }
  /** A DOUBLE of milliseconds, NaN for an invalid Date. */
  | { readonly kind: "date" }
  /** What Spark can only pass along: the bytes of a recursive type, or a constant such as a regular expression. */
  | { readonly kind: "opaque"; readonly name: string }
  | ObjectVariant
  | ListVariant;

/**
 * All that an expression can give; nothing, if it always fails. One variant and one absent value are a nullable column.
 * Any richer mixture is a STRUCT with a slot for each variant, of which exactly one is not null.
 */
export type Shape = readonly Variant[];

export const isAbsence = ({ kind }: Variant): boolean => kind === "null" || kind === "undefined";
export const isObject = (variant: Variant): variant is ObjectVariant => "properties" in variant;
export const isList = (variant: Variant): variant is ListVariant => "element" in variant;

export const isPrimitive = (variant: Variant): boolean =>
  isAbsence(variant) || ["number", "bigint", "string", "boolean"].includes(variant.kind);

export const hasSlots = (shape: Shape): boolean =>
  shape.length > 2 || (shape.length === 2 && isAbsence(shape[0]) === isAbsence(shape[1]));

export const itemsShape = (tuple: ObjectVariant): Shape => unite(tuple.properties.map(({ shape }) => shape));

/** Variants of one family merge into one. */
export function family(variant: Variant): string {
  if (variant.kind === "tuple") return "array";
  if (variant.kind === "opaque") return `opaque ${variant.name}`;
  if (variant.kind !== "object") return variant.kind;
  return JSON.stringify([variant.class?.name, variant.properties.map(({ name, optional }) => [name, !!optional])]);
}

function merge(a: Variant, b: Variant): Variant {
  if (a === b) return a;
  if (a.kind === "number" && b.kind === "number") return a.whole ? b : a;
  if (a.kind === "bigint" && b.kind === "bigint") return a.wide ? a : b;
  if (a.kind === "string" && b.kind === "string") return a.cut ? a : b;
  if (isObject(a) && isObject(b) && a.properties.length === b.properties.length) {
    const properties = a.properties.map((own, i) => ({ ...own, shape: unite([own.shape, b.properties[i].shape]) }));
    return { ...a, properties };
  }
  if (!isObject(a) && !isList(a)) return a;
  const elements = [a, b as typeof a].map((each) => (isList(each) ? each.element : itemsShape(each)));
  return { kind: isList(a) ? a.kind : "array", element: unite(elements) };
}

/** The narrowest shape that holds all of `shapes`. */
export function unite(shapes: readonly Shape[]): Shape {
  const merged = new Map<string, Variant>();
  for (const variant of shapes.flat()) {
    const key = family(variant);
    merged.set(key, merge(merged.get(key) ?? variant, variant));
  }
  return [...merged.keys()].sort().map((key) => merged.get(key) as Variant);
}

const SCALAR_TYPES = { boolean: "BOOLEAN", number: "DOUBLE", date: "DOUBLE", string: "STRING" } as const;

const structOf = (types: readonly string[]): string =>
  `STRUCT<${types.map((type, i) => `_${i}: ${type}`).join(", ")} >`;

/** The type of a variant's slot. */
export function variantType(variant: Variant): string {
  if (isObject(variant)) return structOf(variant.properties.map(({ shape }) => sqlType(shape)));
  if (isList(variant)) return `ARRAY<${sqlType(variant.element)}>`;
  if (variant.kind === "bigint") return variant.wide ? "DECIMAL(38, 0)" : "BIGINT";
  if (variant.kind === "binary" || variant.kind === "opaque") return "BINARY";
  return variant.kind === "null" || variant.kind === "undefined" ? "BOOLEAN" : SCALAR_TYPES[variant.kind];
}

export function sqlType(shape: Shape): string {
  if (hasSlots(shape)) return structOf(shape.map(variantType));
  const present = shape.find((variant) => !isAbsence(variant));
  return present ? variantType(present) : "VOID";
}

/** Equal for two shapes if SQL of the narrower one is also SQL of the wider one. */
export function layout(shape: Shape): string {
  const layouts = (hasSlots(shape) ? shape : shape.filter((variant) => !isAbsence(variant))).map((variant) => {
    if (isObject(variant)) return `{${variant.properties.map((property) => layout(property.shape))}}`;
    if (isList(variant)) return `[${layout(variant.element)}]`;
    return `${variant.kind}${variant.kind === "string" && variant.cut ? " cut" : ""} ${variantType(variant)}`;
  });
  return layouts.join("|");
}

/** Whether `test` holds for a variant at any depth. */
export function someVariant(shape: Shape, test: (variant: Variant) => boolean): boolean {
  return shape.some((variant) => {
    if (test(variant)) return true;
    if (isObject(variant)) return variant.properties.some((property) => someVariant(property.shape, test));
    return isList(variant) && someVariant(variant.element, test);
  });
}
