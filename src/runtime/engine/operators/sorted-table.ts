import { sharedSegment } from "#platform/memory";
import { shareTasks } from "#platform/threads";
import { typeAfter } from "../../codegen/step-traits.ts";
import { classOf, type TypedArray } from "../../vector/arrays.ts";
import type { Batch, Vector } from "../../vector/batch.ts";
import { textSize } from "../../vector/dictionary.ts";
import { mapRowArrays, rowArrays } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import type { Pipeline } from "../schedule/pipeline.ts";
import { withoutLoop } from "../schedule/serial.ts";
import { Gatherer, type GatherJob, type GatherTask } from "../sort/gather.ts";

const ROWS_A_TASK = 1 << 19;

/** Whether its strings fill most of the bytes that it points into. */
function isCompact(vector: Vector, length: number): boolean {
  if (vector.kind === "struct") return [...vector.children.values()].every((child) => isCompact(child, length));
  return vector.kind !== "bytes" || vector.bytes.length <= 2 * textSize(vector, length);
}

function* tasksOf({ arrays, order }: GatherJob): Generator<GatherTask> {
  for (const array of arrays.keys()) {
    for (let from = 0; from < order.length; from += ROWS_A_TASK) {
      yield { array, from, to: Math.min(from + ROWS_A_TASK, order.length) };
    }
  }
}

/** If `pipeline` gives the columns of a large sort, copies them one by one, in order, straight into a table's memory. */
export async function sortedSegment({ feed, type, steps }: Pipeline, execution: Execution): Promise<Batch | undefined> {
  if (feed.kind !== "memory" || !feed.sorted) return undefined;
  const { order, length } = feed.sorted;
  const source = withoutLoop(feed.sorted.vector, {
    type,
    steps,
    sink: { kind: "columns", type: typeAfter(steps, type) },
  });
  if (source === undefined || !isCompact(source, length)) return undefined;
  const blank = mapRowArrays(source, (array) => new (classOf(array))(length));
  const segment = sharedSegment({ length, vector: blank }, rowArrays(blank));
  const targets = rowArrays(segment.vector);
  const arrays = rowArrays(source).map((array, index): [TypedArray, TypedArray] => [array, targets[index]]);
  const job: GatherJob = { kind: "gather", order, arrays };
  for await (const _ of shareTasks(job, tasksOf(job), new Gatherer(job), execution)) await execution.breathe();
  return segment;
}
