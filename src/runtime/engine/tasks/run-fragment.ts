import { openScan } from "#platform/files";
import type { Scan } from "../../plan/nodes.ts";
import type { Split, SplitOutcome } from "../../plan/source.ts";
import { tuning } from "../../settings.ts";
import { release } from "../../vector/buffers.ts";
import type { Chunk } from "../../vector/chunk.ts";
import type { Execution } from "../execution.ts";
import type { Feed, MorselFeed, Piece, PlacedMorsel } from "../feed.ts";
import type { FragmentJob, FragmentResult } from "./fragment-job.ts";
import { type Progress, progressOf } from "./scheduler.ts";

/** Fewer batches than this are done before another thread could help. */
const BATCHES_FOR_THREADS = 4;
const SPLITS_AHEAD = 4;

/** Whether threads pay for `rows` rows, each of which takes `weight` times the work of a scan. */
export const isLarge = (rows: number, weight = 1): boolean => rows * weight >= BATCHES_FOR_THREADS * tuning.batchRows;

const isChunk = (result: FragmentResult): result is Chunk => "vector" in result;

function endsInLimit({ fragment }: FragmentJob): boolean {
  return fragment.steps.at(-1)?.kind === "limit";
}

/** Whether a limit that counts all rows has been reached. One that counts a morsel's only ends the morsel. */
function isDone({ fragment }: FragmentJob, results: readonly FragmentResult[]): boolean {
  return (
    results.some((result) => "isDone" in result) &&
    fragment.steps.some((step) => step.kind === "limit" && !step.perMorsel)
  );
}

function* piecesOf({ task, results, isLast, failure }: Progress<FragmentJob>): Generator<Piece> {
  const place = { morsel: task.number, partition: (task as PlacedMorsel).partition ?? 0 };
  for (const chunk of results.filter(isChunk)) yield { ...place, chunk };
  if (failure) throw failure.error;
  if (isLast && !task.continues) yield place;
}

async function* overMorsels(
  feed: MorselFeed,
  job: FragmentJob,
  weight: number,
  execution: Execution,
): AsyncGenerator<Piece> {
  const isMany = !Array.isArray(feed.morsels) || feed.morsels.length > 1;
  const isStreamed = Symbol.asyncIterator in feed.morsels;
  const schedule = {
    isShared: () => isMany && isLarge(feed.rows(), weight),
    startsAlone: endsInLimit(job),
    tasksAhead: isStreamed ? 2 : undefined,
  };
  for await (const progress of progressOf(job, feed.morsels, schedule, execution)) {
    if (progress.isLast) feed.done?.(progress.task);
    yield* piecesOf(progress);
    if (isDone(job, progress.results)) return;
  }
}

async function* overFile(
  file: Scan,
  given: FragmentJob,
  mayShare: boolean,
  execution: Execution,
): AsyncGenerator<Piece> {
  const scan = await openScan(file, execution.signal);
  const job = { ...given, request: scan.request };
  async function* morsels(): AsyncGenerator<{ number: number; split: Split }> {
    let number = 0;
    for await (const split of scan.splits()) yield { number: number++, split };
  }
  /** A split's results count only once it is known to have started where the last one ended. */
  async function* whole(
    tasks: Parameters<typeof progressOf<FragmentJob>>[1],
    schedule: Parameters<typeof progressOf>[2],
  ): AsyncGenerator<Progress<FragmentJob>> {
    let results: FragmentResult[] = [];
    for await (const progress of progressOf(job, tasks, schedule, execution)) {
      results.push(...progress.results);
      if (!progress.isLast) continue;
      yield { ...progress, results };
      results = [];
    }
  }
  const outcomeOf = ({ results }: Progress<FragmentJob>): SplitOutcome =>
    results.find((result) => "outcome" in result)?.outcome ?? {};
  const isShared = (): boolean => mayShare && scan.totalBytes > tuning.splitBytes * 2;
  let seamEnd: number | undefined;
  for await (let progress of whole(morsels(), {
    isShared,
    tasksAhead: SPLITS_AHEAD,
    startsAlone: endsInLimit(job),
    stopSource: () => scan.close(),
  })) {
    const start = outcomeOf(progress).seam?.start;
    let { split } = progress.task as { split: Split };
    if (start !== undefined && start !== seamEnd) {
      for (const { lease } of progress.results.filter(isChunk)) release(lease);
      split = { ...split, resumeAt: seamEnd };
      for await (progress of whole([{ number: progress.task.number, split }], { isShared: () => false }));
    }
    seamEnd = outcomeOf(progress).seam?.end;
    await scan.finished(split, outcomeOf(progress));
    yield* piecesOf(progress);
  }
}

/** Passes a feed's morsels through one fragment, and gives the results in order. A weight of 0 keeps it on the calling thread. */
export function runFragment(feed: Feed, job: FragmentJob, weight: number, execution: Execution): AsyncGenerator<Piece> {
  return "file" in feed ? overFile(feed.file, job, weight > 0, execution) : overMorsels(feed, job, weight, execution);
}
