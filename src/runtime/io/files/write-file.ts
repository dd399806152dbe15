import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import type { WriteTarget } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";
import { writeAtomically } from "./atomic-write.ts";
import { fileBytes } from "./file-bytes.ts";
import { localPath } from "./find.ts";

const DELIMITERS: Record<string, string | undefined> = { tsv: "\t", psv: "|" };

async function* gzipped(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const source = Readable.from(pieces, { objectMode: false });
  // An error reaches the loop through the last stream, so the callback has nothing to do.
  yield* pipeline(source, createGzip({ chunkSize: 1 << 18 }), () => {});
}

export async function writeFile(
  { format, path: given, options }: WriteTarget,
  columns: StructType,
  batches: AsyncIterable<Batch>,
  signal?: AbortSignal,
): Promise<void> {
  const path = localPath(given);
  const delimiter = options.delimiter ?? DELIMITERS[/\.(\w+?)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? ""];
  const pieces = fileBytes({ format, columns, options: { ...options, delimiter } }, batches);
  const compresses = (format === "csv" || format === "json") && /\.gz$/i.test(path);
  await writeAtomically(path, compresses ? gzipped(pieces) : pieces, signal);
}
