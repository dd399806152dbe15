import type { Outgoing, Piece } from "../../plan/sink.ts";
import type { FileSpec } from "../../plan/source.ts";
import { chunksOf, webStream } from "../web-stream.ts";
import { piecesOf } from "./pieces.ts";
import { WRITERS } from "./writers.ts";

export type Chunks = AsyncIterable<Uint8Array>;
type Pieces = Iterable<readonly Piece[]> | AsyncIterable<readonly Piece[]>;

export const isText = ({ format }: Pick<FileSpec, "format">): boolean => format === "csv" || format === "json";

/** Parquet and Arrow are compressed within. */
export const isGzipped = (spec: FileSpec): boolean => isText(spec) && spec.options.compression === "gzip";

export async function* gzipped(chunks: Chunks): Chunks {
  const node = globalThis.process?.getBuiltinModule;
  if (node) {
    // Node's own CompressionStream takes in thousands of chunks before it holds the writer back.
    const { pipeline, Readable } = node("node:stream");
    const source = Readable.from(chunks, { objectMode: false });
    // An error reaches the loop through the last stream, so the callback has nothing to do.
    return yield* pipeline(source, node("node:zlib").createGzip({ chunkSize: 1 << 18 }), () => {});
  }
  yield* chunksOf(webStream(() => chunks).pipeThrough(new CompressionStream("gzip")));
}

/** The first bytes wait for the first rows, so that a query that fails at once has given nothing. */
async function* inOrder(spec: FileSpec, all: Pieces): Chunks {
  const assembler = (await WRITERS[spec.format]()).assembler(spec);
  const start = assembler.start();
  for await (const pieces of all) yield* [...start.splice(0), ...pieces.flatMap((piece) => assembler.add(piece))];
  yield* [...start, ...assembler.finish()];
}

/** The bytes of one file of these pieces, as they come. */
export const assembled = (spec: FileSpec, pieces: Pieces): Chunks =>
  isGzipped(spec) ? gzipped(inOrder(spec, pieces)) : inOrder(spec, pieces);

/** The bytes of one file of these rows, as they come. */
export const fileBytes = async (file: FileSpec, rows: Outgoing): Promise<Chunks> =>
  assembled(file, await piecesOf({ file }, rows));
