import { writeFileSync } from "node:fs";
import {
  addDays,
  col,
  count,
  type Dataset,
  type Day,
  type Decimal,
  dataset,
  dayOf,
  decimal,
  read,
  startOf,
  sum,
} from "clearset";
import { expect, test } from "vitest";
import { expectSameInAnyOrder, openSession, temporaryFolder } from "./support/session.ts";

interface Line {
  on: Day;
  paid: Day | null;
  at: Date;
  price: Decimal<2>;
  rate: Decimal<1> | null;
  parts: { on: Day; price: Decimal<9> }[];
}

const spark = await openSession();
const path = temporaryFolder();
const LINES: Line[] = Array.from({ length: 40 }, (_, i) => ({
  on: i < 2 ? ["0001-01-01", "9999-12-31"][i] : addDays("2024-02-10", i),
  paid: i % 3 === 0 ? null : addDays("1969-12-30", i % 4),
  at: new Date(Date.UTC(2024, 2, 9, 2 * i)),
  price: [0.1, -19.99, 0, 123_456_789_012.34][i % 4],
  rate: i % 5 === 0 ? null : i / 2,
  parts: [{ on: "1582-10-10", price: i / 1e9 }].slice(i % 2),
}));
const [here, there] = [dataset(LINES), spark.dataset(LINES)];

test.for<[string, (lines: Dataset<Line>) => Dataset<unknown>]>([
  ["rows", (lines) => lines],
  [
    "exact sums by local day",
    (lines) =>
      lines
        .groupBy({ day: (line) => dayOf(line.at, "America/New_York") })
        .agg({ total: sum("price"), rates: sum((line) => line.rate), open: count((line) => line.paid === null) }),
  ],
  ["a count of no rows", (lines) => lines.limit(0).agg({ n: count(col("price").gt(0)), total: sum("price") })],
  [
    "new columns",
    (lines) =>
      lines
        .withColumns({ week: startOf("week", col("paid")), price: (line) => decimal(line.price * 1.075, 1) })
        .dropNulls("week", "rate"),
  ],
  ["joinAs", (lines) => lines.joinAs("next", lines, (a, b) => a.on < "3" && addDays(a.on, 1) === b.on, "left")],
  ["an anti join", (lines) => lines.joinWith(lines, (a, b) => a.price === b.price && a.on < b.on, "anti")],
])("Spark gives the local answer: %s", async ([, query]) => {
  expectSameInAnyOrder(await query(there).collect(), await query(here).collect());
});

test.for(["csv", "json", "parquet"] as const)("each side reads the other's %s", async (format) => {
  await there.write[format](path(`theirs-${format}`));
  expectSameInAnyOrder(await read[format]<Line>(path(`theirs-${format}`)).collect(), LINES);
  await here.write[format](path(`ours.${format}`));
  const remote = spark.read[format]<Line>(path(`ours.${format}`));
  expect(await remote.collect()).toEqual(LINES);
  const march = remote.filter((line) => line.on >= "2024-03-01" && line.on.startsWith("2024"));
  expect(await march.count()).toBe(20);
  if (format === "parquet") expect(await march.explain()).toContain("GreaterThanOrEqual(on,2024-03-01)");
});

test.for([
  ["2024-01-01 09:30,1", "2024-01-01 09:30"],
  ["2024-01-01,1.005", "1.005"],
  ["2024-01-01,1.500000000000000001", "1.500000000000000001"],
])("a value is never cut or rounded: %s", async ([line, value], { task }) => {
  writeFileSync(path(`${task.id}.csv`), `on,price\n${line}\n`);
  const lines = spark.read.csv<Pick<Line, "on" | "price">>(path(`${task.id}.csv`));
  await expect(lines.collect()).rejects.toThrow(`but found ${value}`);
});

test("a sum of more than 15 digits is an error", async () => {
  await expect(there.agg({ all: sum(() => decimal(1e12, 2)) }).collect()).rejects.toThrow("Cannot store all");
});

test("a sum is exact though its running total is too long for a double", async () => {
  const amounts: Decimal<2>[] = [9_999_999_999_999.99, -9_999_999_999_999.98].flatMap((each) => Array(99).fill(each));
  expect(
    await spark
      .dataset(amounts)
      .agg({ left: sum("value") })
      .first(),
  ).toEqual({ left: 0.99 });
});
