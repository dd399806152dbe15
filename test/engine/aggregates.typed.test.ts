import {
  aggregator,
  avg,
  col,
  collectList,
  collectSet,
  corr,
  count,
  countDistinct,
  type Decimal,
  dataset,
  first,
  last,
  maxBy,
  median,
  minBy,
  opaque,
  quantile,
  range,
  sum,
  variance,
} from "clearset";
import { describe, expect, test } from "vitest";
import { quantileOf } from "../../src/runtime/expression/quantile.ts";
import { ascending, expectInEveryMode, groupsOf, inMode, keyText, MODES, seeded } from "./modes.ts";
import { type Item, items, makeItems, table } from "./rows.typed.ts";

const valuesOf = (rows: Item[], name: keyof Item) => rows.map((row) => row[name]).filter((value) => value != null);
const total = (values: number[]) => values.reduce((a, b) => a + b, 0);

function quantileIn(values, q: number) {
  if (values.length === 0) return null;
  const sorted = values.map(Number).sort(ascending);
  const position = (sorted.length - 1) * q;
  const [low, high, share] = [sorted[Math.floor(position)], sorted[Math.ceil(position)], position % 1];
  if (share === 0) return low + 0;
  return Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;
}

function covariance(xs, ys) {
  const [x, y] = [total(xs) / xs.length, total(ys) / ys.length];
  return xs.length < 2 ? null : total(xs.map((_, i) => (xs[i] - x) * (ys[i] - y))) / (xs.length - 1);
}

const near = (value: number | null) => (value === null || !Number.isFinite(value) ? value : expect.closeTo(value, 9));

/** Few large groups, groups with a null or NaN key, and nearly a group for each row. */
const KEYS = ["flag", "maybe", "code"] as const;

describe("quantiles", () => {
  test("selection gives what sorting does", () => {
    const { random, pick } = seeded(3);
    const shapes = [
      () => random(),
      () => Math.floor(random() * 3),
      () => 7,
      (i) => i,
      (i) => -i,
      (i, n) => Math.min(i, n - i),
      () => pick([Number.NaN, Infinity, -Infinity, -0, 0, 1.7e308, -1.7e308]),
    ];
    for (let round = 0; round < 700; round++) {
      const length = pick([0, 1, 2, 9, 10, 64, 65, 500]);
      const values = Array.from({ length }, (_, i) => shapes[round % shapes.length](i, length));
      const q = pick([0, 0.5, 1, random()]);
      expect(quantileOf(values, q)).toBe(quantileIn(values, q));
    }
  });

  test.for(KEYS)("by %s, beside other aggregates", (key) =>
    expectInEveryMode(
      () =>
        table()
          .groupBy(key)
          .agg({
            middle: median((x) => x.amount),
            n: count(),
            low: quantile("maybe", 0.1),
            high: quantile(col("maybe"), 1),
            ids: collectList("id"),
            words: countDistinct("word"),
            big: quantile((x) => x.big, 0.75),
            ratio: median("ratio"),
          })
          .collect(),
      groupsOf(items, (x) => x[key]).map(([value, rows]) => ({
        [key]: value,
        middle: quantileIn(valuesOf(rows, "amount"), 0.5),
        n: rows.length,
        low: quantileIn(valuesOf(rows, "maybe"), 0.1),
        high: quantileIn(valuesOf(rows, "maybe"), 1),
        ids: valuesOf(rows, "id"),
        words: new Set(valuesOf(rows, "word")).size,
        big: quantileIn(valuesOf(rows, "big"), 0.75),
        ratio: quantileIn(valuesOf(rows, "ratio"), 0.5),
      })),
    ),
  );

  test("of all rows, of a union, and of none", async () => {
    const none = () => table().filter((x) => x.id < 0);
    await expectInEveryMode(
      () =>
        Promise.all([
          table()
            .union(table())
            .agg({ m: median("ratio"), q: quantile("maybe", 0.3) })
            .first(),
          none()
            .agg({ m: median("ratio"), n: count() })
            .first(),
          none()
            .groupBy("flag")
            .agg({ m: median("ratio") })
            .collect(),
        ]),
      [
        {
          m: quantileIn(valuesOf([...items, ...items], "ratio"), 0.5),
          q: quantileIn(valuesOf([...items, ...items], "maybe"), 0.3),
        },
        { m: null, n: 0 },
        [],
      ],
    );
  });

  test("a closure is called once a row, in order", async () => {
    const seen: number[] = [];
    const noting = opaque((x: Item) => seen.push(x.id) && x.small);
    await inMode("workers", () =>
      table()
        .groupBy("flag")
        .agg({ m: median(noting), n: count() })
        .collect(),
    );
    expect(seen).toEqual(valuesOf(items, "id"));
  });

  test("they are selected on several threads, and their rows spill", async () => {
    const query = () =>
      range(0, 400)
        .groupByKey((n) => n % 10)
        .agg({ m: median((n) => n) });
    const text = await inMode("spilling", () => query().explain({ analyze: true }));
    expect(text).toContain("quantiles by selection");
    expect(text).toContain("ranges by table");
    expect(text).toContain("spilled:");
    expect(text).not.toContain("may have effects");
  });

  test.for([-0.1, 1.5, Number.NaN, "0.5"])("%s is no quantile", (q) => {
    expect(() => quantile("ratio", q as number)).toThrow(new RegExp(`from 0 to 1, but got "?${q}`));
  });
});

test.for(KEYS)("variance and corr by %s", async (key) => {
  const gappy = (x: Item) => (x.id % 5 === 0 ? null : x.small + 1e6);
  const expected = groupsOf(items, (x) => x[key]).map(([value, rows]) => {
    const both = rows.filter((x) => gappy(x) !== null);
    const [xs, ys, ratios] = [both.map(gappy), valuesOf(both, "ratio"), valuesOf(rows, "ratio")];
    const r = both.length < 2 ? null : covariance(xs, ys) / Math.sqrt(covariance(xs, xs) * covariance(ys, ys));
    const spoilt = rows.length < 2 ? null : Number.NaN;
    return { [key]: value, spread: near(covariance(ratios, ratios)), r: near(r), flat: spoilt, nan: spoilt };
  });
  for (const mode of Object.keys(MODES)) {
    const actual = await inMode(mode, () =>
      table()
        .groupBy(key)
        .agg({
          spread: variance((x) => x.ratio),
          r: corr(gappy, (x) => x.ratio),
          flat: corr("id", () => 0.1),
          nan: corr((x) => (x.id % 2 ? Number.NaN : Infinity), col("id")),
        })
        .collect(),
    );
    expect(actual, mode).toEqual(expected);
  }
});

describe("the aggregates that choose", () => {
  const FIELDS = ["amount", "maybe", "big", "flag", "note", "day", "ended", "bytes", "tags", "marks", "place"] as const;
  const forEachField = (create, fields: readonly (keyof Item)[] = FIELDS) =>
    Object.fromEntries(fields.map((name) => [name, create(name)]));
  const expectEach = (key: keyof Item, aggregate, inArray, fields?) =>
    expectInEveryMode(
      () => table().groupBy({ key }).agg(forEachField(aggregate, fields)).collect(),
      groupsOf(items, (x) => x[key]).map(([key, rows]) => ({
        key,
        ...forEachField((name) => inArray(rows, name), fields),
      })),
    );
  const bestBy = (sign: number) => (rows: Item[], name: keyof Item) =>
    rows
      .filter((row) => row[name] != null)
      .reduce((best, row) => (best && sign * ascending(row[name], best[name]) <= 0 ? best : row), null);
  const distinctIn = (rows: Item[], name: keyof Item) => [
    ...new Set(groupsOf(valuesOf(rows, name), (value) => keyText(value)).map(([, [value]]) => value)),
  ];

  test.for(["small", "code"] as const)("first, last and collectSet, by %s", async (key) => {
    await expectEach(key, first, (rows, name) => valuesOf(rows, name)[0] ?? null);
    await expectEach(key, last, (rows, name) => valuesOf(rows, name).at(-1) ?? null);
    await expectEach(key, collectSet, distinctIn);
  });

  test.for(["small", "code"] as const)("minBy and maxBy, by %s", async (key) => {
    await expectEach(key, minBy, bestBy(-1), ["maybe", "note", "day", "place"]);
    await expectEach(key, maxBy, bestBy(1), ["amount", "big", "ended", "tags"]);
  });

  test("with lambdas, and beside a count of distinct values", () =>
    expectInEveryMode(
      () =>
        table()
          .groupByKey((x) => x.flag)
          .agg(
            countDistinct((x) => x.word),
            last((x) => ({ id: x.id, day: x.day })),
            minBy((x) => -x.ratio),
            collectSet((x) => x.small),
          )
          .collect(),
      groupsOf(items, (x) => x.flag).map(([flag, rows]) => [
        flag,
        new Set(valuesOf(rows, "word")).size,
        { id: rows.at(-1).id, day: rows.at(-1).day },
        bestBy(1)(rows, "ratio"),
        distinctIn(rows, "small"),
      ]),
    ));

  test("of no rows", async () => {
    const spec = { a: first("id"), b: last("word"), c: minBy("id"), d: collectSet("day"), e: corr("id", "small") };
    expect(await table([]).agg(spec).first()).toStrictEqual({ a: null, b: null, c: null, d: [], e: null });
  });

  test("a chosen row keeps its class", async () => {
    class Point {
      constructor(readonly x: number) {}
    }
    const points = [new Point(2), new Point(5), new Point(3)];
    expect(
      await dataset(points)
        .agg({ top: maxBy("x") })
        .first(),
    ).toStrictEqual({ top: points[1] });
  });

  test("only what is read of a chosen row is kept", async () => {
    const query = () =>
      table()
        .groupBy("flag")
        .agg({ best: maxBy((x) => x.ratio) })
        .map((group) => group.best.id);
    expect(await query().explain()).not.toContain("word");
    await expectInEveryMode(
      () => query().collect(),
      groupsOf(items, (x) => x.flag).map(([, rows]) => bestBy(1)(rows, "ratio").id),
    );
  });
});

describe("pivot", () => {
  const cellsOf = (names: string[], inArray) =>
    groupsOf(items, (x) => x.small).map(([small, rows]) => ({
      small,
      ...Object.fromEntries(names.map((name) => [name, inArray(rows.filter((x) => x.word === name))])),
    }));
  const NAMES = ["a", "é", "__proto__", "Zed"];
  const joined = aggregator<Item, string, string | null>({
    zero: () => "",
    reduce: (text, x) => text + x.id,
    merge: (a, b) => a + b,
    finish: (text) => (text.length > 3 ? null : `(${text})`),
  });
  const CELLS = {
    count: [count(), (rows) => rows.length],
    "count of a test": [count((x: Item) => x.flag), (rows) => rows.filter((x) => x.flag).length],
    sum: [sum("id"), (rows) => (rows.length > 0 ? total(valuesOf(rows, "id")) : null)],
    median: [median((x: Item) => x.ratio), (rows) => quantileIn(valuesOf(rows, "ratio"), 0.5)],
    collectList: [collectList("note"), (rows) => valuesOf(rows, "note")],
    maxBy: [maxBy((x: Item) => x.id), (rows) => rows.at(-1) ?? null],
    aggregator: [joined, (rows) => ((text) => (text.length > 3 ? null : `(${text})`))(valuesOf(rows, "id").join(""))],
  };

  test.for(Object.keys(CELLS))("a cell is the %s of its rows, or of none", (name) => {
    const [aggregate, inArray] = CELLS[name];
    return expectInEveryMode(
      () =>
        table()
          .groupBy("small")
          .pivot((x) => x.word, NAMES, aggregate)
          .collect(),
      cellsOf(NAMES, inArray),
    );
  });

  test("without a list, it finds the names in order of first appearance", async () => {
    const names = [...new Set(items.map((x) => x.word))];
    const rows = await table().groupBy("small").pivot("word", count()).collect();
    expect(rows).toStrictEqual(cellsOf(names, (own) => own.length));
    expect(Object.keys(rows[0])).toEqual(["small", ...names]);
    expect(await table([]).groupBy("small").pivot("word", count()).collect()).toEqual([]);
  });

  test("names may be numbers, booleans or null, and Decimals add up exactly", async () => {
    const sales = dataset<{ year: number | null; price: Decimal<2> }>([
      { year: 2024, price: 0.1 },
      { year: 2024, price: 0.2 },
      { year: null, price: 1 },
    ]).groupBy();
    expect(await sales.pivot("year", [2024, 2025], sum("price")).first()).toEqual({ 2024: 0.3, 2025: null });
    expect(await sales.pivot("year", sum("price")).first()).toEqual({ 2024: 0.3, null: 1 });
    expect(await sales.pivot((s) => s.price < 1, [true, false], count()).first()).toEqual({ true: 2, false: 1 });
  });

  test("the aggregate never meets a row whose name is not listed", async () => {
    const kindOf = (x: Item) => (x.place ? "placed" : "loose");
    const floors = table()
      .groupBy("flag")
      .pivot(
        kindOf,
        ["placed"],
        avg((x) => (x.place as { floor: number }).floor),
      );
    expect(await floors.count()).toBe(2);
    expect((await floors.first()).placed).toBeGreaterThan(0);
  });

  test("mistakes are named", async () => {
    const bySmall = table().groupBy("small");
    expect(() => bySmall.pivot("word", ["small"], count())).toThrow('more than one column called "small"');
    expect(() => bySmall.pivot("day", ["a"], count())).toThrow("day (timestamp)");
    expect(() => bySmall.pivot("word", ["a"] as never)).toThrow("and an aggregate");
    await expect(range(0, 1001).groupBy().pivot("value", count()).collect()).rejects.toThrow("more than 1000 names");
    let suffix = "old";
    const found = bySmall.pivot((x) => `${x.flag} ${suffix}`, count());
    await found.collect();
    suffix = "new";
    await expect(found.collect()).rejects.toThrow(/pivot's name.* new/);
  });
});

describe("describe", () => {
  const rows = makeItems(60, 5);
  const summaryOf = (column: keyof Item, type: string, shown: (value) => unknown) => {
    const values = valuesOf(rows, column).sort(ascending);
    const numbers = ["int", "float", "bigint"].includes(type) ? values.map(Number) : [];
    const scale = Math.max(1, ...numbers.map(Math.abs));
    const roughly = (value) => (numbers.length > 0 ? expect.closeTo(value, 9 - Math.log10(scale)) : null);
    return {
      column,
      type,
      count: values.length,
      nulls: rows.length - values.length,
      distinct: new Set(values.map(keyText)).size,
      min: shown(values[0]),
      max: shown(values.at(-1)),
      mean: roughly(total(numbers) / numbers.length),
      stddev: roughly(Math.sqrt(covariance(numbers, numbers))),
      p25: quantileIn(numbers, 0.25),
      median: quantileIn(numbers, 0.5),
      p75: quantileIn(numbers, 0.75),
    };
  };
  const expected = [
    summaryOf("small", "int", Number),
    summaryOf("big", "bigint", String),
    summaryOf("flag", "boolean", String),
    summaryOf("note", "string", String),
    summaryOf("ended", "timestamp", (date) => date.toISOString()),
    summaryOf("tags", "array<string>", () => null),
  ];
  const names = expected.map(({ column }) => column);

  test.for(["plain", "unoptimized", "spilling"])("gives a row for each column, when %s", async (mode) => {
    expect(
      await inMode(mode, () =>
        table(rows)
          .select(...names)
          .describe()
          .collect(),
      ),
    ).toEqual(expected);
  });

  test("calls a function with effects once a row", async () => {
    let calls = 0;
    const counted = table(rows).filter(() => ++calls);
    expect(
      await counted
        .select(...names)
        .describe()
        .collect(),
    ).toEqual(expected);
    expect(calls).toBe(rows.length);
  });

  test("of no rows", async () => {
    const [summary] = await range(0, 0).describe().collect();
    expect(summary).toMatchObject({ column: "value", count: 0, nulls: 0, distinct: 0, min: null, median: null });
  });
});
