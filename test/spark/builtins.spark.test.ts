import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { planOf } from "../../src/runtime/api/dataset/dataset.ts";
import { allNodes } from "../../src/runtime/expression/traverse.ts";
import { bindPlan } from "../../src/runtime/plan/bind.ts";
import { inputsOf } from "../../src/runtime/plan/inputs.ts";
import { expressionsOf } from "../../src/runtime/plan/traverse.ts";
import { TRANSLATIONS } from "../../src/runtime/spark/expression/builtins/index.ts";
import { compile } from "../lambdas/compile.ts";
import { compareOnSpark } from "./support/compare.ts";
import { openSession } from "./support/session.ts";

// A zone with summer time, and unlike the server's.
process.env.TZ = "America/New_York";

const source = readFileSync(new URL("data/builtins.ts", import.meta.url), "utf8");
const { rows, encoder, lifted, refused } = compile({ "builtins.ts": source }).load("builtins.ts");
const spark = await openSession();
const cached = await spark.dataset(rows, encoder).cache();

describe("gives JavaScript's answer", () => {
  test.concurrent.for(Object.keys(lifted))("%s", async (name) => {
    expect(await compareOnSpark(lifted[name], rows, cached)).toBe("ran");
  });
});

test.concurrent.for(Object.keys(refused))("runs in Node what SQL cannot say: %s", async (name) => {
  expect(await compareOnSpark(refused[name], rows, cached)).toBe("ran");
});

const sqlOnly = await openSession({ ship: false });

test.for(Object.keys(refused))("without shipping, refuses by name: %s", async (name) => {
  const { message } = await refused[name](sqlOnly.dataset(rows, encoder))
    .collect()
    .catch((error) => error);
  expect(message).toMatch(/^builtins\.ts:\d+:\d+: Spark cannot run .*ds\.local\(\)/);
  expect(message).toContain(name);
});

test("the cases cover every built-in of JavaScript's", () => {
  const namesIn = (plan) => [
    ...expressionsOf(plan).flatMap((expr) => allNodes(expr).map((node) => node.kind === "call" && node.name)),
    ...inputsOf(plan).flatMap(namesIn),
  ];
  const used = (cases) => new Set(Object.values(cases).flatMap((query) => namesIn(bindPlan(planOf(query(cached))))));
  const [run, declined] = [used(lifted), used(refused)];
  const untested = Object.entries(TRANSLATIONS).filter(
    ([name, translation]) =>
      !/^(sql|time)\./.test(name) && !(typeof translation === "function" ? run : declined).has(name),
  );
  expect(untested.map(([name]) => name)).toEqual([]);
});
