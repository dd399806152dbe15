import { EXTENSIONS } from "../../io/files/choice.ts";
import { SPARK_NULL } from "../../io/files/partition-values.ts";
import { checkOptions } from "../../io/formats/text/options.ts";
import { splitColumns } from "../../io/sinks/partition-names.ts";
import type { WriteMode } from "../../plan/file-options.ts";
import type { WriteTarget } from "../../plan/source.ts";
import { isRefined, STRING, structType } from "../../schema/build.ts";
import type { Field, StructType } from "../../schema/types.ts";
import type { Connection } from "../client/connection.ts";
import type { Message } from "../client/messages.ts";
import { SparkError } from "../errors.ts";
import { property } from "../expression/access.ts";
import { conform } from "../expression/store.ts";
import { type Frame, named, where } from "../plan/frame.ts";
import { checkFormat, serverPath } from "../sources/files.ts";
import { failBeyond, refuse } from "../values/failure.ts";
import { numberToText } from "../values/number-text.ts";
import { matches, not, type Sql, share, when } from "../values/sql.ts";
import type { Value } from "../values/value.ts";
import { csvLines } from "./csv.ts";
import { firstRow } from "./results.ts";
import { unload } from "./unload.ts";

const SAVE_MODES: Record<WriteMode, string> = {
  error: "SAVE_MODE_ERROR_IF_EXISTS",
  append: "SAVE_MODE_APPEND",
  replace: "SAVE_MODE_OVERWRITE",
  replacePartitions: "SAVE_MODE_OVERWRITE",
};

/** A partition's value as its folder spells it. Spark would write 2024 as 2024.0, and "" as null. */
function folderValue(row: Value, { name, type }: Field): Sql {
  return share(unload(property(row, name), type, "text"), (value) => {
    if (type.kind === "double" && !isRefined(type)) return when(`isnull(${value})`, "NULL", numberToText(value));
    if (type.kind !== "string" || type.day) return value;
    const failure = failBeyond(`a folder for this value of ${JSON.stringify(name)}, which would read as null`, value);
    return when(matches(value, `^(|(?i:null)|${SPARK_NULL})\\z`), failure.sql, value);
  });
}

/** Spark replaces a folder by deleting it first, so it does that only when a mode says so. */
export function writeCommand(frame: Frame, type: StructType, { format, path, options }: WriteTarget): Message {
  checkFormat(format, "write");
  checkOptions(options);
  const { mode = "error", partitionBy = [], compression } = options;
  if (options.array) refuse("a write with the option array", "each task writes a file of its own");
  const { keys, rest } = splitColumns(type, [partitionBy].flat());
  const row = conform(frame.row, type);
  const medium = format === "parquet" ? "binary" : "text";
  const columns = named(frame.relation, [
    ...rest.map((field) => [field.name, unload(property(row, field.name), field.type, medium)] as const),
    ...keys.map((field) => [field.name, folderValue(row, field)] as const),
  ]);
  const partitioningColumns = keys.map(({ name }) => name);
  const settings = {
    maxRecordsPerFile: "0",
    ignoreNullFields: "false",
    partitionOverwriteMode: mode === "replacePartitions" ? "dynamic" : "static",
    ...(compression && { compression }),
  };
  const output =
    format === "csv"
      ? { input: csvLines(columns, structType(rest), partitioningColumns, options), source: "text" }
      : { input: columns, source: format };
  const place = { path: serverPath(path), mode: SAVE_MODES[mode], partitioningColumns };
  return { writeOperation: { ...output, ...place, options: settings } };
}

/** Throws if the folder holds a file that is not a part in the target's format. */
export async function checkReplaceable(connection: Connection, { format, path }: WriteTarget, signal?: AbortSignal) {
  const options = { recursiveFileLookup: "true" };
  const files = {
    read: { dataSource: { format: "binaryFile", paths: [serverPath(path).replace(/[*?[\]{}\\]/g, "\\$&")], options } },
  };
  // Our CSV parts on Spark end in .txt. Any other text file could be anything.
  const endings = EXTENSIONS[format].map((ending) =>
    ending === ".txt" ? "/part-[^/]*[.]txt" : `[.]${ending.slice(1)}`,
  );
  const isPart = matches("path", `(?i)(${endings.join("|")})([.]gz)?$`);
  const others = { limit: { input: named(where(files, not(isPart)), [["path", "path"]]), limit: 1 } };
  const other = await firstRow(connection, others, [{ name: "path", type: STRING }], signal).catch((error) => {
    if (!(error instanceof SparkError && error.code === "PATH_NOT_FOUND")) throw error;
  });
  if (other === undefined) return;
  const problem = `it holds ${other.path}, which is not a ${format} file`;
  throw new Error(`Cannot replace ${serverPath(path)}: ${problem}. Move that away, or write to another folder.`);
}
