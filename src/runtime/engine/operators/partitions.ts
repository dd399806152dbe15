import { loadSpilling } from "#platform/threads";
import { locate } from "../../codegen/code.ts";
import { rowReader } from "../../codegen/row-reader.ts";
import { iterable } from "../../codegen/steps.ts";
import { storeFunction } from "../../encoder/store.ts";
import type { MapPartitions, Plan, Repartition } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import type { DataType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";
import { sliceBatch, vectorSize } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import { type Chunk, type Chunks, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { byPosition, chunksOfRows } from "../schedule/rows.ts";
import { columnsOf } from "../schedule/run.ts";
import type { Run } from "../spill/run.ts";
import type { Context } from "./operator.ts";

const KEEPS_PARTITIONS: readonly Plan["kind"][] = ["filter", "project", "flatMap", "sample", "mapPartitions"];

/** A source is one partition, and so is the result of anything that moves rows between them. */
export function partitionCount(plan: Plan): number {
  if (plan.kind === "scan") return (plan.source.kind === "table" && plan.source.table.partitions) || 1;
  if (plan.kind === "union") return plan.inputs.reduce((count, input) => count + partitionCount(input), 0);
  if (plan.kind === "repartition") return plan.shuffle ? plan.count : Math.min(plan.count, partitionCount(plan.input));
  return "input" in plan && KEEPS_PARTITIONS.includes(plan.kind) ? partitionCount(plan.input) : 1;
}

/** The rows of `plan`, each chunk with its partition. */
export async function* partitioned(
  plan: Plan,
  pipeline: Pipeline,
  execution: Execution,
): AsyncGenerator<Chunk & { partition: number }> {
  const hasSeveral = partitionCount(plan) > 1;
  for await (const chunk of columnsOf(pipeline, execution)) {
    yield { ...chunk, partition: hasSeveral ? (chunk.partition ?? 0) : 0 };
  }
}

/** Rows to read again later, in memory while they fit. */
class Buffered implements Iterable<Batch> {
  length = 0;
  private readonly held: Batch[] = [];
  private bytes = 0;
  private spilled: Run | undefined;
  private readonly type: DataType;
  private readonly execution: Execution;

  constructor(type: DataType, execution: Execution) {
    this.type = type;
    this.execution = execution;
  }

  async add(batch: Batch): Promise<void> {
    if (this.bytes > this.execution.budget) this.spilled ??= new (await loadSpilling()).Run(this.type, this.execution);
    this.length += batch.length;
    if (this.spilled) this.spilled.addBatch(batch);
    else {
      this.held.push(batch);
      this.bytes += vectorSize(batch.vector, batch.length);
    }
  }

  *[Symbol.iterator](): Generator<Batch> {
    yield* this.held;
    if (this.spilled) yield* this.spilled.batches();
  }
}

async function* evenPartitions(plan: Repartition, { open, execution }: Context): AsyncGenerator<Batch> {
  const rows = new Buffered(rowType(plan), execution);
  for await (const chunk of columnsOf(await open(plan.input), execution)) await rows.add(chunk);
  const endOf = (partition: number): number => Math.ceil(((partition + 1) * rows.length) / plan.count);
  let [position, partition] = [0, 0];
  for (const batch of rows) {
    for (let from = 0; from < batch.length; ) {
      while (endOf(partition) <= position) partition++;
      const to = Math.min(batch.length, from + endOf(partition) - position);
      yield { ...sliceBatch(batch, from, to), partition };
      position += to - from;
      from = to;
    }
  }
}

async function* mergedPartitions(plan: Repartition, context: Context): AsyncGenerator<Chunk> {
  const [before, after] = [partitionCount(plan.input), partitionCount(plan)];
  for await (const chunk of partitioned(plan.input, await context.open(plan.input, true), context.execution)) {
    yield { ...chunk, partition: Math.floor((chunk.partition * after) / before) };
  }
}

export async function repartition(plan: Repartition, context: Context): Promise<Pipeline> {
  if (!context.keepsPartitions || partitionCount(plan) === 1) return context.open(plan.input);
  return pipelineOver(
    plan.shuffle ? byPosition(evenPartitions(plan, context)) : mergedPartitions(plan, context),
    rowType(plan),
  );
}

async function* mappedPartitions(plan: MapPartitions, context: Context): AsyncGenerator<Batch> {
  const { execution } = context;
  const type = rowType(plan.input);
  const [decode, store] = [rowReader(type), storeFunction(plan.type, "")];
  let [partition, buffered] = [0, new Buffered(type, execution)];

  function* results(batches: Buffered): Generator<unknown> {
    const rows = {
      *[Symbol.iterator]() {
        for (const batch of batches) yield* decode(batch);
      },
    };
    try {
      for (const item of iterable(plan.fn(rows), "mapPartitions")) yield store(item);
    } catch (error) {
      throw locate(error, plan.at);
    }
  }
  async function* finishBefore(next: number): Chunks {
    for (; partition < next && !execution.listing; partition++, buffered = new Buffered(type, execution)) {
      for await (const chunk of chunksOfRows(results(buffered), execution)) yield { ...chunk, partition };
    }
  }

  for await (const chunk of partitioned(plan.input, await context.open(plan.input, true), context.execution)) {
    yield* finishBefore(chunk.partition);
    await buffered.add(chunk);
  }
  yield* finishBefore(partitionCount(plan));
}

export async function mapPartitions(plan: MapPartitions, context: Context): Promise<Pipeline> {
  return pipelineOver(byPosition(mappedPartitions(plan, context)), plan.type);
}
