// Counts and sums by key over a cached table, which a WebAssembly loop does where it can.
import { avg, count, type Dataset, dataset, type Float, type Int, sum } from "clearset";
import { beforeAll, describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { groupsOf, seeded } from "./modes.ts";

interface Sale {
  id: Int;
  shop: Int;
  year: number;
  debt: Int;
  edge: Int;
  far: Int;
  late: Int;
  maybe: Int | null;
  kind: string;
  paid: boolean;
  price: number;
  weight: Float;
  odd: number;
}

const { random, pick } = seeded(3);
const below = (limit: number) => Math.floor(random() * limit);
const sales = Array.from(
  { length: 190_003 },
  (_, id): Sale => ({
    id,
    shop: below(40) * 3000,
    year: 2020 + below(5),
    debt: -5_000_000 - below(9),
    edge: pick([2 ** 31 - 1, -(2 ** 31), 2 ** 31 - 2]),
    far: below(5) * 1_000_000,
    late: id < 150_000 ? id % 7 : id % 700,
    maybe: pick([null, 0, 1]),
    kind: pick(["tea", "", "é"]),
    paid: random() < 0.5,
    price: random() * 100,
    weight: Math.fround(random()),
    odd: id % 9973 === 0 ? pick([Number.NaN, Infinity]) : -0,
  }),
);

const SIZES = { batchRows: 5003 };
let table: Dataset<Sale>;
beforeAll(async () => {
  table = await tuned(SIZES, () => dataset(sales).cache());
});

const totals = (rows: Dataset<Sale>, keys: (keyof Sale)[]) =>
  rows.groupBy(...keys).agg({
    rows: count(),
    ids: sum("id"),
    mean: avg("price"),
    taxed: sum((x) => (x.price > 50 ? x.price * 1.2 : x.weight)),
    odds: sum("odd"),
  });

describe.each([1, 3])("with %i threads", (threads) => {
  const run = <T>(action: () => Promise<T>): Promise<T> => tuned({ ...SIZES, threads }, action);

  test.each<[(keyof Sale)[], boolean]>([
    [["shop"], true],
    [["debt"], true],
    [["edge"], true],
    [["kind"], true],
    [["paid"], true],
    [["year", "kind", "paid", "debt"], true],
    // These start as a tally, which then meets a key that is too far off, or too many keys.
    [["far"], true],
    [["late"], true],
    [["shop", "year"], true],
    [["maybe"], false],
  ])("totals by %j are those of the generated loop, to the last bit", async (keys, isTried) => {
    const query = totals(table, keys);
    expect((await query.explain({ codegen: true })).includes("tally")).toBe(isTried);
    const groups = await run(() => query.collect());
    const filtered = table.filter((x) => x.id >= 0);
    expect(groups).toStrictEqual(await run(() => totals(filtered, keys).collect()));

    const expected = groupsOf(sales, (x) => keys.map((key) => x[key]));
    expect(groups.map((group) => [keys.map((key) => group[key]), group.rows, group.ids])).toEqual(
      expected.map(([key, rows]) => [key, rows.length, rows.reduce((total, x) => total + x.id, 0)]),
    );
  });

  test("distinct values come in order of first appearance", async () => {
    const shops = table.map((x) => x.shop).distinct();
    expect(await run(() => shops.collect())).toEqual([...new Set(sales.map((x) => x.shop))]);
  });

  test.each([0, -0, 2022, 2022.5, -5_000_004, 2 ** 31 - 1, -(2 ** 31), 2 ** 31, Number.NaN])(
    "integer columns compare with %d as JavaScript compares them",
    async (n) => {
      const ids = (rows: Dataset<Sale>) => run(() => rows.agg({ ids: sum("id") }).first());
      const expected = (keeps: (x: Sale) => boolean) => ({ ids: sales.filter(keeps).reduce((a, x) => a + x.id, 0) });
      const inner = (x: Sale) => (x.year > n || x.debt <= n) && !(x.edge === n);
      const outer = (x: Sale) => (x.edge < n || x.year >= n || x.shop === x.far) && x.shop !== n;
      expect((await ids(table.filter(inner))).ids ?? 0).toBe(expected(inner).ids);
      expect((await ids(table.filter(outer))).ids ?? 0).toBe(expected(outer).ids);
    },
  );
});
