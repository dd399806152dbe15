import { desc } from "clearset";
import { describe, expect, test } from "vitest";
import { people, stepsOf } from "./tables.typed.ts";

describe("pushing a limit", () => {
  test("passes a map and another limit, and reaches the scan", async () => {
    const first = people
      .filter((x) => x.pay > 1)
      .limit(9)
      .map((x) => x.name)
      .limit(5);
    expect(await stepsOf(first)).toEqual(["Project", "Limit 5", "Scan [pay > 1], PushedLimit: 5"]);
  });
  test("reaches each input of a union", async () => {
    const input = ["Limit 5", "Scan [], PushedLimit: 5"];
    expect(await stepsOf(people.union(people).limit(5))).toEqual(["Limit 5", "Union", ...input, ...input]);
  });
  test("stays above a step that changes the number of rows", async () => {
    expect(await stepsOf(people.flatMap((x) => [x.id, x.id]).limit(5))).toEqual([
      "Limit 5",
      "Generate [id, id]",
      "Scan []",
    ]);
    expect(await stepsOf(people.distinct().limit(5))).toEqual(["Limit 5", "Deduplicate [row]", "Scan []"]);
  });
});

describe("top-k", () => {
  test("replaces a sort and a limit, even with a map between", async () => {
    const best = people
      .orderBy(desc("pay"))
      .map((x) => x.name)
      .limit(3);
    expect(await stepsOf(best)).toEqual(["Project", "TakeOrdered(limit=3, orderBy=[pay DESC])", "Scan []"]);
  });
  test("is not used when the limit comes first", async () => {
    expect(await stepsOf(people.limit(3).orderBy("pay"))).toEqual([
      "Sort [pay ASC]",
      "Limit 3",
      "Scan [], PushedLimit: 3",
    ]);
  });
});
