import { arrayType, DOUBLE, orAbsent, structType } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import type { Connection } from "../client/connection.ts";
import type { DataTypeMessage, Relation } from "../client/messages.ts";
import { quoteName } from "../values/sql.ts";

/** The type that a column has on Spark. */
export interface Stored {
  readonly kind: keyof typeof SCALARS | "decimal" | "array" | "map" | "struct" | "other";
  readonly name: string;
  readonly nullable: boolean;
  /** As SQL writes it. */
  readonly type: string;
  /** A struct's fields, an array's element, or a map's key and value. */
  readonly children: readonly Stored[];
  /** A string that compares in some other way than by its bytes. */
  readonly collated?: boolean;
}

const SCALARS = {
  null: ["VOID", "void"],
  boolean: ["BOOLEAN", "boolean"],
  byte: ["TINYINT", "byte"],
  short: ["SMALLINT", "short"],
  integer: ["INT", "int"],
  long: ["BIGINT", "bigint"],
  float: ["FLOAT", "float"],
  double: ["DOUBLE", "double"],
  string: ["STRING", "string"],
  binary: ["BINARY", "binary"],
  date: ["DATE", "timestamp"],
  timestamp: ["TIMESTAMP", "timestamp"],
  timestampNtz: ["TIMESTAMP_NTZ", "timestamp"],
} as const;

export const text = (name: string): Stored => ({ kind: "string", name, nullable: true, type: "STRING", children: [] });

export const schemaText = (fields: readonly Stored[]): string =>
  fields.map(({ name, type }) => `${quoteName(name)} ${type}`).join(", ");

export const isReadable = ({ kind, children }: Stored): boolean => kind !== "other" && children.every(isReadable);

export function storedFrom(message: DataTypeMessage, name: string, nullable = false): Stored {
  const { struct, array, map, decimal } = message;
  const made = (kind: Stored["kind"], type: string, children: Stored[] = []): Stored => ({
    kind,
    name,
    nullable,
    type,
    children,
  });
  if (struct) {
    const fields = (struct.fields ?? []).map((field) => storedFrom(field.dataType, field.name ?? "", field.nullable));
    return made("struct", `STRUCT<${schemaText(fields)} >`, fields);
  }
  if (array) {
    const element = storedFrom(array.elementType, name, array.containsNull);
    return made("array", `ARRAY<${element.type}>`, [element]);
  }
  if (map) {
    const [key, value] = [storedFrom(map.keyType, name), storedFrom(map.valueType, name, map.valueContainsNull)];
    return made("map", `MAP<${key.type}, ${value.type}>`, [key, value]);
  }
  if (decimal) return made("decimal", `DECIMAL(${decimal.precision ?? 10}, ${decimal.scale ?? 0})`);
  const kind =
    message.char || message.varChar ? "string" : (Object.keys(message)[0] as keyof typeof SCALARS | undefined);
  if (kind === undefined) return made("other", "a type that clearset cannot read");
  return { ...made(kind, SCALARS[kind][0]), collated: (message.string?.collation || "UTF8_BINARY") !== "UTF8_BINARY" };
}

/** Asks Spark for the columns of a relation. */
export async function storedColumns(
  connection: Connection,
  root: Relation,
  signal?: AbortSignal,
): Promise<readonly Stored[]> {
  const { schema } = await connection.analyze({ schema: { plan: { root } } }, signal);
  return storedFrom(schema?.schema ?? {}, "").children;
}

export const isWholeDecimal = ({ kind, type }: Stored): boolean => kind === "decimal" && type.endsWith(" 0)");

function presentType(stored: Stored, longs: DataType): DataType {
  const { kind, children } = stored;
  if (kind === "struct") return inferredColumns(children, longs);
  const [first, second] = children.map((child) => inferredType(child, longs));
  if (kind === "array") return arrayType(first);
  if (kind === "map") return { kind: "map", key: first, value: second };
  if (kind === "long") return longs;
  if (kind === "decimal")
    return isWholeDecimal(stored) && Number.parseInt(stored.type.slice(8), 10) > 15 ? { kind: "bigint" } : DOUBLE;
  // The other columns stay usable, and a query that needs this one gets an error that names it.
  if (kind === "other") return { kind: "binary" };
  return kind === "null" ? { kind: "void", absent: "null" } : { kind: SCALARS[kind][1] };
}

function inferredType(stored: Stored, longs: DataType): DataType {
  return orAbsent(presentType(stored, longs), stored.nullable ? "null" : undefined);
}

/** The row type of a DataFrame of these columns. `longs` is the type for Spark's BIGINT. */
export function inferredColumns(columns: readonly Stored[], longs: DataType): StructType {
  return structType(columns.map((column) => ({ name: column.name, type: inferredType(column, longs) })));
}
