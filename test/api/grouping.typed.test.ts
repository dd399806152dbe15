import {
  aggregator,
  avg,
  col,
  collectList,
  count,
  countDistinct,
  dataset,
  type Int,
  max,
  min,
  opaque,
  stddev,
  sum,
  year,
} from "clearset";
import { describe, expect, test } from "vitest";
import { PEOPLE, type Person } from "./fixtures.ts";

const people = dataset<Person>(PEOPLE);
const nobody = dataset<Person>([]);
const byTeam = people.groupByKey((p) => p.team);
const noGroups = nobody.groupByKey((p) => p.team);

describe("aggregates skip nulls", () => {
  const expected = [
    { key: "red", sum: 10, avg: 5, min: 0, max: 10, stddev: expect.closeTo(Math.sqrt(50)), distinct: 2, list: [10, 0] },
    { key: "blue", sum: null, avg: null, min: null, max: null, stddev: null, distinct: 0, list: [] },
  ];

  test.each(["bonus", col("bonus").plus(0)] as "bonus"[])("of a name or a column (%#)", async (input) => {
    const result = byTeam.agg({
      sum: sum(input),
      avg: avg(input),
      min: min(input),
      max: max(input),
      stddev: stddev(input),
      distinct: countDistinct(input),
      list: collectList(input),
    });
    expect(await result.collect()).toEqual(expected);
  });

  test("of a lambda", async () => {
    const result = byTeam.agg({
      sum: sum((p) => p.bonus),
      avg: avg((p) => p.bonus),
      min: min((p) => p.bonus),
      max: max((p) => p.bonus),
      stddev: stddev((p) => p.bonus),
      distinct: countDistinct((p) => p.bonus),
      list: collectList((p) => p.bonus),
    });
    expect(await result.collect()).toEqual(expected);
  });
});

describe("aggregates", () => {
  test("take strings, dates, bigints and nested values", async () => {
    const totals = people.agg({
      first: min("nickname"),
      last: max((p) => p.born),
      big: sum((p) => BigInt(p.id) * 2n ** 55n),
      mean: avg((p) => BigInt(p.id)),
      homes: countDistinct("home"),
      cities: collectList("home.city"),
    });
    expect(await totals.collect()).toEqual([
      {
        first: "A",
        last: new Date("2000-02-29"),
        big: 10n * 2n ** 55n,
        mean: 2.5,
        homes: 2,
        cities: ["Oslo", "Rome", "Oslo"],
      },
    ]);
  });

  test("of no rows give one row, and no groups", async () => {
    const spec = { n: count(), sum: sum("pay"), avg: avg("pay"), top: max("name"), all: collectList("id") };
    expect(await nobody.agg(spec).collect()).toEqual([{ n: 0, sum: null, avg: null, top: null, all: [] }]);
    expect(await noGroups.agg(spec).collect()).toEqual([]);
    expect(await nobody.groupBy("team").agg(spec).collect()).toEqual([]);
  });

  test("are nullable only where they can be null", () => {
    const { fields } = byTeam.agg({ a: avg("pay"), b: avg("bonus"), c: max((p) => p.id), d: stddev("pay") }).schema;
    expect(fields.map(({ type, nullable }) => type + (nullable ? "?" : ""))).toEqual([
      "string",
      "double",
      "double?",
      "int",
      "double?",
    ]);
  });

  test("take a lambda on a DataFrame", async () => {
    expect(
      await people
        .toDF()
        .agg({ total: sum((row) => row.bonus) })
        .first(),
    ).toEqual({ total: 10 });
  });

  test("give one plan for a name, a column and a lambda", async () => {
    const plan = await byTeam.agg({ pay: avg("pay") }).explain();
    expect(await byTeam.agg({ pay: avg(col("pay")) }).explain()).toBe(plan);
    expect(await byTeam.agg({ pay: avg((p) => p.pay) }).explain()).toBe(plan);
  });

  test("say what is wrong", () => {
    expect(() => people.toDF().agg({ a: avg("name") })).toThrow("avg needs a number, but got name (string)");
    expect(() => byTeam.agg({ key: count() })).toThrow('more than one column called "key"');
    expect(() => people.agg({})).toThrow("agg needs named aggregates");
  });
});

// biome-ignore format: tables
describe("groupByKey", () => {
  test("agg of a list gives tuples", async () => {
    expect(await byTeam.agg(count(), sum((p) => p.pay)).collect()).toEqual([["red", 2, 160], ["blue", 2, 100]]);
    expect(await byTeam.agg(max("name")).collect()).toEqual([["red", "Cy"], ["blue", "Di"]]);
  });

  test("keys can be null, nested and compound", async () => {
    expect(await people.groupByKey((p) => p.home).count().collect()).toEqual([[PEOPLE[0].home, 2], [null, 1], [PEOPLE[2].home, 1]]);
    expect(await people.groupByKey((p) => p.nickname).keys().collect()).toEqual(["A", undefined, "D"]);
    const compound = people.groupByKey((p) => ({ pay: p.pay, when: [p.born, p.bonus] as const }));
    expect((await compound.count().collect())[1]).toEqual([{ pay: 50, when: [PEOPLE[1].born, null] }, 2]);
    const odd = dataset([Number.NaN, 0, -0, Number.NaN]).groupByKey((n) => n);
    expect(await odd.count().collect()).toEqual([[Number.NaN, 2], [0, 2]]);
  });

  test("reduceGroups combines in input order", async () => {
    expect(await byTeam.reduceGroups((a, b) => (b.pay < a.pay ? b : a)).collect()).toEqual([["red", PEOPLE[2]], ["blue", PEOPLE[1]]]);
    const bonuses = byTeam.mapValues((p) => p.bonus).reduceGroups((a, b) => a ?? b);
    expect(await bonuses.collect()).toEqual([["red", 10], ["blue", null]]);
  });

  test("mapValues calls a closure once a row", async () => {
    let calls = 0;
    const numbered = byTeam.mapValues(opaque(() => ++calls)).agg(sum("value"), max((n) => n));
    expect(await numbered.collect()).toEqual([["red", 4, 3], ["blue", 6, 4]]);
    expect(calls).toBe(4);
  });

  test("mapGroups and flatMapGroups see each group's rows in order", async () => {
    const names = byTeam.mapGroups((team, rows) => `${team}: ${Array.from(rows, (p) => p.name)}`);
    expect(await names.collect()).toEqual(["red: Ada,Cy", "blue: Bo,Di"]);
    expect(await names.explain()).toMatch(/grouping\.typed\.test\.ts:\d+/);
    const reversed = people.groupByKey((p) => p.home).mapValues((p) => p.id).flatMapGroups((_, ids) => [...ids].reverse());
    expect(await reversed.collect()).toEqual([4, 1, 2, 3]);
  });

  test("cogroup sees the keys of either side", async () => {
    const floors = people.groupByKey((p) => p.id).mapValues((p) => p.name);
    const others = dataset([4, 4.5, 4]).groupByKey((n) => n);
    const sizes = floors.cogroup(others, (key, names, numbers) => (key > 2 ? [`${key}:${[...names]}:${[...numbers]}`] : []));
    expect(await sizes.collect()).toEqual(["3:Cy:", "4:Di:4,4", "4.5::4.5"]);
  });

  test("no rows give no groups", async () => {
    const results = [
      noGroups.count(), noGroups.keys(), noGroups.reduceGroups((a) => a), noGroups.mapGroups((key) => key),
      noGroups.flatMapGroups((key) => [key]), noGroups.cogroup(noGroups, (key) => [key]),
    ];
    for (const result of results) expect(await result.collect()).toEqual([]);
  });
});

test("groupBy gives flat rows", async () => {
  const grouped = people.groupBy("team", year("born").alias("year"), "bonus");
  expect((await grouped.agg({ pay: sum((p) => p.pay) }).collect())[1]).toEqual({
    team: "blue",
    year: 1985,
    bonus: null,
    pay: 100,
  });
  expect(await people.groupBy("nickname").count().take(2)).toEqual([
    { nickname: "A", count: 1 },
    { nickname: undefined, count: 2 },
  ]);
});

describe("reduceByKey", () => {
  test("takes compound keys", async () => {
    const pairs = people.map((p): [[string, number], string] => [[p.team, p.pay], p.name]);
    expect((await pairs.reduceByKey((a, b) => a + b).collect())[1]).toEqual([["blue", 50], "BoDi"]);
    expect(
      await pairs
        .limit(0)
        .reduceByKey((a) => a)
        .collect(),
    ).toEqual([]);
  });

  test("counts words", async () => {
    const ones = people.flatMap((p) => p.tags).map((tag) => [tag, 1] as const);
    expect(Object.fromEntries(await ones.reduceByKey((a, b) => a + b).collect())).toEqual({ x: 1, y: 2, z: 1 });
  });

  test("sums Ints past their range", async () => {
    const most = 2 ** 31 - 1;
    const pairs = dataset<[string, Int]>(Array(2).fill(["a", most]));
    expect(await pairs.reduceByKey((a, b) => a + b).collect()).toEqual([["a", most * 2]]);
  });
});

describe("aggregator", () => {
  const tags = aggregator<Person, Set<string>, string>({
    zero: () => new Set(),
    reduce(seen, person) {
      for (const tag of person.tags) seen.add(tag);
      return seen;
    },
    merge: (earlier, later) => new Set([...earlier, ...later]),
    finish: (seen) => [...seen].join(),
  });

  test("may change its buffer, which each group has to itself", async () => {
    expect(await byTeam.agg({ tags, n: count() }).collect()).toEqual([
      { key: "red", tags: "x,y", n: 2 },
      { key: "blue", tags: "z", n: 2 },
    ]);
  });

  test("finishes its zero where there are no rows", async () => {
    expect(await nobody.agg({ tags }).collect()).toEqual([{ tags: "" }]);
  });

  test("decodes nothing when its functions lift", async () => {
    const mean = aggregator<Person, [number, number], number>({
      zero: () => [0, 0],
      reduce: ([total, n], person) => [total + person.pay, n + 1],
      merge: (a, b) => [a[0] + b[0], a[1] + b[1]],
      finish: ([total, n]) => total / n,
    });
    expect(await byTeam.agg(mean).first()).toEqual(["red", 80]);
    expect(await byTeam.agg(mean).explain()).not.toContain("DeserializeToObject");
  });
});
