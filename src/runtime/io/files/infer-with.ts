import type { ReadOptions } from "../../plan/file-options.ts";
import type { InputFile } from "../../plan/input.ts";
import { type Location, nameOf } from "../../plan/location.ts";
import type { FormatName } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { mapSteps, type Steps } from "../../steps.ts";
import { inferPartitionFields, type Placed } from "./partition-values.ts";

/** One format's inference. */
export type Inference = (files: Iterable<InputFile>, options: ReadOptions) => Steps<StructType>;

export function checkHasFiles(files: readonly unknown[], format: FormatName, locations: readonly Location[]): void {
  if (files.length > 0) return;
  const place =
    locations.length === 0 ? "an empty list of paths" : `${locations.map(nameOf).join(", ")}, which holds no data`;
  throw new Error(`Cannot infer columns from ${place}. Declare the row type: read.${format}<T>(...).`);
}

/** The files' own columns, then those of the `key=value` folders in which they were `found`. */
export function* inferWith(
  infer: Inference,
  found: readonly Placed[],
  files: Iterable<InputFile>,
  options: ReadOptions,
): Steps<StructType> {
  const partitions = inferPartitionFields(found);
  const withPartitions = ({ fields }: StructType): StructType =>
    structType([...fields, ...partitions.filter(({ name }) => !fields.some((field) => field.name === name))]);
  return yield* mapSteps(infer(files, options), withPartitions);
}
