import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import type { FormatName, WriteTarget } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";
import type { FormatWriter } from "../format-writer.ts";
import { writeAtomically } from "./atomic-write.ts";
import { localPath } from "./find.ts";

const WRITERS: Record<FormatName, () => Promise<{ writer: FormatWriter }>> = {
  csv: () => import("../formats/csv/index.ts"),
  json: () => import("../formats/json/index.ts"),
  parquet: () => import("../formats/parquet/writer.ts"),
  arrow: () => import("../formats/arrow/writer.ts"),
};

async function* copies(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Buffer> {
  for await (const piece of pieces) yield Buffer.from(piece);
}

async function* gzipped(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // A stream asks for the next piece while it still holds this one.
  const source = Readable.from(copies(pieces), { objectMode: false });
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
  const { writer } = await WRITERS[format]();
  const pieces = writer(columns, batches, options);
  const compresses = (format === "csv" || format === "json") && /\.gz$/i.test(path);
  await writeAtomically(path, compresses ? gzipped(pieces) : pieces, signal);
}
