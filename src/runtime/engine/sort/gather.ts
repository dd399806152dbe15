import { Code } from "../../codegen/code.ts";
import type { TypedArray } from "../../vector/arrays.ts";
import type { Runner, TaskResult } from "../schedule/task.ts";

/** Copies columns' arrays in another order. */
export interface GatherJob {
  readonly kind: "gather";
  readonly order: Int32Array;
  readonly arrays: readonly (readonly [source: TypedArray, target: TypedArray])[];
}

export interface GatherTask {
  readonly array: number;
  readonly from: number;
  readonly to: number;
}

const AT_ONCE = /* @__PURE__ */ Array.from({ length: 12 }, (_, offset) => offset);

export class Gatherer implements Runner<GatherTask> {
  private readonly job: GatherJob;

  constructor(job: GatherJob) {
    this.job = job;
  }

  run({ array, from, to }: GatherTask): TaskResult {
    const [source, target] = this.job.arrays[array];
    // A loop for each kind of array, since one loop for all would check the kind at every row.
    const code = new Code(`gather${source[Symbol.toStringTag]}`, "source, target, order, from, to");
    // Loads that come before any store overlap.
    code.block(`for (; from + ${AT_ONCE.length} <= to; from += ${AT_ONCE.length})`, () => {
      const loaded = AT_ONCE.map((offset) => code.constant(`source[order[from + ${offset}]]`));
      for (const offset of AT_ONCE) code.line(`target[from + ${offset}] = ${loaded[offset]};`);
    });
    code.line("for (; from < to; from++) target[from] = source[order[from]];");
    code.compile()(code.values, source, target, this.job.order, from, to);
    return { batches: [] };
  }

  close(): void {}
}
