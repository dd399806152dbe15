import type { StructType } from "../../../schema/types.ts";
import { withFile } from "../columnar/byte-source.ts";
import { inferFromFiles } from "../columnar/infer-type.ts";
import { readContents } from "./messages.ts";

export function infer(paths: string[]): StructType {
  return inferFromFiles(paths, (path) => withFile(path, "Arrow", readContents).root);
}
