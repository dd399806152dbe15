import type { Step } from "../../codegen/fragment.ts";
import type { Scan, Source } from "../../plan/nodes.ts";
import { tuning } from "../../settings.ts";
import type { Batch, Table } from "../../vector/batch.ts";
import { pruneVector, valuesBatch } from "../../vector/vectors.ts";
import { BATCHES_FOR_THREADS, type Feed, type FileFeed, type Pipeline } from "../schedule/pipeline.ts";
import { byPosition } from "../schedule/rows.ts";
import type { MemoryTask } from "../schedule/task.ts";
import type { Context } from "./operator.ts";

/** A large table has longer tasks, and so fewer partial results to merge, while there are still enough to share out. */
const FEWEST_TASKS = 16;
const MOST_BATCHES_A_TASK = 8;

function tableTasks(table: Table, { type }: Scan): MemoryTask[] {
  const perTask = Math.min(Math.round(table.batches.length / FEWEST_TASKS), MOST_BATCHES_A_TASK);
  const tasks: { inputs: Batch[] }[] = [];
  for (const batch of table.batches) {
    const input = type === table.type ? batch : { ...batch, vector: pruneVector(batch.vector, type) };
    const inputs = tasks.at(-1)?.inputs;
    if (inputs && inputs.length < perTask && inputs[0].partition === batch.partition) inputs.push(input);
    else tasks.push({ inputs: [input] });
  }
  return tasks;
}

function* rangeTasks(start: number, length: number): Generator<MemoryTask> {
  const { batchRows } = tuning;
  for (let done = 0; done < length; done += batchRows) {
    yield { start: start + done, length: Math.min(batchRows, length - done) };
  }
}

async function* streamBatches(source: Source & { kind: "stream" }, { execution }: Context): AsyncGenerator<Batch> {
  if (execution.listing) return;
  for await (const rows of source.open(execution.options.signal)) yield valuesBatch(rows);
}

const isLarge = (rows: number): boolean => rows >= BATCHES_FOR_THREADS * tuning.batchRows;

const FEEDS: {
  readonly [Kind in Source["kind"]]: (source: Source & { kind: Kind }, scan: Scan, context: Context) => Feed;
} = {
  files: (_, scan) => ({ kind: "files", scan: scan as FileFeed["scan"] }),
  table: ({ table }, scan) => ({
    kind: "memory",
    tasks: tableTasks(table, scan),
    isLarge: isLarge(table.batches.reduce((rows, batch) => rows + batch.length, 0)),
  }),
  range: ({ start, end }) => {
    const length = Math.ceil(end - start);
    return { kind: "memory", tasks: rangeTasks(start, length), isLarge: isLarge(length) };
  },
  stream: (source, _, context) => ({ kind: "chunks", chunks: byPosition(streamBatches(source, context)) }),
  remote: ({ name }) => {
    throw new Error(`The rows of ${name} are on another backend. Call local() on that Dataset to use them here.`);
  },
};

export async function scan(plan: Scan, context: Context): Promise<Pipeline> {
  const feed = (FEEDS[plan.source.kind] as (source: Source, scan: Scan, context: Context) => Feed)(
    plan.source,
    plan,
    context,
  );
  // A file's reader takes the filters, and hands back those that it leaves.
  const steps = feed.kind === "files" ? [] : plan.filters.map((condition): Step => ({ kind: "filter", condition }));
  return { feed, type: plan.type, steps };
}
