import { readFileSync } from "node:fs";
import { aggregator, dataset, type Int, pure, range } from "clearset";
import { describe, expect, test, vi } from "vitest";
import { Program } from "../../src/runtime/codegen/program.ts";
import { tuned } from "../support/tuned.ts";
import { expectInEveryMode, groupsOf, inMode } from "./modes.ts";

interface Sale {
  id: Int;
  shop: string | null;
  price: number;
  tags: string[];
}

const rows: Sale[] = Array.from({ length: 300 }, (_, id) => ({
  id,
  shop: id % 11 === 0 ? null : `shop${(id * 7) % 23}`,
  price: id % 50 === 49 ? Number.NaN : (id * 37) % 19,
  tags: [`t${id}`],
}));
const sales = dataset(rows);
const byShop = sales.groupByKey((sale) => sale.shop);
const groups: [string | null, Sale[]][] = groupsOf(rows, (sale: Sale) => sale.shop);

/** Never returns for a number past `last`. */
function spin(n: number, last: number): number {
  while (n > last);
  return n;
}

const stagesOf = async (query) => (await query.explain({ analyze: true })).split("== Stages ==")[1];

test("a function that is portable or pure runs on the workers", async () => {
  const threads = range(500).map(pure(() => process.getBuiltinModule("node:worker_threads").threadId));
  expect(await inMode("workers", () => threads.distinct().collect())).not.toContain(0);
  const groups = range(500)
    .groupByKey((n) => n % 100)
    .mapGroups(pure(() => process.getBuiltinModule("node:worker_threads").threadId));
  expect(await inMode("workers", () => groups.distinct().collect())).not.toContain(0);
});

test("a group that spans many batches reaches its function whole, on each side", async () => {
  const halves = range(5000).groupByKey((n) => n % 2);
  const both = halves.cogroup(
    range(3, 9).groupByKey((n) => n % 3),
    (key, left, right) => [{ key, left: [...left].reduce((sum, n) => sum + n, 0), right: [...right] }],
  );
  await expectInEveryMode(
    () => both.collect(),
    [
      { key: 0, left: 6_247_500, right: [3, 6] },
      { key: 1, left: 6_250_000, right: [4, 7] },
      { key: 2, left: 0, right: [5, 8] },
    ],
  );
});

describe("a fold", () => {
  test("keeps a buffer of numbers unboxed, also if it changes the buffer", async () => {
    const spread = aggregator<Sale, { ids: number; letters: number }, number[]>({
      zero: () => ({ ids: 1, letters: 0 }),
      reduce: (buffer, sale) => {
        for (const tag of sale.tags) buffer.letters += tag.length;
        buffer.ids = Math.max(buffer.ids, sale.id);
        return buffer;
      },
      merge: (a, b) => ({ ids: Math.max(a.ids, b.ids), letters: a.letters + b.letters }),
      finish: ({ ids, letters }) => [ids, letters],
    });
    const expected = groups.map(([key, all]) => [
      key,
      [all.at(-1)?.id, all.flatMap((sale) => sale.tags).join("").length],
    ]);
    await expectInEveryMode(() => byShop.agg(spread).collect(), expected);
    expect(await byShop.agg(spread).explain({ codegen: true })).toMatch(/const folded\d* =/);
  });

  test("refuses a buffer that is not of its type", async () => {
    const wrong = aggregator<Sale, { n: number }, number>({
      zero: () => ({ n: 0 }),
      reduce: (_, sale) => ({ n: sale.shop as never }),
      merge: (a) => a,
      finish: ({ n }) => n,
    });
    await expect(byShop.agg(wrong).collect()).rejects.toThrow(/buffer\.n/);
  });

  test("that picks a row fetches only the rows that win", async () => {
    const dearest = byShop.reduceGroups((a, b) => (b.id % 9 > a.id % 9 ? b : a));
    const expected = groups.map(([key, all]) => [key, all.reduce((a, b) => (b.id % 9 > a.id % 9 ? b : a))]);
    await expectInEveryMode(() => dearest.collect(), expected);
    expect(await stagesOf(dearest)).toContain("ordinal");
    expect(await stagesOf(byShop.reduceGroups((a, b) => (b.tags[0] > a.tags[0] ? b : a)))).not.toContain("ordinal");
  });
});

describe("flat rows from an array", () => {
  const flat = () => [0, 1, 2].map((n) => ({ n, at: new Date(n), name: n ? `row ${n}` : null, big: BigInt(n) }));

  test("are packed only once a second action, or one that holds rows, needs them", async () => {
    const feed = vi.spyOn(Program.prototype, "feed");
    const copied = dataset(flat());
    expect(await copied.filter((row) => row.n > 0).collect()).toEqual(flat().slice(1));
    expect(feed).toHaveBeenCalledTimes(1);
    expect(await copied.collect()).toEqual(flat());
    expect(feed).toHaveBeenCalledTimes(3);
    feed.mockRestore();
  });

  test("are checked and copied at once all the same", async () => {
    const given = flat();
    const copied = dataset(given);
    given[1].at.setTime(99);
    given[2].name = "changed";
    for (const row of await copied.collect()) row.at.setTime(7);
    expect(await copied.orderBy("n").collect()).toEqual(flat());
    expect(() => dataset(given.with(1, { ...given[1], name: 5 as never }))).toThrow(/rows\[1\]\.name/);
  });
});

class TooDear extends RangeError {}

test("an error on a worker has its class, its message and the user's line", async () => {
  const limit = { price: 17 };
  const checked = sales.map((sale) => {
    for (const tag of sale.tags) if (sale.price > limit.price && sale.id > 200) throw new TooDear(`${tag} is too dear`);
    return sale.id;
  });
  limit.price = 17.5;
  const error = await inMode("workers", () => checked.collect()).catch((thrown) => thrown);
  const line = readFileSync(new URL(import.meta.url), "utf8")
    .split("\n")
    .findIndex((text) => text.includes("throw new"));
  expect(error).toBeInstanceOf(TooDear);
  expect(error.message).toBe(`t${rows.find((sale) => sale.price > 17.5 && sale.id > 200)?.id} is too dear`);
  expect(error.stack).toContain(`functions.typed.test.ts:${line + 1}:`);
});

test("an abort ends an endless loop on a worker, and the next action has workers again", async () => {
  await tuned({ threads: 2, batchRows: 16 }, async () => {
    const endless = range(1000).map((n) => spin(n, 3));
    await expect(endless.collect(AbortSignal.timeout(300))).rejects.toMatchObject({ name: "TimeoutError" });
    expect(
      await range(1000)
        .filter((n) => spin(n, 1000) % 2 === 0)
        .count(AbortSignal.timeout(100_000)),
    ).toBe(500);
  });
});

test("no function runs on a row past a limit", async () => {
  const numbers = range(2000);
  const odd = numbers.filter((n) => spin(n, 41) % 2 === 1);
  const first = Array.from({ length: 21 }, (_, n) => 2 * n + 1);
  await expectInEveryMode(() => odd.take(21), first);
  await expectInEveryMode(() => numbers.map((n) => spin(n, 2)).take(3), [0, 1, 2]);
  await expectInEveryMode(() => numbers.flatMap((n) => [spin(n, 1), n]).take(4), [0, 0, 1, 1]);
  const keys = numbers.groupByKey((n) => n % 500).mapGroups((key) => spin(key, 6));
  await expectInEveryMode(() => keys.take(7), [0, 1, 2, 3, 4, 5, 6]);
});
