import type { ReadOptions } from "../../plan/file-options.ts";
import type { InputFile } from "../../plan/input.ts";
import { isAddress, type Location, nameOf } from "../../plan/location.ts";
import type { FormatName } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Steps } from "../../steps.ts";
import { diskFiles } from "../bytes/disk.ts";
import { bytesIn, memoryFile } from "../bytes/memory.ts";
import { infer as arrow } from "../formats/arrow/infer.ts";
import { infer as csv } from "../formats/csv/infer.ts";
import { infer as json } from "../formats/json/infer.ts";
import { infer as parquet } from "../formats/parquet/infer.ts";
import { findFiles } from "./find.ts";
import { checkHasFiles, type Inference, inferWith } from "./infer-with.ts";
import type { Placed } from "./partition-values.ts";

/** `ds.schema` infers without waiting, so these are loaded with the program. They import no codec, and no decoder of values. */
const INFERENCE: Record<FormatName, Inference> = { csv, json, parquet, arrow };

type AtHand = Placed & { readonly bytes?: Uint8Array };

function* opened(found: readonly AtHand[]): Generator<InputFile> {
  for (const { path, bytes } of found) yield* bytes ? [memoryFile(path, bytes)] : diskFiles([path]);
}

/** For paths and buffers, which need no waiting. */
export function inferColumns(format: FormatName, all: readonly Location[], options: ReadOptions): Steps<StructType> {
  const found = all.flatMap((location): AtHand[] =>
    isAddress(location)
      ? findFiles([location], format)
      : [{ path: nameOf(location), folders: [], bytes: bytesIn(location as ArrayBuffer) }],
  );
  checkHasFiles(found, format, all);
  return inferWith(INFERENCE[format], found, opened(found), options);
}
