import { aggregator, avg, col, configure, dataset, desc, Encoders, max, range, read, sum } from "clearset";
import { afterEach, describe, expect, test } from "vitest";
import { settings } from "../../src/runtime/settings.ts";
import { vegaFile } from "./fixtures.ts";

const { double, string, struct } = Encoders;
const rows = [
  { word: "a", n: 1 },
  { word: "b", n: 2 },
  { word: "a", n: 3 },
];
const words = dataset(rows, struct({ word: string, n: double }));
const byWord = words.groupByKey((row) => row.word, string);
const steps = { zero: () => 0, reduce: (total, row) => total + row.n, merge: (a, b) => a + b, finish: String };

test("lambdas stay closures, and the plan says so", async () => {
  const kept = words.filter((row) => row.n > 1).orderBy(desc((row) => row.n));
  expect(await kept.collect()).toEqual([rows[2], rows[1]]);
  expect(await kept.explain()).toContain("DeserializeToObject");
  expect(await words.joinWith(words, (a, b) => a.n < b.n).count()).toBe(3);
  expect(await range(4).reduce((a, b) => a + b)).toBe(6);
});

test("an explicit encoder works everywhere", async () => {
  expect(await words.map((row) => row.n * 2, double).collect()).toEqual([2, 4, 6]);
  expect(await words.flatMap((row) => [row.word, "-"], string).count()).toBe(6);
  expect(await words.mapPartitions((all) => [[...all].length], double).collect()).toEqual([3]);
  expect(await words.as(struct({ n: double })).first()).toEqual({ n: 1 });
  expect(await byWord.mapGroups((word) => word, string).collect()).toEqual(["a", "b"]);
  expect(await byWord.flatMapGroups((word) => [word, word], string).count()).toBe(4);
  expect(await byWord.cogroup(byWord, (word) => [word], string).count()).toBe(2);
  expect(
    await byWord
      .mapValues((row) => row.n, double)
      .agg(sum("value"))
      .first(),
  ).toEqual(["a", 4]);
  expect(
    await byWord
      .agg(
        max((row) => row.n, double),
        aggregator(steps, double, string),
      )
      .first(),
  ).toEqual(["a", 3, "4"]);
  const airports = read.csv(vegaFile("airports.csv"), { encoder: struct({ iata: string }) });
  expect(await airports.first()).toEqual({ iata: "00M" });
});

test("sums, averages and columns need no encoder", async () => {
  expect(await byWord.agg({ mean: avg((row) => row.n), top: max(col("n").as()) }).first()).toEqual({
    key: "a",
    mean: 2,
    top: 3,
  });
});

test.each(
  Object.entries({
    dataset: () => dataset(rows),
    map: () => words.map((row) => row.n),
    flatMap: () => words.flatMap(() => []),
    mapPartitions: () => words.mapPartitions((all) => all),
    as: () => words.as(),
    groupByKey: () => words.groupByKey((row) => row.n),
    mapGroups: () => byWord.mapGroups((word) => word),
    flatMapGroups: () => byWord.flatMapGroups(() => []),
    mapValues: () => byWord.mapValues((row) => row.n),
    cogroup: () => byWord.cogroup(byWord, () => []),
    max: () => max((row) => row.n),
    aggregator: () => aggregator(steps),
  }),
)("%s says how to set the compiler up", (name, call) => {
  expect(call).toThrow(new RegExp(`^${name}.* needs the clearset compiler.*clearset run`));
});

test("arguments that TypeScript would refuse get a clear error", async () => {
  expect(() => words.filter(true)).toThrow("filter takes a function, a column or a SQL string");
  expect(() => words.map("n", double)).toThrow('map takes a function, but got "n"');
  expect(() => words.select((row) => row.n)).toThrow("For a function, use map");
  expect(() => words.union(rows)).toThrow("union takes a Dataset");
  expect(() => words.union(words.cache())).toThrow("Await the promise first");
  expect(() => words.reduceByKey((a) => a)).toThrow("reduceByKey needs rows of type [K, V]");
  expect(() => words.agg({ n: 1 })).toThrow('"n" is not an aggregate');
  expect(() => words.filter(col("n").eq({}))).toThrow("but got an object");
  expect(() => dataset(5, double)).toThrow("dataset takes an array");
  expect(() => read.csv([])).toThrow("read.csv takes a path");
  await expect(range(3).reduce((a, b) => a + b, 10)).rejects.toThrow("Expected options such as { signal }, but got 10");
});

describe("configure", () => {
  afterEach(() => configure({ threads: undefined, memoryLimit: undefined, progress: undefined }));

  test("changes only what it is given", () => {
    configure({ threads: 1, memoryLimit: "1.5 GB" });
    configure({ progress: false });
    expect(settings).toEqual({ threads: 1, memoryLimit: 1.5 * 2 ** 30, progress: false });
    configure({ threads: undefined, memoryLimit: "64m" });
    expect(settings).toEqual({ memoryLimit: 64 * 2 ** 20, progress: false });
  });

  test("changes nothing when one setting is wrong", () => {
    expect(() => configure({ threads: 2, memoryLimit: "lots" })).toThrow('such as "512MB", but got "lots"');
    expect(() => configure({ threads: 0 })).toThrow("at least 1");
    expect(() => configure({ thread: 2 })).toThrow('Did you mean "threads"?');
    expect(settings).toEqual({ progress: true });
  });
});
