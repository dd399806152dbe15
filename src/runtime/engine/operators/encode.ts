// Turns the runs of a write into a format's bytes, on all threads.
import type { EncodeJob, Piece, Run } from "../../plan/sink.ts";
import { Execution } from "../execution.ts";
import { isLarge } from "../tasks/run-fragment.ts";
import { progressOf } from "../tasks/scheduler.ts";

const ENCODING_WEIGHT = 2;

/** Gives each run's pieces, in order. It aborts `query` at the end, in case that is still at work on a run. */
export async function* encodeRuns(
  job: EncodeJob,
  runs: AsyncIterable<Run>,
  query: AbortController,
): AsyncGenerator<readonly Piece[]> {
  let [rows, hasEnded] = [0, false];
  async function* counted(): AsyncGenerator<Run> {
    for await (const run of runs) {
      rows += run.reduce((total, { length }) => total + length, 0);
      yield run;
    }
    hasEnded = true;
  }
  const execution = new Execution(query.signal);
  const stopSource = (isWaiting: boolean): unknown => isWaiting && !hasEnded && query.abort();
  const schedule = { isShared: () => isLarge(rows, ENCODING_WEIGHT), tasksAhead: 2, stopSource };
  for await (const { results, failure } of progressOf({ ...job, kind: "encode" }, counted(), schedule, execution)) {
    yield* results;
    if (failure) throw failure.error;
  }
}
