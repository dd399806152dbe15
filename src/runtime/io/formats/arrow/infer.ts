import type { InputFile } from "../../../plan/input.ts";
import type { StructType } from "../../../schema/types.ts";
import type { Steps } from "../../../steps.ts";
import { withFile } from "../columnar/byte-source.ts";
import { inferFromFiles } from "../columnar/infer-type.ts";
import { readContents } from "./messages.ts";

export function infer(files: Iterable<InputFile>): Steps<StructType> {
  return inferFromFiles(files, (file) => withFile(file, "Arrow", readContents).root);
}
