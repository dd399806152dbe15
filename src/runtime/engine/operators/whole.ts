import type { DataType } from "../../schema/types.ts";
import { use } from "../../usage.ts";
import type { Batch } from "../../vector/batch.ts";
import { release } from "../../vector/buffers.ts";
import { type ConcatJob, planConcat } from "../exchange/concat-job.ts";
import { rowsIn } from "../exchange/slices.ts";
import type { StageScope } from "../scope.ts";
import { isLarge } from "../tasks/run-fragment.ts";
import { resultsOf } from "../tasks/scheduler.ts";

/** Some rows as one batch. Unless it is to last, it is valid until the scope ends. */
export async function asOneBatch(options: Omit<ConcatJob, "kind">, type: DataType, scope: StageScope): Promise<Batch> {
  const { slices, isLasting, addsAbsent } = options;
  const [{ chunk, from, to } = { chunk: undefined, from: 0, to: 0 }] = slices;
  if (slices.length === 1 && chunk && "vector" in chunk && to - from === chunk.length && !isLasting && !addsAbsent) {
    if (chunk.byteSize === 0) use("build in place");
    return { length: chunk.length, vector: chunk.vector };
  }
  const job = { ...options, kind: "concat" } as const;
  const [tasks, assemble] = planConcat(job, type);
  const results = await resultsOf(job, tasks, isLarge(rowsIn(slices), tasks.length / 2), scope.execution);
  scope.onEnd(() => results.flatMap(({ leases }) => leases).forEach(release));
  return assemble(results);
}
