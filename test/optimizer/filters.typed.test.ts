// biome-ignore-all lint/style/noNonNullAssertion: a wrong `!` is how a test comes to throw
import { col, count, opaque } from "clearset";
import { describe, expect, test } from "vitest";
import { people, planOf, stepsOf } from "./tables.typed.ts";

const DECODED = "DeserializeToObject";

describe("combining filters into the scan", () => {
  test("fires, for lambdas, columns and SQL alike", async () => {
    const chain = people
      .filter((x) => x.pay > 1)
      .filter(col("id").lt(2))
      .filter("name = 'a'");
    expect(await stepsOf(chain)).toEqual(['Scan [pay > 1, id < 2, name === "a"]']);
  });
  test("splits early returns into tests", async () => {
    const early = people.filter(({ pay, id }) => {
      if (pay <= 1) return false;
      return 2 > id;
    });
    expect(await stepsOf(early)).toEqual(["Scan [!(pay <= 1), id < 2]"]);
  });
  test("stops at a closure", async () => {
    const chain = people
      .filter((x) => x.pay > 1)
      .filter(opaque(() => true))
      .filter((x) => x.id < 2);
    expect(await stepsOf(chain)).toEqual([
      expect.stringMatching(/^Filter closure\(.*\) && \(id < 2\)$/),
      DECODED,
      "Scan [pay > 1]",
    ]);
  });
  test.each([
    ["a limit", people.limit(3), "Limit 3"],
    ["a sample", people.sample(0.5, 1), "Sample 0.5, seed 1"],
    ["a repartition", people.repartition(2), "Repartition 2"],
  ])("does not pass %s", async (_, input, step) => {
    expect((await stepsOf(input.filter((x) => x.pay > 1))).slice(0, 2)).toEqual(["Filter pay > 1", step]);
  });
});

describe("pushing a filter through a map", () => {
  test("gives the plan of the filter written first", async () => {
    const after = people.map((x) => ({ who: x.name, income: x.pay })).filter((x) => x.income > 1);
    const before = people.filter((x) => x.pay > 1).map((x) => ({ who: x.name, income: x.pay }));
    expect(await after.explain()).toBe(await before.explain());
    expect(await planOf(after)).toEqual(["Project [name AS who, pay AS income]", "Scan [pay > 1] <name,pay>"]);
  });
  test("does not pass a closure", async () => {
    const steps = await stepsOf(people.map(opaque((x) => x.pay)).filter((pay) => pay > 1));
    expect(steps).toEqual(["Filter row > 1", "SerializeFromObject", "Project", DECODED, "Scan []"]);
  });
});

describe("pushing a filter through a sort", () => {
  test("fires", async () => {
    expect(await stepsOf(people.orderBy("id").filter((x) => x.pay > 1))).toEqual(["Sort [id ASC]", "Scan [pay > 1]"]);
  });
  test("does not pass a top-k, or a key that is a closure", async () => {
    expect(
      (
        await stepsOf(
          people
            .orderBy("id")
            .limit(2)
            .filter((x) => x.pay > 1),
        )
      )[0],
    ).toBe("Filter pay > 1");
    expect((await stepsOf(people.orderBy(opaque((x) => x.id)).filter((x) => x.pay > 1)))[0]).toBe("Filter pay > 1");
  });
});

describe("pushing a filter through a union", () => {
  test("fires", async () => {
    expect(await stepsOf(people.union(people).filter((x) => x.pay > 1))).toEqual([
      "Union",
      "Scan [pay > 1]",
      "Scan [pay > 1]",
    ]);
  });
  test("does not copy a closure", async () => {
    expect((await stepsOf(people.union(people).filter(opaque(() => true)))).slice(1)).toEqual([
      DECODED,
      "Union",
      "Scan []",
      "Scan []",
    ]);
  });
});

describe("pushing a filter through grouping keys", () => {
  const byPay = people.groupByKey((x) => x.pay).agg({ size: count() });
  const GROUPED = "HashAggregate(keys=[pay AS key], functions=[count() AS size])";
  test("fires", async () => {
    expect(await stepsOf(byPay.filter((group) => group.key > 1))).toEqual([GROUPED, "Scan [pay > 1]"]);
  });
  test("leaves a test of an aggregate", async () => {
    expect(await stepsOf(byPay.filter((group) => group.size > 1))).toEqual(["Filter size > 1", GROUPED, "Scan []"]);
  });
  test("leaves a test that tells -0 from 0, which share a group", async () => {
    expect((await stepsOf(byPay.filter((group) => 1 / group.key > 0))).slice(1)).toEqual([GROUPED, "Scan []"]);
  });
});

describe("pushing a filter through distinct", () => {
  test("fires", async () => {
    expect(await stepsOf(people.distinct().filter((x) => x.id > 1))).toEqual(["Deduplicate [row]", "Scan [id > 1]"]);
  });
  test("does not when only some columns are compared", async () => {
    expect((await stepsOf(people.dropDuplicates("name").filter((x) => x.id > 1)))[0]).toBe("Filter id > 1");
  });
});

describe("ordering filters by cost", () => {
  test("puts the cheap test first, and a repeated one once", async () => {
    const chain = people.filter((x) => x.name.includes("a") && x.pay > 1).filter((x) => x.pay > 1);
    expect(await stepsOf(chain)).toEqual(['Scan [pay > 1, name.includes("a")]']);
  });
  test("keeps a test that can throw behind its guard", async () => {
    const chain = people.filter((x) => x.name.includes("a")).filter((x) => x.work!.floor > 1);
    expect(await stepsOf(chain)).toEqual(['Scan [name.includes("a"), work.floor > 1]']);
  });
});

describe("dropping a filter that is always true", () => {
  test("fires", async () => {
    const wanted = undefined as string | undefined;
    expect(await stepsOf(people.limit(1).filter((x) => !wanted || x.name === wanted))).toEqual([
      "Limit 1",
      "Scan [], PushedLimit: 1",
    ]);
  });
  test("keeps one that is always false", async () => {
    expect(await stepsOf(people.filter(() => false))).toEqual(["Scan [false]"]);
  });
});
