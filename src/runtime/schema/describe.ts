import { printable } from "../printable.ts";
import { isDay, placesOf } from "./build.ts";
import { columnsOf, isStoredAsStruct, storedFields } from "./columns.ts";
import { DECIMAL_DIGITS } from "./decimals.ts";
import type { DataType } from "./types.ts";

export interface SchemaField {
  readonly name: string;
  /** Spark's name for the type, such as `int` or `array<struct<sku:string>>`. */
  readonly type: string;
  readonly nullable: boolean;
}

/**
 * The columns of a row.
 * @example encoderFor<{ id: Int }>().schema // { fields: [{ name: "id", type: "int", nullable: false }] }
 */
export interface Schema {
  readonly fields: readonly SchemaField[];
}

type Names = Partial<Record<DataType["kind"], string>>;

const SQL_NAMES: Names = { byte: "tinyint", short: "smallint", reference: "binary" };
const TREE_NAMES: Names = { int: "integer", bigint: "long", reference: "binary" };

function nameAmong(names: Names, type: DataType): string {
  if (isStoredAsStruct(type)) return "struct";
  const places = placesOf(type);
  if (places !== undefined) return `decimal(${DECIMAL_DIGITS},${places})`;
  return isDay(type) ? "date" : (names[type.kind] ?? type.kind);
}

/** Spark's name for a type, such as `struct<a:int>`. Where a type mentions itself, it is `binary`. */
export function typeName(type: DataType): string {
  if (type.kind === "array") return `array<${typeName(type.element)}>`;
  if (type.kind === "map") return `map<${typeName(type.key)},${typeName(type.value)}>`;
  if (!isStoredAsStruct(type)) return nameAmong(SQL_NAMES, type);
  return `struct<${storedFields(type).map((field) => `${field.name}:${typeName(field.type)}`)}>`;
}

export function schemaOf(row: DataType): Schema {
  const { fields } = columnsOf(row);
  return { fields: fields.map(({ name, type }) => ({ name, type: typeName(type), nullable: !!type.absent })) };
}

function treeLine(name: string, type: DataType, nullability: string | undefined, indent: string): string {
  const note = nullability ? ` (${nullability} = ${!!type.absent})` : "";
  return `${indent}-- ${printable(name)}: ${nameAmong(TREE_NAMES, type)}${note}\n${treeBelow(type, `${indent}    |`)}`;
}

function treeBelow(type: DataType, indent: string): string {
  if (type.kind === "array") return treeLine("element", type.element, "containsNull", indent);
  if (type.kind === "map") {
    return treeLine("key", type.key, undefined, indent) + treeLine("value", type.value, "valueContainsNull", indent);
  }
  if (!isStoredAsStruct(type)) return "";
  return storedFields(type)
    .map((field) => treeLine(field.name, field.type, "nullable", indent))
    .join("");
}

/** The tree that Spark's `printSchema` prints, without a final line break. */
export function treeString(row: DataType): string {
  return `root\n${treeBelow(columnsOf(row), " |")}`.slice(0, -1);
}
