import {
  aggregator,
  avg,
  coalesce,
  col,
  collectList,
  count,
  countDistinct,
  type Dataset,
  dataset,
  desc,
  expr,
  type Int,
  max,
  min,
  opaque,
  range,
  round,
  stddev,
  sum,
  toTimestamp,
  when,
  year,
} from "clearset";
import { SparkRefusal } from "clearset/spark";
import { describe, expect, test, vi } from "vitest";
import { Connection } from "../../src/runtime/spark/client/connection.ts";
import { expectSameInAnyOrder, openSession } from "./support/session.ts";

const spark = await openSession();

interface Sale {
  id: Int;
  shop: string;
  amount: number | null;
  units: bigint;
  day: string;
  code: string;
  tags: Set<string>;
}

const sales: Sale[] = [
  { id: 1, shop: "😀", amount: 2.5, units: 2n ** 60n, day: "2024-02-29", code: " 12.9", tags: new Set(["a", "b"]) },
  {
    id: 2,
    shop: "\uff5e",
    amount: null,
    units: -1n,
    day: "1969-12-31 23:59:59.5+01:00",
    code: "-0",
    tags: new Set(["b", "a"]),
  },
  { id: 3, shop: "😀", amount: -1.005, units: 5n, day: "2001-1-2T03:04", code: "1", tags: new Set() },
  { id: 4, shop: "50%_\\", amount: -0, units: 0n, day: "0001-01-01", code: "0", tags: new Set(["a"]) },
];

const joined = aggregator<Sale, { text: string; rows: number }, string>({
  zero: () => ({ text: "", rows: 0 }),
  reduce: (all, sale) => ({ text: all.text + sale.id, rows: all.rows + 1 }),
  merge: (a, b) => ({ text: a.text + b.text, rows: a.rows + b.rows }),
  finish: ({ text, rows }) => `${rows}: ${text}`,
});

const everything = {
  rows: count(),
  total: sum("amount"),
  units: sum("units"),
  mean: avg("amount"),
  spread: stddev("id"),
  least: min("shop"),
  most: max("amount"),
  kinds: countDistinct("tags"),
  all: collectList("amount"),
  joined,
};

const QUERIES: Record<string, (rows: Dataset<Sale>) => Promise<unknown>> = {
  "aggregates by key": (rows) => rows.groupBy("shop").agg(everything).collect(),
  "aggregates of no rows": (rows) =>
    rows
      .filter((x) => x.id < 0)
      .agg(everything)
      .collect(),
  "an aggregator alone": (rows) =>
    rows
      .groupByKey((x) => x.id % 2)
      .agg(joined)
      .collect(),
  "an aggregator of no rows": (rows) =>
    rows
      .filter((x) => x.id < 0)
      .agg({ joined })
      .collect(),
  reduce: (rows) => rows.map((x) => x.shop).reduce((a, b) => `${a}|${b}`),
  reduceByKey: (rows) =>
    rows
      .map((x): [string, number] => [x.shop, x.id])
      .reduceByKey((a, b) => a * 10 + b)
      .collect(),
  "sets as keys": (rows) =>
    rows
      .groupByKey((x) => x.tags)
      .count()
      .collect(),
  "-0 as a key": (rows) =>
    rows
      .map((x) => x.amount)
      .distinct()
      .collect(),
  "the first of each, after a sort": (rows) => rows.orderBy(desc("id")).dropDuplicates("shop").collect(),
  "UTF-16 order": (rows) => rows.orderBy("shop", desc("amount")).take(3),
  "a full join by name": (rows) =>
    rows
      .select("id", "shop")
      .join(rows.select(col("id").plus(2).alias("id"), "day"), "id", "full")
      .orderBy("id")
      .collect(),
  "an anti join": (rows) => rows.join(rows.filter("id > 2").select("shop"), "shop", "anti").collect(),
  "a join key that would fail without the other side": (rows) =>
    rows
      .joinWith(
        rows.filter((x) => x.id < 0),
        (l, r) => l.shop.split(",")[1].length === r.id,
        "left",
      )
      .count(),
  "a guarded failure in a join": (rows) =>
    rows
      .joinWith(
        rows.filter((x) => x.id === 1),
        (l, r) => l.id === r.id && BigInt((l.amount ?? 0.1) * 2) > 0n,
        "inner",
      )
      .count(),
  columns: (rows) =>
    rows
      .select(
        year(col("day")).alias("year"),
        toTimestamp(col("day")).alias("at"),
        round(col("amount"), 2).alias("rounded"),
        col("code").cast("double").alias("number"),
        col("code").cast("bigint").alias("big"),
        when(col("amount").gt(0).or(col("id").eq(2)), "yes")
          .otherwise("no")
          .alias("test"),
        coalesce(col("amount"), 0).alias("amount"),
      )
      .collect(),
  "SQL strings": (rows) =>
    rows
      .select(
        expr("shop LIKE '__'").alias("two"),
        expr("shop LIKE '%\\\\%\\\\_%'").alias("escaped"),
        expr("substring(day, id - 3, 2)").alias("part"),
        expr("amount > 0 AND id > 1").alias("both"),
        expr("CAST(CAST(id % 2 AS STRING) AS BOOLEAN)").alias("odd"),
      )
      .collect(),
  "date patterns": (rows) =>
    rows
      .map((x) => ({ text: `0${x.id} Mar 24 12:0${x.id} ${x.id > 2 ? "pm" : "AM +01:30"}` }))
      .select(toTimestamp(col("text"), "dd MMM yy hh:mm a[ XXX]").alias("at"))
      .collect(),
  "a bad cast": (rows) =>
    rows
      .select(col("shop").cast("double"))
      .collect()
      .catch((error) => [error.name, /to a number \(in shop\)/.test(error.message)]),
  "a cached result joined with itself": async (rows) => {
    const cached = await rows.map((x) => ({ id: x.id, shop: x.shop })).cache();
    return cached.joinWith(cached, (l, r) => l.shop === r.shop && l.id < r.id).collect();
  },
};

describe("gives the local engine's answer", () => {
  test.concurrent.for(Object.keys(QUERIES))("%s", async (name) => {
    expect(await QUERIES[name](spark.dataset(sales))).toStrictEqual(await QUERIES[name](dataset(sales)));
  });
});

class Point {
  constructor(
    public x: number,
    public y?: Int,
  ) {}
}
interface Tree {
  label: string;
  children: Tree[];
}
type Event = { kind: "key"; value: string } | { kind: "move"; value: number; at: Point | null };

test("every sort of row type goes there and back", async () => {
  const nested = [
    {
      point: new Point(1, 2),
      tree: { label: "a", children: [{ label: "b", children: [] }] } as Tree,
      empty: {},
      nothing: null,
      events: [
        { kind: "key", value: "k" },
        { kind: "move", value: -0, at: null },
      ] as Event[],
      byDate: new Map<Date | null, Uint8Array>([
        [null, Uint8Array.of(1)],
        [new Date(-1), Uint8Array.of()],
      ]),
    },
  ];
  expect(await spark.dataset(nested).repartition(2).collect()).toStrictEqual(nested);
  expect(await spark.dataset<Event | undefined>([undefined, { kind: "key", value: "" }]).collect()).toEqual([
    undefined,
    { kind: "key", value: "" },
  ]);
  expect(await spark.dataset<number>([]).collect()).toEqual([]);
});

test("a reduction of more rows than one chunk merges in order", async () => {
  const query = (numbers: Dataset<number>) =>
    numbers.map((n): [number, number] => [n, n]).reduce((a, b) => [a[0], a[1] + 1 === b[0] ? b[1] : Number.NaN]);
  expect(await query(spark.range(150_000))).toEqual([0, 149_999]);
});

test("repartition, coalesce and sample run on the cluster", async () => {
  const numbers = spark.range(5, 2005).repartition(3);
  expect(await numbers.explain()).toContain("Exchange RoundRobinPartitioning(3)");
  expectSameInAnyOrder(await numbers.coalesce(2).collect(), await range(5, 2005).collect());
  expect(await spark.range(2000).sample(0.5, 7).count()).toBeCloseTo(1000, -2.5);
});

test("a long pipeline is not too deep to send", async () => {
  let numbers = spark.range(4);
  for (let step = 0; step < 60; step++) numbers = numbers.map((n) => n + 1).coalesce(1);
  expect(await numbers.collect()).toEqual([60, 61, 62, 63]);
});

test("rows too many for a plan are sent once, in pieces", async () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id, text: "x".repeat(6000) }));
  expect(
    await spark
      .dataset(rows)
      .map((x) => x.id + x.text.length)
      .collect(),
  ).toEqual(rows.map(({ id }) => id + 6000));
});

describe("closures that stay on the calling thread", () => {
  const isOdd = opaque((x: Sale) => x.id % 2 === 1);

  test("are refused before Spark is asked for anything", async () => {
    const asked = [vi.spyOn(Connection.prototype, "stream"), vi.spyOn(Connection.prototype, "analyze")];
    const rows = spark.read.csv<Sale>("no-such-file.csv");
    for (const query of [
      rows.filter(isOdd),
      rows.mapPartitions(opaque((all) => all)),
      rows.groupByKey((x) => x.id).mapGroups((id) => id * Math.random()),
    ]) {
      const error = await query.count().catch((thrown) => thrown);
      expect(error).toBeInstanceOf(SparkRefusal);
      expect(error.message).toMatch(
        /api\.typed\.spark\.test\.ts:\d+:\d+: Spark cannot run .+: .*calling thread.+ds\.local\(\)/,
      );
    }
    for (const spy of asked) expect(spy).not.toHaveBeenCalled();
    vi.restoreAllMocks();
  });

  test("run here after local(), on what Spark has filtered", async () => {
    const seen: number[] = [];
    const ids = spark
      .dataset(sales)
      .filter((x) => x.id > 1)
      .local()
      .filter(opaque((x) => seen.push(x.id) > 0))
      .filter(isOdd)
      .map((x) => x.id);
    expect(await ids.collect()).toEqual([3]);
    expect(seen).toEqual([2, 3, 4]);
  });

  test("a local Dataset does not meet a remote one unasked", () => {
    expect(() => spark.range(3).union(range(3))).toThrow(/local\(\)/);
  });
});

test("an error in a lambda keeps its class, and names its line", async () => {
  const error = await spark
    .dataset(sales)
    .map((x) => x.shop.split(",")[1].length)
    .collect()
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toMatch(
    /api\.typed\.spark\.test\.ts:\d+:\d+: Cannot read properties of undefined \(reading 'length'\)$/,
  );
});

describe("sql and table", () => {
  test("parameters are values", async () => {
    const values = {
      text: `'; DROP TABLE x; -- \\ \${env:HOME}`,
      whole: 3,
      zero: -0,
      big: -(2n ** 63n),
      at: new Date(-1),
      none: null,
      list: [1.5, 2],
      no: false,
      empty: "",
    };
    const names = Object.keys(values).map((name) => `:${name} AS ${name}`);
    expect(await spark.sql(`SELECT ${names} LIMIT :whole`, values).collect()).toEqual([values]);
    expect(await spark.sql<{ sum: number }>("SELECT ? + ? AS sum", [1, 2n]).first()).toEqual({ sum: 3 });
    expect(() => spark.sql("SELECT ?", [undefined as never])).toThrow(/parameter 0 must be/);
  });

  test("a command runs once, and a query each time", async () => {
    await spark
      .sql("CREATE TABLE visits (`Page Views` BIGINT, name STRING COLLATE UTF8_LCASE) USING parquet")
      .collect();
    const insert = spark.sql("INSERT INTO visits VALUES (7, 'a'), (NULL, 'A')");
    const total = spark.sql<{ n: Int }>("SELECT count(*) AS n FROM visits");
    expect(await total.first()).toEqual({ n: 0 });
    await insert.collect();
    await insert.collect();
    expect(await total.first()).toEqual({ n: 2 });

    const visits = spark.table<{ pageViews: number | null; name: string }>("default.visits");
    expect(await visits.filter((x) => x.name === "a").collect()).toEqual([{ pageViews: 7, name: "a" }]);
    expect(await spark.table("visits").orderBy("name").first()).toEqual({ "Page Views": null, name: "A" });
    await expect(spark.table<{ pageViews: number }>("visits").collect()).rejects.toThrow(
      /table visits: in the column "Page Views", expected a number, but found null/,
    );
    await expect(spark.table<{ nope: number }>("visits").count()).rejects.toThrow(/missing column "nope"/);
    await spark.sql("DROP TABLE visits").collect();
  });

  test("a number is read only where it is exact", async () => {
    const read = (value: bigint) => spark.sql<{ n: number }>("SELECT ? AS n", [value]).first();
    expect(await read(2n ** 62n)).toEqual({ n: 2 ** 62 });
    await expect(read(2n ** 63n - 1n)).rejects.toThrow(/found 9223372036854775807/);
  });

  test("a missing table is an error that names it, and a name is never SQL", async () => {
    for (const name of ["nowhere", "x` UNION SELECT 1 --"]) {
      await expect(spark.table(name).count()).rejects.toMatchObject({
        code: "TABLE_OR_VIEW_NOT_FOUND",
        message: expect.stringContaining(name.slice(-6)),
      });
    }
  });
});
