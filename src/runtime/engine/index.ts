import { valuesOf } from "../codegen/row-reader.ts";
import type { Plan } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import { tuning } from "../settings.ts";
import type { Batch, Table } from "../vector/batch.ts";
import { sliceBatch } from "../vector/vectors.ts";
import { Execution } from "./execution.ts";
import { withLooseRows } from "./loose-rows.ts";
import { partitionCount, planStages } from "./planner/index.ts";
import { StageRunner } from "./run-stages.ts";
import { StageScope } from "./scope.ts";
import { tableOfPieces } from "./table.ts";

export { explainStages } from "./explain/index.ts";
export { encodeRuns } from "./operators/encode.ts";
export { tableOf } from "./table.ts";

export interface ExecuteOptions {
  readonly signal?: AbortSignal;
}

async function* chunksOf(plan: Plan, asRows: boolean, { signal }: ExecuteOptions): AsyncGenerator<Batch> {
  const execution = new Execution(signal);
  try {
    await execution.giveTurn();
    const stages = await planStages(
      asRows ? withLooseRows(plan) : plan,
      asRows ? { kind: "rows" } : { kind: "columns", type: rowType(plan) },
      {
        signal,
      },
    );
    for await (const { chunk } of new StageRunner(stages, execution).piecesOf(stages.length - 1, !asRows)) {
      // A table's own segments are long.
      for (let from = 0; chunk && from < chunk.length; from += tuning.batchRows) {
        yield asRows
          ? chunk
          : sliceBatch(
              { length: chunk.length, vector: chunk.vector },
              from,
              Math.min(chunk.length, from + tuning.batchRows),
            );
        await execution.giveTurn();
        if (asRows) break;
      }
    }
  } finally {
    execution.close();
  }
}

/** The decoded rows of a bound plan, in chunks. Leaving the loop early releases everything. */
export async function* executeRows(plan: Plan, options: ExecuteOptions = {}): AsyncIterable<unknown[]> {
  for await (const batch of chunksOf(plan, true, options)) yield valuesOf(batch);
}

/** The same rows as batches of columns, which stay valid. */
export const executeColumns = (plan: Plan, options: ExecuteOptions = {}): AsyncIterable<Batch> =>
  chunksOf(plan, false, options);

/** The rows of a bound plan, as columns in memory. */
export async function executeTable(plan: Plan, { signal }: ExecuteOptions = {}): Promise<Table> {
  const [execution, type] = [new Execution(signal), rowType(plan)];
  try {
    await execution.giveTurn();
    const stages = await planStages(plan, { kind: "columns", type }, { signal, needsPartitions: true });
    const pieces = new StageRunner(stages, execution).piecesOf(stages.length - 1);
    return await tableOfPieces(pieces, type, partitionCount(plan), new StageScope(execution));
  } finally {
    execution.close();
  }
}
