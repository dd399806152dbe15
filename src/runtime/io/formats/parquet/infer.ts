import type { InputFile } from "../../../plan/input.ts";
import type { StructType } from "../../../schema/types.ts";
import { withFile } from "../columnar/byte-source.ts";
import { inferFromFiles } from "../columnar/infer-type.ts";
import { readFooter } from "./footer.ts";

export function infer(files: Iterable<InputFile>): StructType {
  return inferFromFiles(files, (file) => withFile(file, "Parquet", readFooter).root);
}
