export type Primitive = string | number | bigint | boolean | null | undefined;

/** Which empty values a type admits. Stored, they are one null; "both" decodes as `null`. */
export type Absence = "null" | "undefined" | "both";

interface Nullable {
  readonly absent?: Absence;
  /** It may be absent because it comes from an index, which TypeScript's type for it does not say. */
  readonly mayMiss?: true;
}

export type NumberKind = "byte" | "short" | "int" | "float" | "double";
export type ScalarKind = NumberKind | "bigint" | "boolean" | "string" | "binary" | "timestamp";

export interface ScalarType extends Nullable {
  readonly kind: ScalarKind;
  /** The only values allowed, for a literal union or an enum. */
  readonly values?: readonly Primitive[];
  /** A string that is a `Day`. See `days.ts`. */
  readonly day?: true;
  /** A double that is a `Decimal` of this many places. See `decimals.ts`. */
  readonly places?: number;
  /** Binary that is a Node.js `Buffer` in JavaScript. */
  readonly buffer?: true;
}

/** The type of `null` or `undefined` alone. */
export interface VoidType {
  readonly kind: "void";
  readonly absent: Absence;
  readonly mayMiss?: true;
}

export interface Field {
  /** The JavaScript property. A tuple's are "0", "1", ...; `columnName` gives `_1`, `_2`, ... */
  readonly name: string;
  readonly type: DataType;
  /** Declared as `name?: T`: a decoded object lacks the key when its value is `undefined`. */
  readonly optional?: true;
}

export interface ClassInfo {
  readonly name: string;
  readonly prototype: () => object;
  /** A blank instance, to which the fields are then assigned. */
  readonly create: (...args: unknown[]) => object;
  /** Set where only the constructor can make an instance, as with `#private` members: the fields that `create` takes. */
  readonly parameters?: readonly (string | null)[];
  /** For each field that is an accessor, the property to assign: itself, the one behind it, or none if `create` took it. */
  readonly targets?: readonly (readonly [field: string, property: string | null])[];
}

export interface StructType extends Nullable {
  readonly kind: "struct";
  readonly fields: readonly Field[];
  readonly tuple?: true;
  readonly class?: ClassInfo;
  /** Storing refuses a key that is not among `fields`, where it would otherwise drop it. */
  readonly exact?: true;
}

/** A plain object with `fields`, and with any other keys, which hold a `rest`. Only a function's result has this type. */
export interface OpenType extends Nullable {
  readonly kind: "open";
  readonly fields: readonly Field[];
  readonly rest: DataType;
}

export interface ArrayType extends Nullable {
  readonly kind: "array";
  readonly element: DataType;
  /** A `Set` in JavaScript. */
  readonly set?: true;
}

export interface MapType extends Nullable {
  readonly kind: "map";
  readonly key: DataType;
  readonly value: DataType;
  /** A plain object in JavaScript, rather than a `Map`. */
  readonly record?: true;
}

/** A discriminated union. Each variant has a field named `tag`, whose `values` no other variant shares. */
export interface UnionType extends Nullable {
  readonly kind: "union";
  readonly tag: string;
  readonly variants: readonly StructType[];
}

/** A union such as `string | number`. No two members are of one sort, and they are in the order of `SORTS`. */
export interface MixedType extends Nullable {
  readonly kind: "mixed";
  readonly members: readonly DataType[];
}

/** The place where a recursive type mentions itself. */
export interface ReferenceType extends Nullable {
  readonly kind: "reference";
  readonly name: string;
  readonly target: () => DataType;
}

/** Both how a value is stored and what it looks like in JavaScript. Plain data, but for classes and references. */
export type DataType =
  ScalarType | VoidType | StructType | ArrayType | MapType | UnionType | MixedType | OpenType | ReferenceType;
