import { ensure } from "../columnar/byte-source.ts";
import { textOf } from "../columnar/bytes.ts";
import { DEEPEST_NESTING, type StoredField, type StoredType } from "../columnar/stored-type.ts";
import type { Thrift } from "./thrift.ts";

const PHYSICAL = ["boolean", "int32", "int64", "int96", "float", "double", "bytes", "fixed"] as const;

export type Physical = (typeof PHYSICAL)[number];

/** Where a field sits among the definition and repetition levels of the leaves below it. */
export interface Levels {
  /** From this definition level on, the field is not null. */
  readonly definition: number;
  /** From this one on, it has a place: the innermost list around it is neither null nor empty. */
  readonly place: number;
  /** The number of lists around it. */
  readonly repetition: number;
}

export interface Leaf {
  /** Its position in a row group. */
  readonly index: number;
  readonly physical: Physical;
  /** The bytes in a "fixed" value. */
  readonly width: number;
}

export interface ParquetField extends StoredField {
  readonly levels: Levels;
  readonly leaf?: Leaf;
}

interface Element {
  readonly name: string;
  readonly raw: Thrift;
  readonly children: readonly Element[];
  readonly leaf?: Leaf;
}

const [OPTIONAL, REPEATED] = [1, 2];
const [MAP, MAP_KEY_VALUE, LIST, DECIMAL] = [1, 2, 3, 5];
const STRING: StoredType = { kind: "string" };

const integer = (bits: number, signed: boolean): StoredType => ({ kind: "integer", bits, signed });
const perSecond = (unit: Thrift): number => (unit.field_1 ? 1e3 : unit.field_2 ? 1e6 : 1e9);

const PLAIN_TYPES: Record<Physical, StoredType> = {
  boolean: { kind: "boolean" },
  int32: integer(32, true),
  int64: integer(64, true),
  int96: { kind: "timestamp", perSecond: 1e6 },
  float: { kind: "float", bits: 32 },
  double: { kind: "float", bits: 64 },
  bytes: { kind: "binary" },
  fixed: { kind: "binary" },
};

/** By field number in the `LogicalType` union. */
const LOGICAL_TYPES: Record<string, ((details: Thrift) => StoredType) | undefined> = {
  field_1: () => STRING,
  field_4: () => STRING,
  field_5: (decimal) => ({ kind: "decimal", scale: decimal.field_1, precision: decimal.field_2 }),
  field_6: () => ({ kind: "date" }),
  field_7: (time) => ({ kind: "time", perSecond: perSecond(time.field_2) }),
  field_8: (time) => ({ kind: "timestamp", perSecond: perSecond(time.field_2), isLocal: !time.field_1 }),
  field_10: (details) => integer(details.field_1, details.field_2),
  field_11: () => ({ kind: "null" }),
  field_12: () => STRING,
  field_14: () => ({ kind: "uuid" }),
  field_15: () => ({ kind: "float", bits: 16 }),
};

/** By the older `ConvertedType`. */
const CONVERTED_TYPES: Record<number, StoredType | undefined> = {
  0: STRING,
  4: STRING,
  6: { kind: "date" },
  7: { kind: "time", perSecond: 1e3 },
  8: { kind: "time", perSecond: 1e6 },
  9: { kind: "timestamp", perSecond: 1e3 },
  10: { kind: "timestamp", perSecond: 1e6 },
  11: integer(8, false),
  12: integer(16, false),
  13: integer(32, false),
  14: integer(64, false),
  15: integer(8, true),
  16: integer(16, true),
  19: STRING,
};

function annotation(raw: Thrift): StoredType | undefined {
  const [name, details] = Object.entries<Thrift>(raw.field_10 ?? {})[0] ?? [];
  const logical = LOGICAL_TYPES[name]?.(details);
  if (logical || raw.field_6 !== DECIMAL) return logical ?? CONVERTED_TYPES[raw.field_6];
  return { kind: "decimal", scale: raw.field_7 ?? 0, precision: raw.field_8 };
}

function suits(type: StoredType, { physical, width }: Leaf): boolean {
  const isInteger = physical === "int32" || physical === "int64";
  const isBytes = physical === "bytes" || physical === "fixed";
  if (type.kind === "null") return true;
  if (type.kind === "decimal") return (isInteger || isBytes) && Math.abs(type.scale) < 1000;
  if (type.kind === "float" || type.kind === "uuid")
    return physical === "fixed" && width === (type.kind === "uuid" ? 16 : 2);
  if (type.kind === "timestamp") return physical === "int64";
  return type.kind === "string" ? isBytes : isInteger;
}

function leafType(raw: Thrift, leaf: Leaf): StoredType {
  const type = annotation(raw);
  return type && suits(type, leaf) ? type : PLAIN_TYPES[leaf.physical];
}

/** The footer lists the tree's elements depth first. */
function readTree(elements: readonly Thrift[]): Element {
  let next = 0;
  let leaves = 0;
  const read = (depth: number): Element => {
    ensure(depth <= DEEPEST_NESTING, `its columns nest more than ${DEEPEST_NESTING} deep`);
    ensure(next < elements.length, "it is damaged (its schema is incomplete)");
    const raw = elements[next++];
    const name = textOf(raw.field_4);
    const children: Element[] = [];
    while (children.length < raw.field_5) children.push(read(depth + 1));
    if (depth === 0 || children.length > 0 || raw.field_1 === undefined) return { name, raw, children };
    const leaf = { index: leaves++, physical: PHYSICAL[raw.field_1], width: raw.field_2 ?? 0 };
    ensure(leaf.physical && (leaf.physical !== "fixed" || leaf.width > 0), "it is damaged (a column has no type)");
    return { name, raw, children, leaf };
  };
  return read(0);
}

const inList = ({ definition, repetition }: Levels): Levels => ({
  definition: definition + 1,
  place: definition + 1,
  repetition: repetition + 1,
});

/** Older writers leave out the middle one of a list's three levels. The specification says how to tell. */
function isOwnElement(repeated: Element, list: Element): boolean {
  if (repeated.children.length !== 1 || repeated.children[0].raw.field_3 === REPEATED) return true;
  return repeated.name === "array" || repeated.name === `${list.name}_tuple`;
}

function plainField(element: Element, levels: Levels, nullable: boolean): ParquetField {
  const { name, raw, children, leaf } = element;
  const field = { name, nullable, levels };
  if (leaf) return { ...field, type: leafType(raw, leaf), children: [], leaf };
  return { ...field, type: { kind: "struct" }, children: children.map((child) => readField(child, levels)) };
}

/** One value of `element`, whatever its repetition. */
function valueField(element: Element, levels: Levels, nullable: boolean): ParquetField {
  const { name, raw, children } = element;
  const isMap = raw.field_6 === MAP || raw.field_6 === MAP_KEY_VALUE || raw.field_10?.field_2;
  const isList = raw.field_6 === LIST || raw.field_10?.field_3;
  const [repeated] = children;
  if (!(isMap || isList) || children.length !== 1 || repeated.raw.field_3 !== REPEATED) {
    return plainField(element, levels, nullable);
  }
  if (isMap && repeated.children.length === 2) {
    return { name, nullable, levels, type: { kind: "map" }, children: [plainField(repeated, inList(levels), false)] };
  }
  const item = isOwnElement(repeated, element)
    ? valueField(repeated, inList(levels), false)
    : readField(repeated.children[0], inList(levels));
  return { name, nullable, levels, type: { kind: "list" }, children: [item] };
}

function readField(element: Element, levels: Levels): ParquetField {
  if (element.raw.field_3 === OPTIONAL)
    return valueField(element, { ...levels, definition: levels.definition + 1 }, true);
  if (element.raw.field_3 !== REPEATED) return valueField(element, levels, false);
  const children = [valueField(element, inList(levels), false)];
  return { name: element.name, nullable: false, levels, type: { kind: "list" }, children };
}

export function readSchema(elements: readonly Thrift[]): ParquetField {
  return plainField(readTree(elements), { definition: 0, place: 0, repetition: 0 }, false);
}
