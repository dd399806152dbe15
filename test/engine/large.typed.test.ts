// Paths that only tables of real size take: SIMD, giving up on partial groups, and sorting by ranges.
import { collectList, count, type Dataset, dataset, type Float, type Int, min, sum } from "clearset";
import { beforeAll, describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { seeded } from "./modes.ts";

interface Reading {
  id: Int;
  value: number;
  level: Float;
  at: Date;
  gap: number | null;
  serial: string;
  kind: string;
}

const AWKWARD = [0, -0, 0.5, -1.5, 7, 1e308, Number.NaN, Infinity, -Infinity];
const { random, pick } = seeded(5);
const ROWS = 40_013;
const readings = Array.from(
  { length: ROWS },
  (_, id): Reading => ({
    id,
    value: random() < 0.2 ? pick(AWKWARD) : random() * 10 - 5,
    level: Math.fround(random()),
    at: new Date(id * 1000),
    gap: random() < 0.5 ? null : id,
    serial: `s${random() < 0.002 ? Math.floor(random() * id) : id}`,
    kind: pick(["a", "b", "é"]),
  }),
);

const SIZES = { batchRows: 5003 };
let table: Dataset<Reading>;
beforeAll(async () => {
  table = await tuned(SIZES, () => dataset(readings).cache());
});

describe.each([1, 3])("with %i threads", (threads) => {
  const run = <T>(action: () => Promise<T>, more = {}): Promise<T> => tuned({ ...SIZES, threads, ...more }, action);

  test("SIMD filters keep the rows that JavaScript keeps", async () => {
    const since = new Date(12_345_678);
    const keeps = (x: Reading) =>
      (!(x.value > 1) && x.at >= since && x.level * 2 !== 1) || Math.abs(x.value) / x.id === 0;
    const query = table.filter(keeps).filter((x) => x.kind !== "b" && (x.gap as number) < 30_000);
    const expected = readings.filter(keeps).filter((x) => x.kind !== "b" && (x.gap as number) < 30_000);
    expect(await query.explain({ codegen: true })).toContain("simd");
    expect(await run(() => query.map((x) => x.id).collect())).toEqual(expected.map((x) => x.id));
    expect(await run(() => table.filter(keeps).count())).toBe(readings.filter(keeps).length);
    expect(await run(() => table.filter((x) => x.id >= 0).count())).toBe(ROWS);
  });

  test("SIMD arithmetic gives JavaScript's numbers, NaN and -0 included", async () => {
    const choices = (x: Reading) => [
      x.value <= 0 ? Math.min(x.value, 0) : Math.sqrt(x.value - 1),
      x.level < 0.5 ? Math.ceil(x.value) : Math.max(-x.value, 0) + Math.floor(x.value),
      x.value === x.id ? 1 : x.value >= 2 ? Math.trunc(x.value) : x.at.getTime() / x.value,
    ];
    expect(await table.map(choices).explain({ codegen: true })).toContain("simd");
    const results = await run(() =>
      table
        .filter((x) => x.id % 4 > 0)
        .map(choices)
        .collect(),
    );
    const expected = readings.filter((x) => x.id % 4 > 0).flatMap(choices);
    expect(results.flat().findIndex((value, index) => !Object.is(value, expected[index]))).toBe(-1);
  });

  test("nearly unique keys group as any others do, whatever the memory limit", async () => {
    const groups = new Map<string, Reading[]>();
    for (const x of readings) groups.set(x.serial, [...(groups.get(x.serial) ?? []), x]);
    const expected = [...groups].map(([serial, rows]) => ({
      serial,
      rows: rows.length,
      total: rows.reduce((total, x) => total + x.level, 0),
      kind: rows.map((x) => x.kind).sort()[0],
      ids: rows.map((x) => x.id),
    }));
    const query = table
      .groupBy("serial")
      .agg({ rows: count(), total: sum("level"), kind: min("kind"), ids: collectList("id") });
    for (const memoryLimit of [undefined, 2e6]) {
      expect(JSON.stringify(await run(() => query.collect(), { memoryLimit }))).toBe(JSON.stringify(expected));
    }
  });

  test("a join finds sparse and fractional keys in a large table", async () => {
    const sparse = table.joinWith(table, (a, b) => a.id * 9973 === b.id * 19_946).map(([a, b]) => a.id - b.id * 2);
    expect(
      await run(() =>
        sparse
          .groupByKey((n) => n)
          .count()
          .collect(),
      ),
    ).toEqual([[0, Math.ceil(ROWS / 2)]]);
    const stored = await run(() => table.map((x) => ({ key: x.id * 50_000.5 })).cache());
    expect(await run(() => stored.join(stored, ["key"]).count())).toBe(ROWS);
  });

  test("a sort is cached in order, with all its columns", async () => {
    const expected = readings.toSorted((a, b) => a.level - b.level);
    const sorted = await run(() => table.orderBy((x) => x.level).cache());
    expect(JSON.stringify(await run(() => sorted.collect()))).toBe(JSON.stringify(expected));
    expect(await run(() => sorted.filter((x) => x.value > 1).count())).toBe(readings.filter((x) => x.value > 1).length);
  });
});
