import type { ReadOptions } from "../../plan/file-options.ts";
import type { InputFile } from "../../plan/input.ts";
import type { FormatName } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { mapSteps, type Steps } from "../../steps.ts";
import { diskFiles } from "../bytes/disk.ts";
import { infer as inferArrow } from "../formats/arrow/infer.ts";
import { infer as inferCsv } from "../formats/csv/infer.ts";
import { infer as inferJson } from "../formats/json/infer.ts";
import { infer as inferParquet } from "../formats/parquet/infer.ts";
import { findFiles } from "./find.ts";
import { inferPartitionFields } from "./partition-values.ts";

type Inference = (files: Iterable<InputFile>, options: ReadOptions) => Steps<StructType>;

/** A footer or two make one step. */
const inOneStep = (infer: (files: Iterable<InputFile>, options: ReadOptions) => StructType): Inference =>
  // biome-ignore lint/correctness/useYield: there is no step before the last
  function* (files, options) {
    return infer(files, options);
  };

/** `ds.schema` infers without waiting, so these are loaded with the program. They import no codec, and no decoder of values. */
const INFERENCE: Record<FormatName, Inference> = {
  csv: inferCsv,
  json: inferJson,
  parquet: /* @__PURE__ */ inOneStep(inferParquet),
  arrow: /* @__PURE__ */ inOneStep(inferArrow),
};

/** The files' own columns, then those of their `key=value` folders. */
export function inferColumns(
  format: FormatName,
  paths: readonly (string | URL)[],
  options: ReadOptions,
): Steps<StructType> {
  const files = findFiles(paths, format);
  if (files.length === 0) {
    const place = paths.length === 0 ? "an empty list of paths" : `${paths.join(", ")}, which holds no data`;
    throw new Error(`Cannot infer columns from ${place}. Declare the row type: read.${format}<T>(...).`);
  }
  const found = files.map((file) => file.path);
  const partitions = inferPartitionFields(files);
  return mapSteps(INFERENCE[format](diskFiles(found), options), ({ fields }) =>
    structType([...fields, ...partitions.filter(({ name }) => !fields.some((field) => field.name === name))]),
  );
}
