import type { ScanRequest } from "../../../plan/source.ts";
import { typeName } from "../../../schema/describe.ts";
import type { DataType } from "../../../schema/types.ts";
import type { Vector } from "../../../vector/batch.ts";
import { quoted, type RowFault } from "../../bad-row.ts";
import type { Arena } from "./arena.ts";
import type { Column } from "./column.ts";
import { inferType } from "./infer-type.ts";
import { type StoredField, storedName } from "./stored-type.ts";

export type Fault = Omit<RowFault, "text" | "file" | "line">;
export type Report = (row: number, fault: Fault) => void;

/** Turns a stored column into a vector of the declared type. A row that it reports holds any harmless value. */
export type Converter = (column: Column, report: Report, arena: Arena) => Vector;

/** The place where one stored field meets one declared type. */
export interface Binding {
  readonly file: string;
  /** The column, in the file's own names. */
  readonly path: string;
  readonly options: ScanRequest["options"];
  /** Collects the fields that must be read. */
  readonly used: Set<StoredField>;
}

const DECLARATIONS: Partial<Record<DataType["kind"], string>> = {
  boolean: "boolean",
  string: "string",
  binary: "Uint8Array",
  timestamp: "Date",
  bigint: "bigint or number",
  array: "an array",
  map: "a Map",
  struct: "an object",
};

export function expectation(type: DataType): string {
  const literal = (value: unknown) => (typeof value === "string" ? quoted(value) : String(value));
  return "values" in type && type.values ? `one of ${type.values.map(literal).join(", ")}` : typeName(type);
}

export function mismatch(field: StoredField, type: DataType, { file, path }: Binding): Error {
  const column = `${file}: the column ${quoted(path)} holds ${storedName(field)}`;
  if (field.type.kind === "unsupported")
    return new Error(`${column}, which is not supported. Leave it out of the query.`);
  const declaration = DECLARATIONS[inferType(field).kind] ?? "number";
  return new Error(`${column}, which cannot be read as ${typeName(type)}. Declare the field as ${declaration}.`);
}

/** Collects the first fault of each row. */
export function faultCollector(): { faults: Map<number, Fault>; report: Report } {
  const faults = new Map<number, Fault>();
  return { faults, report: (row, fault) => void (faults.has(row) || faults.set(row, fault)) };
}
