import { loadSpilling } from "#platform/threads";
import type { GroupsSink } from "../../codegen/fragment.ts";
import { Groups, groupType } from "../../codegen/groups.ts";
import { Program } from "../../codegen/program.ts";
import { isSerialSink, isSerialStep } from "../../codegen/step-traits.ts";
import { field, ROW } from "../../expression/build.ts";
import type { GroupKey } from "../../plan/nodes.ts";
import type { Batch } from "../../vector/batch.ts";
import { emptyVector, vectorSize } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import { type Chunk, type Chunks, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { byPosition } from "../schedule/rows.ts";
import { run } from "../schedule/run.ts";
import type { Overflow } from "../spill/groups.ts";
import { mergeSparingSingletons } from "./singletons.ts";

export const ownField = ({ name, type }: Omit<GroupKey, "value">): GroupKey => ({
  name,
  type,
  value: field(ROW, name),
});

/** The sink that merges the results of `partial`. */
export function merging(partial: GroupsSink): GroupsSink {
  const key = partial.key && ownField({ name: "key", type: partial.key.type });
  return { ...partial, key, carried: partial.carried.map(ownField), merges: true };
}

/**
 * Merges partial groups, in order. Once memory is full the groups so far stay and go on merging, and only rows with
 * new keys go to disk. So each group's partials meet in the same order whatever the limit.
 */
export async function* mergeGroups(
  partials: AsyncIterable<Batch> | Iterable<Batch>,
  sink: GroupsSink,
  execution: Execution,
  depth = 0,
): AsyncGenerator<Batch> {
  const fragment = { type: groupType(sink), steps: [], sink };
  let groups: Groups | undefined = new Groups(sink);
  let program: Program | undefined = new Program(fragment, groups);
  let overflow: Overflow | undefined;
  let failure: { error: unknown } | undefined;
  try {
    for await (const batch of partials) {
      program.run(batch);
      if (overflow) overflow.add(groups.overflow?.splice(0) ?? []);
      else if (sink.key && groups.byteSize > execution.budget) {
        overflow = new (await loadSpilling()).Overflow(sink, execution, depth);
        groups.overflow = [];
        program = new Program(fragment, groups);
      }
      if (sink.accumulators.length === 0 && sink.key) yield* groups.take();
      await execution.breathe();
    }
  } catch (error) {
    // Keys that came before the error are given first, as they would have been without a spill.
    if (!overflow || sink.accumulators.length > 0) throw error;
    failure = { error };
  }
  const nothing = { length: 0, vector: emptyVector(fragment.type) };
  execution.listing?.push(program.source(nothing));
  if (!sink.key && groups.size === 0) program.run(nothing);
  yield* groups.take();
  groups = program = undefined;
  if (overflow) yield* overflow.groups();
  if (failure) throw failure.error;
}

/**
 * Holds the partials back if their keys seem hardly to repeat, and all of them fit in memory.
 * Either way the groups come out the same.
 */
async function* mergeAll(partials: Chunks, sink: GroupsSink, execution: Execution): AsyncGenerator<Batch> {
  const source = partials[Symbol.asyncIterator]();
  const held: Chunk[] = [];
  let [bytes, isWhole] = [0, false];
  try {
    // Without accumulators, each group is given as soon as it appears.
    while (
      sink.accumulators.length > 0 &&
      bytes <= execution.budget / 2 &&
      (held[0]?.isUnmerged ?? held.length === 0)
    ) {
      const next = await source.next();
      isWhole = next.done === true;
      if (isWhole) break;
      held.push(next.value);
      bytes += vectorSize(next.value.vector, next.value.length);
    }
    if (isWhole && held.length > 0) return yield* mergeSparingSingletons(held, sink, execution);
    yield* mergeGroups(replay(held, source), sink, execution);
  } finally {
    await source.return?.();
  }
}

async function* replay(held: Chunk[], rest: AsyncIterator<Chunk>): AsyncGenerator<Chunk> {
  for (let chunk = held.shift(); chunk; chunk = held.shift()) yield chunk;
  yield* { [Symbol.asyncIterator]: () => rest };
}

/** Whether the blocks that a loop sees depend on the data alone, and so may decide where partial groups end. */
function hasFixedBlocks({ feed, steps }: Pipeline, sink: GroupsSink): boolean {
  const isScan = feed.kind === "files" || (feed.kind === "memory" && !feed.isSorted);
  return isScan && !isSerialSink(sink) && steps.every((step) => step.kind === "filter" && !isSerialStep(step));
}

/** A row for each group, with its key and states. */
export function grouped(input: Pipeline, partial: GroupsSink, execution: Execution): Pipeline {
  const partials = run(input, { ...partial, mayGiveUp: hasFixedBlocks(input, partial) }, execution);
  return pipelineOver(byPosition(mergeAll(partials, merging(partial), execution)), groupType(partial));
}
