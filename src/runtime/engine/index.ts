import type { SinkSpec } from "../codegen/fragment.ts";
import { Program } from "../codegen/program.ts";
import { valuesOf } from "../codegen/row-reader.ts";
import { storeFunction } from "../encoder/store.ts";
import type { Plan } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import type { DataType } from "../schema/types.ts";
import type { Batch, Table } from "../vector/batch.ts";
import { TableBuilder } from "../vector/table-builder.ts";
import { valuesBatch } from "../vector/vectors.ts";
import { type ExecuteOptions, Execution } from "./execution.ts";
import { contextOf } from "./operators/index.ts";
import { partitionCount, partitioned } from "./operators/partitions.ts";
import { sortedSegment } from "./operators/sorted-table.ts";
import { run } from "./schedule/run.ts";

export type { ExecuteOptions };

async function* resultsOf(plan: Plan, sink: SinkSpec, execution: Execution): AsyncGenerator<Batch> {
  try {
    await execution.breathe();
    for await (const chunk of run(await contextOf(execution).open(plan), sink, execution)) {
      yield chunk;
      execution.options.signal?.throwIfAborted();
    }
  } finally {
    execution.close();
  }
}

async function* valuesIn(batches: AsyncIterable<Batch>): AsyncGenerator<unknown[]> {
  for await (const batch of batches) yield valuesOf(batch);
}

/** The decoded rows of a bound plan, in chunks. Leaving the loop early releases everything. */
export function executeRows(plan: Plan, options: ExecuteOptions = {}): AsyncIterable<unknown[]> {
  return valuesIn(resultsOf(plan, { kind: "rows" }, new Execution(plan, options)));
}

/** The same rows as batches of columns. */
export function executeColumns(plan: Plan, options: ExecuteOptions = {}): AsyncIterable<Batch> {
  return resultsOf(plan, { kind: "columns", type: rowType(plan) }, new Execution(plan, options));
}

/** The rows of a bound plan, as columns in memory. */
export async function executeTable(plan: Plan, options: ExecuteOptions = {}): Promise<Table> {
  const execution = new Execution(plan, options);
  const table = new TableBuilder(rowType(plan));
  try {
    await execution.breathe();
    const pipeline = await contextOf(execution).open(plan, true);
    const segment = await sortedSegment(pipeline, execution);
    if (segment) table.addSegment(segment);
    else {
      for await (const chunk of partitioned(plan, pipeline, execution)) {
        table.add(chunk);
        await execution.breathe();
      }
    }
    return table.finish(partitionCount(plan));
  } finally {
    execution.close();
  }
}

/** The loops that would run a bound plan. It calls none of the user's functions. */
export async function generatedCode(plan: Plan): Promise<string> {
  const execution = new Execution(plan, {});
  execution.listing = [];
  for await (const _ of resultsOf(plan, { kind: "rows" }, execution));
  return execution.listing.join("\n\n");
}

const STORED_AT_ONCE = 4096;

/** Checks `rows`, and copies them into columns. */
export function tableOf(rows: Iterable<unknown>, type: DataType): Table {
  const table = new TableBuilder(type);
  const program = new Program({ type, steps: [], sink: { kind: "columns", type } });
  const store = storeFunction(type, "");
  const stored: unknown[] = [];
  const flush = (): void => {
    program.run(valuesBatch(stored.splice(0)));
    for (const batch of program.sink.take()) table.add(batch);
  };
  let index = 0;
  for (const row of rows) {
    try {
      stored.push(store(row));
    } catch {
      // Failing again gives the error that names the row.
      stored.push(storeFunction(type, `rows[${index}]`)(row));
    }
    if (++index % STORED_AT_ONCE === 0) flush();
  }
  flush();
  return table.finish();
}
