import type { ReadOptions } from "../../plan/file-options.ts";
import type { InputFile } from "../../plan/input.ts";
import type { FormatName } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { diskFiles } from "../bytes/disk.ts";
import { infer as inferArrow } from "../formats/arrow/infer.ts";
import { infer as inferCsv } from "../formats/csv/infer.ts";
import { infer as inferJson } from "../formats/json/infer.ts";
import { infer as inferParquet } from "../formats/parquet/infer.ts";
import { findFiles } from "./find.ts";
import { inferPartitionFields } from "./partition-values.ts";

/** Inference is synchronous, so these are loaded with the program. They import no codec, and no decoder of values. */
const INFERENCE: Record<FormatName, (files: Iterable<InputFile>, options: ReadOptions) => StructType> = {
  csv: inferCsv,
  json: inferJson,
  parquet: inferParquet,
  arrow: inferArrow,
};

/** The files' own columns, then those of their `key=value` folders. */
export function inferColumns(format: FormatName, paths: readonly (string | URL)[], options: ReadOptions): StructType {
  const files = findFiles(paths, format);
  if (files.length === 0) {
    const place = paths.length === 0 ? "an empty list of paths" : `${paths.join(", ")}, which holds no data`;
    throw new Error(`Cannot infer columns from ${place}. Declare the row type: read.${format}<T>(...).`);
  }
  const found = files.map((file) => file.path);
  const own = INFERENCE[format](diskFiles(found), options).fields;
  const partitions = inferPartitionFields(files).filter(({ name }) => !own.some((field) => field.name === name));
  return structType([...own, ...partitions]);
}
