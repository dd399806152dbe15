import { asc, col, dataset, desc, type Int, lit, range, upper } from "clearset";
import { describe, expect, test } from "vitest";
import { ids, PEOPLE, type Person, Point, SHAPES, type Shape } from "./fixtures.ts";

const people = dataset<Person>(PEOPLE);
const nobody = dataset<Person>([]);
const shapes = dataset<Shape>(SHAPES);

describe("creating", () => {
  test("dataset checks and copies its rows at once", async () => {
    const rows = [{ list: [1] }];
    const copy = dataset(rows);
    rows[0].list.push(2);
    expect(await copy.collect()).toEqual([{ list: [1] }]);
    expect(await dataset(new Set(["a", "b"])).collect()).toEqual(["a", "b"]);
    expect(() => dataset<{ age: Int }>([{ age: 1.5 }])).toThrow(/age/);
  });

  test("range leaves out its end", async () => {
    expect(await range(-1, 3).collect()).toEqual([-1, 0, 1, 2]);
    expect(await range(2).collect()).toEqual([0, 1]);
    expect(await range(3, 1).collect()).toEqual([]);
    expect(() => range(0, 1.5)).toThrow("range takes a whole number, but got 1.5");
  });
});

describe("functions", () => {
  test("filter goes by truthiness", async () => {
    expect(await ids(people.filter((p) => p.bonus))).toEqual([1]);
    expect(await ids(people.filter((p) => p.home?.city === "Oslo"))).toEqual([1, 4]);
    expect(await ids(nobody.filter((p) => p.bonus))).toEqual([]);
  });

  test("a type guard narrows", async () => {
    const circles = shapes.filter((shape) => shape.kind === "circle");
    expect(await circles.map((circle) => circle.radius * 2).collect()).toEqual([2]);
  });

  test("map gives values of any type", async () => {
    expect(await people.map((p) => p.nickname).collect()).toEqual(["A", undefined, undefined, "D"]);
    expect(await people.map((p) => p.home).collect()).toEqual(PEOPLE.map((p) => p.home));
    expect((await people.map((p) => new Point(p.id * 3, 4)).first()).norm()).toBe(5);
    expect(await nobody.map((p) => p.name).collect()).toEqual([]);
  });

  test("flatMap takes any iterable", async () => {
    expect(await people.flatMap((p) => p.tags).collect()).toEqual(["x", "y", "y", "z"]);
    const both = range(2).flatMap(function* (n) {
      yield n;
      yield null;
    });
    expect(await both.collect()).toEqual([0, null, 1, null]);
    expect(await nobody.flatMap((p) => p.tags).collect()).toEqual([]);
  });

  test("mapPartitions sees each partition once", async () => {
    const parts = range(10).repartition(4);
    const seen = await parts.mapPartitions((rows) => [[...rows]]).collect();
    expect(seen).toHaveLength(4);
    expect(seen.flat()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    for (const [most, expected] of [
      [2, 2],
      [9, 4],
    ]) {
      expect(
        await parts
          .coalesce(most)
          .mapPartitions(() => [1])
          .count(),
      ).toBe(expected);
    }
    expect(
      await nobody
        .repartition(2)
        .mapPartitions((rows) => [[...rows].length])
        .collect(),
    ).toEqual([0, 0]);
    expect(() => parts.repartition(0)).toThrow("at least 1");
  });
});

describe("columns", () => {
  test("select takes names, paths and columns", async () => {
    const selected = people.select("nickname", "home.city", upper(col("name")).alias("loud"));
    expect(await selected.take(2)).toStrictEqual([
      { nickname: "A", city: "Oslo", loud: "ADA" },
      { city: null, loud: "BO" },
    ]);
    expect(await range(1).select("*", lit("a").alias("b")).collect()).toEqual([{ value: 0, b: "a" }]);
    expect(await nobody.select("id").collect()).toEqual([]);
    expect(() => people.select("id", col("pay").alias("id"))).toThrow('more than one column called "id"');
  });

  test("withColumn adds at the end, or replaces in place", async () => {
    const changed = people.select("id", "bonus").withColumn("more", col("bonus").plus(1)).withColumn("id", lit("x"));
    expect(JSON.stringify(await changed.take(2))).toBe(
      '[{"id":"x","bonus":10,"more":11},{"id":"x","bonus":null,"more":null}]',
    );
  });

  test("withColumnRenamed and drop keep the order", async () => {
    const small = people.drop("born", "home", "tags", "nickname", "bonus").withColumnRenamed("name", "__proto__");
    expect(JSON.stringify(await small.first())).toBe('{"id":1,"__proto__":"Ada","team":"red","pay":90}');
    expect(() => people.withColumnRenamed("name", "team")).toThrow('"team"');
    expect(() => people.toDF().drop("nam")).toThrow('Did you mean "name"?');
    expect(await range(2).drop("value").collect()).toEqual([{}, {}]);
  });

  test("a column without an alias is named after its expression", () => {
    expect(people.select(col("bonus").plus(1)).schema.fields[0].name).toBe("bonus + 1");
  });

  test("a field that a row lacks is not inherited", async () => {
    type Odd = { tag: "a" } | { tag: "b"; valueOf: bigint };
    const union = dataset<Odd>([{ tag: "a" }, { tag: "b", valueOf: 1n }]).toDF();
    expect((await union.collect()).map((row) => row.valueOf)).toEqual([null, 1n]);
    const optional = dataset<{ id: Int; toString?: string }>(JSON.parse('[{"id":1}]')).toDF();
    expect(await optional.filter(col("toString").isNull()).withColumn("id", lit(2)).collect()).toEqual([{ id: 2 }]);
  });

  test("rows that are no plain object have columns too", async () => {
    const pairs = dataset<[string, number]>([["a", 1]]);
    expect(await pairs.filter(col("_2").gt(0)).toDF().collect()).toEqual([{ _1: "a", _2: 1 }]);
    expect(await pairs.toDF("word", "n").collect()).toEqual([{ word: "a", n: 1 }]);
    expect(
      await dataset([new Point(1, 2)])
        .toDF()
        .collect(),
    ).toStrictEqual([{ x: 1, y: 2 }]);
    expect(await shapes.select("kind", "radius").take(2)).toEqual([
      { kind: "circle", radius: 1 },
      { kind: "square", radius: null },
    ]);
    expect(await shapes.filter(col("side").gt(2)).collect()).toEqual([SHAPES[2]]);
  });
});

describe("order and size", () => {
  test("orderBy takes keys of every kind, and is stable", async () => {
    expect(await ids(people.orderBy("pay"))).toEqual([2, 4, 3, 1]);
    expect(await ids(people.orderBy(desc("team"), (p) => p.pay))).toEqual([3, 1, 2, 4]);
    expect(
      await ids(
        people.sort(
          asc(col("born")),
          desc((p) => p.name),
        ),
      ),
    ).toEqual([4, 2, 1, 3]);
    expect(await ids(people.orderBy(col("pay").asc(), col("id").desc()))).toEqual([4, 2, 3, 1]);
    expect(await ids(people.orderBy((p) => [p.team, -p.id]))).toEqual([4, 2, 3, 1]);
    expect(await ids(nobody.orderBy("pay"))).toEqual([]);
  });

  test("nulls come first and NaN last", async () => {
    const numbers = dataset([1, Number.NaN, null, -1]);
    expect(await numbers.orderBy().collect()).toEqual([null, -1, 1, Number.NaN]);
    expect(await numbers.orderBy(desc("value")).collect()).toEqual([Number.NaN, 1, -1, null]);
    expect(await ids(people.orderBy("home.city"))).toEqual([2, 1, 4, 3]);
  });

  test("limit", async () => {
    expect(await ids(people.limit(2))).toEqual([1, 2]);
    expect(await ids(people.limit(0))).toEqual([]);
    expect(await ids(nobody.limit(2))).toEqual([]);
    expect(() => people.limit(-1)).toThrow("limit takes a whole number of at least 0");
  });

  test("sample keeps about its fraction, and the same rows each time", async () => {
    const kept = await range(10_000).sample(0.1, 7).collect();
    expect(Math.abs(kept.length - 1000)).toBeLessThan(150);
    expect(await range(10_000).sample(0.1, 7).collect()).toEqual(kept);
    expect(await range(10_000).sample(0.1, 8).collect()).not.toEqual(kept);
    const unseeded = range(100).sample(0.5);
    expect(await unseeded.collect()).toEqual(await unseeded.collect());
    expect([await people.sample(0).count(), await people.sample(1).count(), await nobody.sample(1).count()]).toEqual([
      0, 4, 0,
    ]);
    expect(() => people.sample(2)).toThrow("from 0 to 1");
  });

  test("cache runs the query once", async () => {
    let calls = 0;
    const cached = await people.filter(() => ++calls > 0).cache();
    expect(await cached.collect()).toStrictEqual(PEOPLE);
    expect([await cached.count(), calls]).toEqual([4, 4]);
    expect(await (await nobody.cache()).collect()).toEqual([]);
  });
});

describe("sets", () => {
  const odd = dataset([Number.NaN, 0, null, -0, Number.NaN, null, 1]);

  test("distinct compares by value", async () => {
    expect(await odd.distinct().collect()).toEqual([Number.NaN, 0, null, 1]);
    expect(await people.union(people).distinct().collect()).toEqual(PEOPLE);
    expect(await nobody.distinct().collect()).toEqual([]);
  });

  test("dropDuplicates keeps the first row of each key", async () => {
    expect(await ids(people.dropDuplicates("home"))).toEqual([1, 2, 3]);
    expect(await ids(people.dropDuplicates("bonus", "born"))).toEqual([1, 2, 3]);
    expect(await ids(people.dropDuplicates())).toEqual([1, 2, 3, 4]);
    expect(await ids(nobody.dropDuplicates("team"))).toEqual([]);
  });

  test("union pairs columns by name and widens them", async () => {
    const left = dataset<{ a: Int; b: { c: string; d: Int } }>([{ a: 1, b: { c: "x", d: 2 } }]);
    const right = dataset<{ b: { d: number; c: string }; a: number | null }>([{ b: { d: 0.5, c: "y" }, a: null }]);
    expect(JSON.stringify(await left.toDF().union(right).collect())).toBe(
      '[{"a":1,"b":{"c":"x","d":2}},{"a":null,"b":{"c":"y","d":0.5}}]',
    );
    expect(await ids(nobody.union(people).union(nobody))).toEqual([1, 2, 3, 4]);
    expect(await shapes.union(dataset([{ kind: "circle" as const, radius: 9 }])).count()).toBe(4);
  });

  test("union names what differs", () => {
    const frame = people.select("id", "name").toDF();
    expect(() => frame.union(people.select("id", "team"))).toThrow('only one side has "name", "team"');
    expect(() => frame.union(frame.withColumn("id", lit("1")))).toThrow("in id, one side has int and the other string");
  });

  test("intersect and except give distinct rows, and match nulls and NaN", async () => {
    const other = dataset([null, Number.NaN, -0, 5]);
    expect(await odd.intersect(other).collect()).toEqual([Number.NaN, 0, null]);
    expect(await odd.except(other).collect()).toEqual([1]);
    expect(await ids(people.intersect(people.filter("pay = 50")))).toEqual([2, 4]);
    expect(await ids(people.except(people.filter("pay = 50")))).toEqual([1, 3]);
    expect([await ids(people.intersect(nobody)), await ids(people.except(nobody))]).toEqual([[], [1, 2, 3, 4]]);
  });
});
