import { checkOptions } from "../../io/formats/text/options.ts";
import type { WriteTarget } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Message } from "../client/messages.ts";
import { property } from "../expression/access.ts";
import { conform } from "../expression/store.ts";
import { type Frame, named } from "../plan/frame.ts";
import { checkFormat, serverPath } from "../sources/files.ts";
import { csvLines } from "./csv.ts";
import { unload } from "./unload.ts";

/** Spark's way to overwrite is to delete the folder first, whatever it holds. So a path that exists is an error. */
export function writeCommand(frame: Frame, type: StructType, { format, path, options }: WriteTarget): Message {
  checkFormat(format, "write");
  checkOptions(options);
  const row = conform(frame.row, type);
  const medium = format === "parquet" ? "binary" : "text";
  const columns = named(
    frame.relation,
    type.fields.map((field) => [field.name, unload(property(row, field.name), field.type, medium)]),
  );
  const output =
    format === "csv"
      ? { input: csvLines(columns, type, options), source: "text", options: { maxRecordsPerFile: "0" } }
      : { input: columns, source: format, options: { ignoreNullFields: "false" } };
  return { writeOperation: { ...output, path: serverPath(path), mode: "SAVE_MODE_ERROR_IF_EXISTS" } };
}
