import { findColumns } from "../io/match-columns.ts";
import type { FileSource } from "../io/source.ts";
import type { Plan } from "../plan/nodes.ts";
import { isNumber, structType } from "../schema/build.ts";
import { columnsOf } from "../schema/columns.ts";
import type { DataType } from "../schema/types.ts";
import { bindRow, scan } from "./rows.ts";

const inferredSources = /* @__PURE__ */ new WeakSet<object>();

export function inferredScan(source: FileSource): Plan {
  inferredSources.add(source);
  return scan(source, source.columns);
}

const isNumeric = (type: DataType): boolean => isNumber(type) || type.kind === "bigint";

/** Whether text that was taken for a `guess` may well be meant as a `wanted`. The reader checks each value. */
function mayBe(guess: DataType, wanted: DataType, isCsv: boolean): boolean {
  if (guess.kind === "void" || (isNumeric(guess) && isNumeric(wanted))) return true;
  if (wanted.kind === "string") return isCsv || guess.kind === "string";
  if (wanted.kind === "timestamp" || wanted.kind === "binary")
    return guess.kind === "string" || guess.kind === wanted.kind;
  if (guess.kind === "array" && wanted.kind === "array") return mayBe(guess.element, wanted.element, isCsv);
  if (guess.kind === "array") return wanted.kind === "struct" && wanted.tuple === true;
  if (guess.kind === "struct") return ["struct", "map", "union", "reference"].includes(wanted.kind);
  return guess.kind === wanted.kind || (isCsv && guess.kind === "int" && wanted.kind === "boolean");
}

/**
 * `as<T>()`. Straight after an untyped read of text, the file is read as the declared types instead of the guessed
 * ones, so that a string field keeps `2024-01-31` or `1.50` as it was written.
 */
export function bindInferred(plan: Plan, type: DataType): Plan {
  const source = plan.kind === "scan" && inferredSources.has(plan.source) ? (plan.source as FileSource) : undefined;
  if (source?.format !== "csv" && source?.format !== "json") return bindRow(plan, type);
  const wanted = columnsOf(type).fields;
  const fields = [...source.columns.fields];
  const names = (list: typeof wanted): string[] => list.map((field) => field.name);
  for (const [index, position] of findColumns(names(wanted), names(fields), "as()").entries()) {
    if (position >= 0 && mayBe(fields[position].type, wanted[index].type, source.format === "csv")) {
      fields[position] = { ...wanted[index], name: fields[position].name };
    }
  }
  const columns = structType(fields);
  return bindRow(scan({ ...source, columns }, columns), type);
}
