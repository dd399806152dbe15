import { STRING } from "../../../schema/build.ts";
import type { DataType } from "../../../schema/types.ts";
import { jsonFormatter } from "../json/format.ts";
import { Arena } from "./arena.ts";
import type { StoredBatch } from "./column.ts";
import { bindColumn } from "./convert.ts";
import { faultCollector } from "./converter.ts";
import { inferType } from "./infer-type.ts";
import type { StoredField } from "./stored-type.ts";
import { valueReader } from "./values.ts";

/** The type that holds the most of what a column can store. */
function roomiestType(field: StoredField): DataType {
  const { type } = field;
  const isExactOnlyAsText = type.kind === "decimal" || (type.kind === "integer" && type.bits === 64 && !type.signed);
  return { ...(isExactOnlyAsText ? STRING : inferType(field)), absent: "null" };
}

/** A batch's rows as JSON, in the file's own names and types, so that bad ones can be repaired and read again. */
export function recordTexts(root: StoredField, batch: StoredBatch): (row: number) => string {
  const members = root.children.map((field, position) => {
    const type = roomiestType(field);
    const { faults, report } = faultCollector();
    const convert = bindColumn(field, type, { file: "", path: field.name, options: {}, used: new Set() });
    const [read, format] = [
      valueReader(convert(batch.column(position), report, new Arena()), type),
      jsonFormatter(type),
    ];
    const text = (row: number) =>
      faults.has(row) ? JSON.stringify(faults.get(row)?.value ?? null) : format(read(row));
    return (row: number) => `${JSON.stringify(field.name)}:${text(row)}`;
  });
  return (row) => `{${members.map((member) => member(row))}}`;
}
