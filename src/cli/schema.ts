import { existsSync, readdirSync, statSync } from "node:fs";
import { basename } from "node:path";
import { inferColumns } from "#platform/files";
import type { ReadOptions } from "../runtime/plan/file-options.ts";
import type { FormatName } from "../runtime/plan/source.ts";
import { finish } from "../runtime/steps.ts";
import { interfaceText } from "./interface-text.ts";

interface SchemaOptions extends ReadOptions {
  readonly format?: FormatName;
  readonly name?: string;
}

const ENDINGS: Record<FormatName, RegExp> = {
  csv: /\.(?:csv|tsv|psv|tab|txt)(?:\.gz)?$/i,
  json: /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i,
  parquet: /\.(?:parquet|parq|pq)$/i,
  arrow: /\.(?:arrows?|feather|ipc)$/i,
};

/** By the file's name, or by those of a folder's files. */
function formatOf(path: string): FormatName {
  const isFolder = existsSync(path) && statSync(path).isDirectory();
  const names = isFolder ? readdirSync(path, { recursive: true, encoding: "utf8" }) : [path];
  const data = isFolder ? names.filter((name) => !/^[._]/.test(basename(name))) : names;
  const formats = (Object.keys(ENDINGS) as FormatName[]).filter((format) =>
    data.some((name) => ENDINGS[format].test(name)),
  );
  if (formats.length === 1) return formats[0];
  if (!existsSync(path) && !path.includes("*")) throw new Error(`clearset: there is no file ${path}`);
  throw new Error(`clearset: the name does not tell the format of ${path}. Pass --format csv, json, parquet or arrow.`);
}

/** `2010-summary.csv` gives `Summary`. */
function nameFor(path: string): string {
  const words =
    basename(path)
      .split(".")[0]
      .match(/\p{L}[\p{L}\p{Nd}]*/gu) ?? [];
  const name = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  return /^(?:|Int|Float|Short|Byte|Day|Decimal|Date|Map|Set|Record)$/.test(name) ? `${name}Row` : name;
}

export function printSchema(path: string, { format, name, ...options }: SchemaOptions): void {
  const columns = finish(inferColumns(format ?? formatOf(path), [path], options));
  process.stdout.write(interfaceText(name ?? nameFor(path), columns));
}
