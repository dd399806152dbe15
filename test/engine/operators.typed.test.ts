import {
  aggregator,
  avg,
  collectList,
  count,
  countDistinct,
  type Dataset,
  dataset,
  desc,
  max,
  min,
  opaque,
  range,
  stddev,
  sum,
} from "clearset";
import { describe, expect, test } from "vitest";
import { ascending, expectInEveryMode, groupsOf, inMode, keyText, MODES } from "./modes.ts";
import { type Item, items, makeItems, table } from "./rows.typed.ts";

const FIELDS = [...Object.keys(items[0]).filter((name) => name !== "note"), "note"] as (keyof Item)[];
const ids = (rows: Dataset<Item>) => rows.map((x) => x.id).collect();
const idsOf = (rows: Item[]) => rows.map((x) => x.id);

test("rows come back as they went in", async () => {
  await expectInEveryMode(() => table().collect(), items);
  await expectInEveryMode(
    async () =>
      (
        await table()
          .filter((x) => x.id % 3 > 0)
          .cache()
      ).collect(),
    items.filter((x) => x.id % 3 > 0),
  );
  await expectInEveryMode(() => table([]).collect(), []);
});

test("a column of whole numbers still computes and joins as doubles do", async () => {
  const whole = Array.from({ length: 80 }, (_, n) => 2 ** 31 - 1 - n);
  const mixed = [...whole, -0, 0.5, 2 ** 31];
  const both = () => dataset(whole).union(dataset(mixed));
  await expectInEveryMode(
    () =>
      dataset(whole)
        .map((n) => n * n + n / 2)
        .collect(),
    whole.map((n) => n * n + n / 2),
  );
  await expectInEveryMode(async () => (await both().cache()).collect(), [...whole, ...mixed]);
  await expectInEveryMode(
    () =>
      both()
        .orderBy((n) => n)
        .collect(),
    [...whole, ...mixed].sort(ascending),
  );
  await expectInEveryMode(
    () =>
      dataset(mixed)
        .joinWith(both(), (a, b) => a === b)
        .count(),
    whole.length * 2 + 3,
  );
});

describe("keys of every type", () => {
  test.each(FIELDS)("%s groups in order of first appearance", async (name) => {
    const expected = groupsOf(items, (x: Item) => x[name]).map(([, rows]) => idsOf(rows));
    const grouped = () =>
      table()
        .groupBy(name)
        .agg({ members: collectList("id") });
    await expectInEveryMode(async () => (await grouped().collect()).map((group) => group.members), expected);
    await expectInEveryMode(
      () => ids(table().dropDuplicates(name)),
      expected.map(([first]) => first),
    );
  });

  test.each(FIELDS.filter((name) => name !== "marks"))("%s sorts stably, both ways", async (name) => {
    const down = items.toSorted((a, b) => ascending(b[name], a[name]));
    await expectInEveryMode(
      () => ids(table().orderBy(name)),
      idsOf(items.toSorted((a, b) => ascending(a[name], b[name]))),
    );
    await expectInEveryMode(() => ids(table().orderBy(desc(name))), idsOf(down));
    await expectInEveryMode(() => ids(table().orderBy(desc(name)).limit(7)), idsOf(down.slice(0, 7)));
    const twice = items.toSorted((a, b) => ascending(a[name], b[name]) || b.id - a.id);
    await expectInEveryMode(() => ids(table().orderBy(name, desc("id")).limit(70)), idsOf(twice.slice(0, 70)));
  });

  test("computed and compound keys", async () => {
    const keyOf = (x: Item) => ({
      first: x.word.toUpperCase(),
      city: x.place && { city: x.place.city },
      odd: x.id % 2,
    });
    const expected = groupsOf(items, keyOf).map(([key, rows]) => [key, rows.length]);
    await expectInEveryMode(() => table().groupByKey(keyOf).count().collect(), expected);
    await expectInEveryMode(() => table().groupByKey(opaque(keyOf)).count().collect(), expected);
  });

  test("a computed sort key may be half of a surrogate pair", async () => {
    const keyOf = (x: Item) => [x.word[0], x.small * 2] as const;
    const expected = idsOf(items.toSorted((a, b) => ascending(keyOf(a), keyOf(b))));
    await expectInEveryMode(() => ids(table().orderBy(keyOf)), expected);
    await expectInEveryMode(() => ids(table().orderBy(opaque(keyOf))), expected);
  });

  test("a sort of many rows passes through several levels of buckets", async () => {
    const many = makeItems(5000, 7);
    const expected = many.toSorted((a, b) => ascending(b.amount, a.amount) || ascending(a.code, b.code));
    for (const mode of ["plain", "workers"]) {
      expect(await inMode(mode, () => ids(table(many).orderBy(desc("amount"), "code")))).toEqual(idsOf(expected));
    }
  });
});

describe("aggregates", () => {
  const present = <T>(values: (T | null | undefined)[]) => values.filter((value) => value != null);
  const total = (values: number[]) => values.reduce((a, b) => a + b, 0);
  const sorted = <T>(values: (T | null | undefined)[]) => present(values).sort(ascending);
  const distinct = (values: unknown[]) => new Set(present(values).map(keyText)).size;
  const spec = {
    rows: count(),
    total: sum("ratio"),
    big: sum("big"),
    mean: avg("small"),
    least: min("maybe"),
    most: max("maybe"),
    word: max("note"),
    ended: min("ended"),
    tags: max("tags"),
    notes: countDistinct("note"),
  };
  const expectedOf = (rows: Item[]) => ({
    rows: rows.length,
    total: rows.length > 0 ? total(rows.map((x) => x.ratio)) : null,
    big: rows.length > 0 ? rows.reduce((a, x) => a + x.big, 0n) : null,
    mean: rows.length > 0 ? total(rows.map((x) => x.small)) / rows.length : null,
    least: sorted(rows.map((x) => x.maybe))[0] ?? null,
    most: present(rows.map((x) => x.maybe)).sort((a, b) => ascending(b, a))[0] ?? null,
    word: sorted(rows.map((x) => x.note)).at(-1) ?? null,
    ended: sorted(rows.map((x) => x.ended))[0] ?? null,
    tags: sorted(rows.map((x) => x.tags)).at(-1) ?? null,
    notes: distinct(rows.map((x) => x.note)),
  });

  test("over all rows, no rows and groups", async () => {
    await expectInEveryMode(() => table().agg(spec).collect(), [expectedOf(items)]);
    await expectInEveryMode(() => table([]).agg(spec).collect(), [expectedOf([])]);
    const expected = groupsOf(items, (x: Item) => x.code).map(([code, rows]) => ({ code, ...expectedOf(rows) }));
    await expectInEveryMode(() => table().groupBy("code").agg(spec).collect(), expected);
  });

  test("several distinct counts", async () => {
    const counts = { a: countDistinct("maybe"), b: countDistinct("place"), c: countDistinct("day") };
    const expected = groupsOf(items, (x: Item) => x.word).map(([word, rows]: [string, Item[]]) => ({
      word,
      a: distinct(rows.map((x) => x.maybe)),
      b: distinct(rows.map((x) => x.place)),
      c: distinct(rows.map((x) => x.day)),
    }));
    await expectInEveryMode(() => table().groupBy("word").agg(counts).collect(), expected);
  });

  test("reduce and aggregators merge in input order", async () => {
    const expected = groupsOf(items, (x: Item) => x.word).map(([word, rows]) => [word, idsOf(rows).join()]);
    const byWord = () => table().groupByKey((x) => x.word);
    const texts = () => byWord().mapValues((x) => `${x.id}`);
    await expectInEveryMode(
      () =>
        texts()
          .reduceGroups((a, b) => `${a},${b}`)
          .collect(),
      expected,
    );
    await expectInEveryMode(
      () =>
        texts()
          .reduceGroups(opaque((a, b) => `${a},${b}`))
          .collect(),
      expected,
    );
    const listed = aggregator<Item, number[], string>({
      zero: () => [],
      reduce: (list, x) => list.concat([x.id]),
      merge: (a, b) => {
        a.push(...b);
        return a;
      },
      finish: (list) => list.join(),
    });
    await expectInEveryMode(() => byWord().agg(listed).collect(), expected);
    await expectInEveryMode(
      () =>
        byWord()
          .mapGroups((word, rows) => [word, idsOf([...rows]).join()])
          .collect(),
      expected,
    );
  });

  test("floating-point results are the same for any threads and any memory limit", async () => {
    const query = () => {
      const values = range(0, 600).map((n) => ({ key: (n * 7) % 45, value: Math.sin(n) * 10 ** (n % 9) }));
      const joined = values.joinWith(
        values.filter((x) => x.value > 5e6),
        (a, b) => a.key === b.key,
        "full",
      );
      const groups = joined
        .groupByKey(([a]) => a?.key ?? -1)
        .agg(
          sum(([a]) => a?.value ?? 0.1),
          stddev(([a]) => a?.value ?? 0),
        );
      return Promise.all([
        groups.collect(),
        groups.agg({ total: sum(([, value]) => value) }).collect(),
        values
          .orderBy((x) => x.key)
          .agg({ total: sum((x) => x.value) })
          .collect(),
      ]);
    };
    const expected = await inMode("tiny", query);
    expect(await inMode("workers", query)).toEqual(expected);
    expect(await inMode("spilling", query)).toEqual(expected);
  });

  test("stddev is that of a sample, and keeps its precision far from zero", async () => {
    for (const mode of Object.keys(MODES)) {
      const { spread } = await inMode(mode, () =>
        range(0, 100)
          .agg({ spread: stddev((n) => n + 1e9) })
          .first(),
      );
      expect(spread).toBeCloseTo(Math.sqrt((100 * 101) / 12), 6);
    }
  });
});

describe.each(["inner", "left", "right", "full"] as const)("a %s join", (type) => {
  const others = makeItems(70, 2);
  function nestedLoops(lefts: Item[], rights: Item[], matches: (a: Item, b: Item) => boolean) {
    const pairs = lefts.flatMap((a) => {
      const found = rights.filter((b) => matches(a, b)).map((b) => [a.id, b.id]);
      return found.length === 0 && (type === "left" || type === "full") ? [[a.id, null]] : found;
    });
    const unmatched =
      type === "right" || type === "full" ? rights.filter((b) => !lefts.some((a) => matches(a, b))) : [];
    return [...pairs, ...unmatched.map((b) => [null, b.id])];
  }
  const pairIds = (pairs: Dataset<[Item | null, Item | null]>) =>
    pairs.map(([a, b]) => [a?.id ?? null, b ? b.id : null]).collect();

  test("on numbers, where NaN matches nothing and null matches null", () =>
    expectInEveryMode(
      () => pairIds(table().joinWith(table(others), (a, b) => a.maybe === b.maybe, type)),
      nestedLoops(items, others, (a, b) => a.maybe === b.maybe),
    ));

  test("on a compound key and a further condition", () =>
    expectInEveryMode(
      () =>
        pairIds(
          table().joinWith(
            table(others),
            (a, b) => a.word[0] === b.code[0] && a.small === b.small && a.id > b.id,
            type,
          ),
        ),
      nestedLoops(items, others, (a, b) => a.word[0] === b.code[0] && a.small === b.small && a.id > b.id),
    ));

  test("gives whole rows, and takes an empty side", async () => {
    const rowsOf = (pairs: (number | null)[][]) =>
      pairs.map(([a, b]) => [a === null ? null : items[a], b === null ? null : others[b]]);
    for (const [lefts, rights] of [
      [items, others],
      [items, []],
      [[], others],
    ]) {
      await expectInEveryMode(
        () =>
          table(lefts)
            .joinWith(table(rights), (a, b) => a.id === b.id * 4, type)
            .collect(),
        rowsOf(nestedLoops(lefts, rights, (a, b) => a.id === b.id * 4)),
      );
    }
  });
});

test("semi and anti joins, and the set operations on them", async () => {
  const others = makeItems(60, 3);
  const matches = (a: Item) => others.some((b) => a.code === b.code);
  await expectInEveryMode(() => ids(table().join(table(others), ["code"], "semi")), idsOf(items.filter(matches)));
  await expectInEveryMode(
    () => ids(table().join(table(others), ["code"], "anti")),
    idsOf(items.filter((a) => !matches(a))),
  );
  const keyOf = (x: Item) => ({ amount: x.amount, place: x.place, tags: x.tags.length });
  const known = new Set(others.map(keyOf).map(keyText));
  const expected = groupsOf(items, keyOf)
    .map(([key]) => key)
    .filter((key) => known.has(keyText(key)));
  await expectInEveryMode(() => table().map(keyOf).intersect(table(others).map(keyOf)).collect(), expected);
});

test("flatMap, union, sample and limit keep the order of the rows", async () => {
  const tags = items.flatMap((x) => x.tags);
  const both = () =>
    table()
      .flatMap((x) => x.tags)
      .union(table().map((x) => x.code));
  await expectInEveryMode(
    () =>
      both()
        .limit(tags.length + 5)
        .collect(),
    [...tags, ...items.slice(0, 5).map((x) => x.code)],
  );
  const sampled = await both().sample(0.25, 9).collect();
  expect(sampled.length / (tags.length + items.length)).toBeCloseTo(0.25, 1);
  await expectInEveryMode(() => both().sample(0.25, 9).collect(), sampled);
  await expectInEveryMode(
    () =>
      range(0, 1e15)
        .filter((n) => n % 50 === 49)
        .take(3),
    [49, 99, 149],
  );
  await expectInEveryMode(
    () =>
      range(0, 900)
        .map((n) => n % 90)
        .distinct()
        .take(80),
    Array.from({ length: 80 }, (_, n) => n),
  );
});

test("cogroup sees each side's rows, and keys that only one side has", () =>
  expectInEveryMode(
    () =>
      range(0, 100)
        .groupByKey((n) => n % 3)
        .cogroup(
          dataset([7, 1, 7]).groupByKey((n) => n),
          (key, a, b) => [`${key}:${[...a].length}:${[...b]}`],
        )
        .collect(),
    ["0:34:", "1:33:1", "2:33:", "7:0:7,7"],
  ));

test("mapPartitions sees each partition once, empty ones too", async () => {
  const sizes = (rows: Dataset<number>) => rows.mapPartitions((part) => [[...part].length]).collect();
  const hundred = () => range(0, 100);
  await expectInEveryMode(() => sizes(hundred()), [100]);
  await expectInEveryMode(() => sizes(hundred().repartition(3)), [34, 33, 33]);
  await expectInEveryMode(
    () =>
      sizes(
        hundred()
          .repartition(4)
          .filter((n) => n > 59),
      ),
    [0, 0, 15, 25],
  );
  await expectInEveryMode(
    () => sizes(hundred().repartition(4).coalesce(2).union(range(0, 0)).union(range(0, 7))),
    [50, 50, 0, 7],
  );
  await expectInEveryMode(async () => sizes(await hundred().repartition(4).cache()), [25, 25, 25, 25]);
  await expectInEveryMode(
    () =>
      hundred()
        .repartition(7)
        .mapPartitions((part) => part)
        .collect(),
    await hundred().collect(),
  );
});
