import type { FileSpec } from "../../plan/source.ts";
import type { Batch } from "../../vector/batch.ts";
import { sliceBatch } from "../../vector/vectors.ts";
import { WRITERS } from "./writers.ts";

/** The bytes of one file of these rows, as they come. */
export async function* fileBytes(spec: FileSpec, batches: AsyncIterable<Batch>): AsyncGenerator<Uint8Array> {
  const writer = await WRITERS[spec.format]();
  const [encode, assembler] = [writer.encoder(spec), writer.assembler(spec)];
  const waiting: Batch[] = [];
  const flush = (): Uint8Array[] => encode(waiting.splice(0)).flatMap((piece) => assembler.add(piece));
  const pieceRows = writer.pieceRows?.() ?? 4096;
  let rows = 0;
  yield* assembler.start();
  for await (const batch of batches) {
    for (let from = 0; from < batch.length; ) {
      const to = Math.min(batch.length, from + pieceRows - rows);
      waiting.push(sliceBatch(batch, from, to));
      [rows, from] = [(rows + to - from) % pieceRows, to];
      if (rows === 0) yield* flush();
    }
  }
  yield* flush();
  yield* assembler.finish();
}
