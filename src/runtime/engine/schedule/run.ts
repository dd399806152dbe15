import { threadCount } from "#platform/threads";
import type { Fragment, SinkSpec, Step } from "../../codegen/fragment.ts";
import { isSerialSink, isSerialStep, typeAfter, typeRead } from "../../codegen/step-traits.ts";
import type { DataType } from "../../schema/types.ts";
import type { Execution } from "../execution.ts";
import { listLoops } from "./listing.ts";
import { runOverFiles, runOverMemory } from "./parallel.ts";
import {
  andThen,
  type Chunk,
  type Chunks,
  type Feed,
  type MemoryFeed,
  type Pipeline,
  type UnionFeed,
} from "./pipeline.ts";
import { runSerially, withoutLoop } from "./serial.ts";
import { inputsOf } from "./task.ts";

async function* memoryChunks(feed: MemoryFeed, type: DataType): AsyncGenerator<Chunk> {
  let morsel = 0;
  for (const task of feed.tasks) {
    for (const input of inputsOf(task, type)) yield { ...input, morsel };
    morsel++;
  }
}

async function* runBranches(
  { branches }: UnionFeed,
  { steps, sink }: Fragment,
  execution: Execution,
): AsyncGenerator<Chunk> {
  let [morsel, firstPartition] = [0, 0];
  for (const { open, partitions } of branches) {
    let last: number | undefined;
    for await (const chunk of run(andThen(await open(), ...steps), sink, execution)) {
      if (chunk.morsel !== last) morsel++;
      last = chunk.morsel;
      yield { ...chunk, morsel, partition: firstPartition + (partitions > 1 ? (chunk.partition ?? 0) : 0) };
    }
    firstPartition += partitions;
  }
}

async function* list(feed: Exclude<Feed, UnionFeed>, fragment: Fragment, listing: string[]): AsyncGenerator<Chunk> {
  const loops = await listLoops(feed, fragment);
  listing.push(...loops.filter(Boolean));
  yield* [];
}

/** For a fragment with no serial part. */
function runAnywhere(feed: Feed, fragment: Fragment, execution: Execution): Chunks {
  if (feed.kind === "union") return runBranches(feed, fragment, execution);
  if (execution.listing) return list(feed, fragment, execution.listing);
  if (feed.kind === "files") return runOverFiles(feed, fragment, execution);
  if (feed.kind === "chunks" || onlyPicksColumns(feed, fragment)) return runHere(feed, fragment, execution);
  return runOverMemory(feed, fragment, execution);
}

function runHere(feed: Feed & { kind: "memory" | "chunks" }, fragment: Fragment, execution: Execution): Chunks {
  if (execution.listing) return list(feed, fragment, execution.listing);
  return runSerially(feed.kind === "chunks" ? feed.chunks : memoryChunks(feed, fragment.type), fragment, execution);
}

function onlyPicksColumns({ tasks }: MemoryFeed, fragment: Fragment): boolean {
  if (!Array.isArray(tasks) || tasks.length === 0) return false;
  const [input] = inputsOf(tasks[0], fragment.type);
  return !input.order && withoutLoop(input.vector, fragment) !== undefined;
}

/**
 * Runs a pipeline into a sink, and gives the sink's results in the order of the input.
 * The steps before the first serial one run on all threads, and hand their rows over as columns.
 */
export function run({ feed, type, steps }: Pipeline, sink: SinkSpec, execution: Execution): Chunks {
  const whole: Fragment = { type, steps, sink };
  const firstSerial = steps.findIndex(isSerialStep);
  if (firstSerial < 0 && !isSerialSink(sink)) return runAnywhere(feed, whole, execution);
  if (feed.kind === "chunks") return runHere(feed, whole, execution);

  const cut = firstSerial < 0 ? steps.length : firstSerial;
  const [head, tail]: Step[][] = [steps.slice(0, cut), steps.slice(cut)];
  const handedOver = typeRead(typeAfter(head, type), tail, sink);
  const first: Fragment = { type, steps: head, sink: { kind: "columns", type: handedOver } };
  if (feed.kind === "memory") {
    const hasWork =
      head.some((step) => step.kind !== "project") ||
      (head.length > 0 &&
        !onlyPicksColumns(feed, { ...first, sink: { kind: "columns", type: typeAfter(head, type) } }));
    const stopsSoon = tail[0]?.kind === "limit" && head.every((step) => step.kind !== "filter");
    if (!feed.isLarge || threadCount() === 1 || !hasWork || stopsSoon) return runHere(feed, whole, execution);
  }
  if (tail[0]?.kind === "limit") head.push({ ...tail[0], perTask: true });
  const chunks = runAnywhere(feed, first, execution);
  return runHere({ kind: "chunks", chunks }, { type: handedOver, steps: tail, sink }, execution);
}

/** The pipeline's rows as columns that last. */
export function columnsOf(pipeline: Pipeline, execution: Execution): Chunks {
  return run(pipeline, { kind: "columns", type: typeAfter(pipeline.steps, pipeline.type) }, execution);
}
