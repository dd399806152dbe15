import { findColumns } from "../../io/match-columns.ts";
import type { Plan } from "../../plan/nodes.ts";
import type { FileSource, FormatName } from "../../plan/source.ts";
import { isDay, isNumber, structType } from "../../schema/build.ts";
import { columnsOf } from "../../schema/columns.ts";
import type { DataType } from "../../schema/types.ts";
import { fileScan } from "./file-scan.ts";
import { bindRow } from "./rows.ts";

const inferredSources = /* @__PURE__ */ new WeakMap<Plan, FileSource>();

export function inferredScan(source: FileSource): Plan {
  const plan = fileScan({ ...source, options: { ...source.options, isInferred: true } });
  inferredSources.set(plan, source);
  return plan;
}

const isNumeric = (type: DataType): boolean => isNumber(type) || type.kind === "bigint";

const NESTED = ["struct", "map", "union", "reference"];

/** Whether what was taken for a `guess` may well be meant as a `wanted`. The reader checks each value. */
function mayBe(guess: DataType, wanted: DataType, format: FormatName): boolean {
  if (guess.kind === "array" && wanted.kind === "array") return mayBe(guess.element, wanted.element, format);
  if (guess.kind === "void" || guess.kind === wanted.kind || (isNumeric(guess) && isNumeric(wanted))) return true;
  if (guess.kind === "timestamp" && isDay(wanted)) return true;
  if (guess.kind === "struct") return NESTED.includes(wanted.kind);
  if (wanted.kind === "reference") return true;
  // A decimal that a number would round is inferred as text.
  if (format === "parquet" && guess.kind === "string" && isNumeric(wanted)) return true;
  if (format === "parquet" || format === "arrow") return false;
  if (guess.kind === "array") return wanted.kind === "struct" && wanted.tuple === true;
  if (guess.kind === "string" && (wanted.kind === "timestamp" || wanted.kind === "binary")) return true;
  return format === "csv" && (wanted.kind === "string" || (guess.kind === "int" && wanted.kind === "boolean"));
}

/**
 * `as<T>()`. Straight after an untyped read, the file is read as the declared types instead of the guessed ones. So a
 * string field keeps `2024-01-31` or `1.50` as it was written, and a value that does not fit is named by its line.
 */
export function bindInferred(plan: Plan, type: DataType): Plan {
  const source = inferredSources.get(plan);
  if (source === undefined) return bindRow(plan, type);
  const wanted = columnsOf(type).fields;
  const fields = [...source.columns.fields];
  const names = (list: typeof wanted): string[] => list.map((field) => field.name);
  for (const [index, position] of findColumns(names(wanted), names(fields), "as()").entries()) {
    if (position >= 0 && mayBe(fields[position].type, wanted[index].type, source.format)) {
      fields[position] = { ...wanted[index], name: fields[position].name };
    }
  }
  return bindRow(fileScan({ ...source, columns: structType(fields) }), type);
}
