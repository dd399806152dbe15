import type { EncodeJob, Outgoing, Piece, Run } from "../../plan/sink.ts";
import { tuning } from "../../settings.ts";
import type { Batch } from "../../vector/batch.ts";
import { sliceBatch, vectorSize } from "../../vector/vectors.ts";
import { openEncoder } from "./open-encoder.ts";
import { WRITERS } from "./writers.ts";

const MOST_RUN_BYTES = 64 << 20;
/** A run is shared out among the partitions, so it is longer, or each would get very short pieces. */
const PARTITIONED_RUN = 4;

/** Runs of at most `most` rows. Unless it `waits` for that many, a run ends with its batch. */
async function* runsOf(batches: AsyncIterable<Batch>, most: number, waits: boolean): AsyncGenerator<Run> {
  const run: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for await (const batch of batches) {
    for (let from = 0; from < batch.length; ) {
      const part = sliceBatch(batch, from, Math.min(batch.length, from + most - rows));
      run.push(part);
      [from, rows] = [from + part.length, rows + part.length];
      if (waits) bytes += vectorSize(part.vector, part.length);
      if (waits && rows < most && bytes < MOST_RUN_BYTES) continue;
      yield run.splice(0);
      [rows, bytes] = [0, 0];
    }
  }
  if (run.length > 0) yield run;
}

/** Checks the job at once. The query runs as the pieces are taken. */
export async function piecesOf(job: EncodeJob, { batches, share }: Outgoing): Promise<AsyncIterable<readonly Piece[]>> {
  const [{ pieceRows, isMostlyCopying }, encode] = [await WRITERS[job.file.format](), await openEncoder(job)];
  const usual = pieceRows?.() ?? tuning.batchRows;
  const runs = job.keys ? runsOf(batches, PARTITIONED_RUN * usual, true) : runsOf(batches, usual, !!pieceRows);
  async function* encodedHere(): AsyncGenerator<Piece[]> {
    for await (const run of runs) yield encode(run);
  }
  const staysHere = !share || (!job.keys && isMostlyCopying?.(job.file));
  return staysHere ? encodedHere() : share(job, runs);
}
