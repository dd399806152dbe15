import { type Dataset, dataset } from "clearset";
import { SparkRefusal } from "clearset/spark";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomPipelines } from "../lambdas/random/index.ts";
import { pipeline } from "../pipelines/arbitraries.ts";
import { ENDINGS, type Item, STEPS } from "../pipelines/steps.typed.ts";
import { compareOnSpark } from "./support/compare.ts";
import { openSession } from "./support/session.ts";

const seed = Number(process.env.SPARK_SEED ?? 1);
const spark = await openSession();

describe("random lambdas", async () => {
  const { pipelines, rows, encoder } = randomPipelines(seed, Number(process.env.SPARK_LAMBDAS ?? 60), {
    closures: false,
    isLocal: false,
  });
  const cached = await spark.dataset(rows, encoder).cache();
  let ran = 0;

  test.concurrent.for(pipelines.map((each, index) => [index, each]))(
    "%i gives JavaScript's answer, or is refused",
    async ([, { query, source }]) => {
      const outcome = await compareOnSpark(query, rows, cached, { triesBadRows: false }).catch((error) => {
        throw new Error(source, { cause: error });
      });
      if (outcome === "ran") ran++;
      else if (process.env.CLEARSET_DEBUG) console.log(outcome);
    },
  );

  test("most of them run", () => {
    expect(ran / pipelines.length).toBeGreaterThan(0.5);
  });
});

const CLOSURES = ["closureFilter", "closureMap", "mapGroups"];
const LOSES_ORDER = /join|repartition/i;

/** Only equal rows tie. */
function inOneOrder(items: Dataset<Item>) {
  return items.orderBy((x) => [x.id, x.score, 1 / x.score, x.name, x.note, x.rank, x.tags, x.place]);
}

function run({ steps, ending }, items: Dataset<Item>, other: Dataset<Item>) {
  const last = steps.reduce((current, [name, n]) => {
    const next = STEPS[name].run(current, n, other) as Dataset<Item>;
    return LOSES_ORDER.test(name) ? inOneOrder(next) : next;
  }, items);
  return ENDINGS[ending](last);
}

describe("random pipelines", () => {
  // Each step leads one pipeline, so that none is left to chance.
  const names = Object.keys(STEPS);
  const samples = fc.sample(
    pipeline.filter(({ rows }) => rows.length > 8),
    { seed, numRuns: names.length },
  );
  const cases = samples.map((sample, index) => {
    const others = sample.steps.filter(([name]) => !CLOSURES.includes(name)).slice(0, 2);
    const steps = [[names[index], 2], ...others];
    return [steps.map(([name]) => name).join(", "), { ...sample, steps }] as const;
  });

  test.concurrent.for(cases)("%s", async ([, generated]) => {
    const { rows, others } = generated;
    const actual = run(generated, spark.dataset<Item>(rows), spark.dataset<Item>(others));
    const outcome = await actual.catch((error) => error);
    if (outcome instanceof SparkRefusal) expect(outcome.message).toContain("stays on the calling thread");
    else expect(outcome).toEqual(await run(generated, dataset<Item>(rows), dataset<Item>(others)));
  });
});
