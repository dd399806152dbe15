import { dataset } from "clearset";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkPlan } from "../engine/plan-checker.ts";
import { tuned } from "../support/tuned.ts";
import { pipeline, runPipeline } from "./arbitraries.ts";
import { Plain } from "./plain.ts";
import type { Item } from "./steps.typed.ts";

const MODES = {
  optimized: { threads: 1 },
  "not optimized": { threads: 1, optimize: false },
  "in tiny batches": { threads: 1, batchRows: 3 },
  "on workers": { threads: 3, batchRows: 3, callerWorks: false },
  spilling: { threads: 1, batchRows: 5, memoryLimit: 1 },
  "spilling on workers": { threads: 2, batchRows: 3, memoryLimit: 600, callerWorks: false },
};

const numRuns = Number(process.env.PIPELINE_RUNS ?? 120);
const seed = Number(process.env.PIPELINE_SEED ?? 5);

test.each(Object.entries(MODES))("random pipelines give what arrays give, %s", async (_, mode) => {
  const agrees = fc.asyncProperty(pipeline, async (generated) => {
    const { rows, others } = generated;
    const expected = await runPipeline(generated, new Plain(rows), new Plain(others), true);
    const actual = await tuned({ ...mode, checkPlan }, () =>
      runPipeline(generated, dataset<Item>(rows), dataset<Item>(others)),
    );
    expect(actual).toEqual(expected);
  });
  await fc.assert(agrees, { seed, numRuns });
});
