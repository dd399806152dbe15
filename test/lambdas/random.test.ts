import { expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { randomPipelines } from "./random/index.ts";
import { checkNothingIsLost, compareResults, compareTrees, partitionRows } from "./reference.ts";

const LAMBDAS_PER_SEED = Number(process.env.LAMBDA_COUNT ?? 250);

// LAMBDA_SEEDS=1-100 LAMBDA_COUNT=1000 runs 100,000 lambdas.
const [first, last = first] = (process.env.LAMBDA_SEEDS ?? "1").split("-").map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The pipelines take turns at these. */
const ENGINES = [{}, { threads: 1, batchRows: 5 }, { threads: 2, batchRows: 4, callerWorks: false }];

/** TypeScript's remarks that an operand is always truthy, falsy or nullish, or never nullish. */
const CONSTANT_TESTS = [2869, 2871, 2872, 2873];

test.each(seeds)("random pipelines give what array methods give, with seed %i", async (seed) => {
  const { pipelines, rows, encoder, calls, program } = randomPipelines(seed, LAMBDAS_PER_SEED);
  const { diagnostics, lambdas } = program.results["random.ts"];
  const failures = [
    ...program.typeErrors("random.ts").filter(({ code }) => !CONSTANT_TESTS.includes(code)),
    // Nothing but a call of `spy` may fall back.
    ...diagnostics.filter(({ message }) => !message.includes("in `spy`")),
  ].map(({ line, message }) => `Line ${line}: ${message}`);

  for (const [index, { query, source }] of pipelines.entries()) {
    try {
      compareTrees(query, rows, encoder, calls);
      const { good } = partitionRows(query, rows, encoder);
      checkNothingIsLost(query, rows, encoder);
      await tuned(ENGINES[index % ENGINES.length], () => compareResults(query, good, encoder, calls));
    } catch (error) {
      failures.push(`${source}\n${error.stack}`);
    }
  }
  expect(lambdas.length).toBeGreaterThanOrEqual(LAMBDAS_PER_SEED);
  if (failures.length > 0) expect.fail(failures.sort((a, b) => a.length - b.length).join("\n\n"));
});
