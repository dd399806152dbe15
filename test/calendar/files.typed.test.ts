import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { tableFromIPC } from "@uwdata/flechette";
import {
  addDays,
  collectList,
  type Dataset,
  type Day,
  type Decimal,
  dataset,
  dayOf,
  decimal,
  desc,
  type ReadOptions,
  range,
  read,
  sum,
} from "clearset";
import { afterAll, describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";

interface Entry {
  on: Day;
  until: Day | null;
  price: Decimal<2>;
  rate?: Decimal<12>;
  whole: Decimal<0>;
  parts: { on: Day | null; price: Decimal<2> }[];
}

interface Line {
  on: Day;
  price: Decimal<2>;
}

const folder = mkdtempSync(join(tmpdir(), "clearset-calendar-"));
afterAll(() => rmSync(folder, { recursive: true }));
const duckdb = await (await DuckDBInstance.create()).connect();
const sql = async (text: string) => (await duckdb.runAndReadAll(text)).getRowsJson();

function fileOf(name: string, text = ""): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

const PRICES = [1.5, -0.07, 0, 19.99, -9_999_999_999_999.99, 1234.5, 2_147_483_647.99];
const ENTRIES: Entry[] = Array.from({ length: 70 }, (_, i) => ({
  on: i < 2 ? ["0000-01-01", "9999-12-31"][i] : addDays("1969-12-01", i),
  until: i % 3 === 0 ? null : addDays("2024-02-28", i % 4),
  price: PRICES[i % 7],
  ...(i % 2 === 0 && { rate: (i - 9) / 1e12 }),
  whole: i * 1001,
  parts: PRICES.slice(0, i % 6).map((price, at) => ({ on: at === 1 ? null : addDays("1969-12-30", at), price })),
}));
const entries = dataset(ENTRIES);

/** The good rows, and the value of each bad one. */
async function sorted<T>(open: (options: ReadOptions) => Dataset<T>) {
  const bad: unknown[] = [];
  return { good: await open({ onBadRow: ({ value }) => bad.push(value) }).collect(), bad };
}

describe("Day and Decimal come back from", () => {
  test.each([
    ["csv", (path: string) => read.csv<Entry>(path)],
    ["json", (path: string) => read.json<Entry>(path)],
    ["parquet", (path: string) => read.parquet<Entry>(path)],
    ["arrow", (path: string) => read.arrow<Entry>(path)],
  ] as const)("%s", async (format, open) => {
    const [path, copy] = [fileOf(`entries.${format}`), fileOf(`copy.${format}`)];
    await entries.write[format](path);
    expect(await open(path).collect()).toEqual(ENTRIES);
    await open(path).write[format](copy);
    const late = open(copy).filter((entry) => entry.on >= "1970-01-01" && entry.price === 19.99);
    expect(await late.collect()).toEqual(ENTRIES.filter(({ on, price }) => on >= "1970-01-01" && price === 19.99));
    const bound = read[format](path).as<Line>();
    expect(await bound.collect()).toEqual(ENTRIES.map(({ on, price }) => ({ on, price })));
  });
});

describe("CSV", () => {
  test.each([",", ";", "."])("gets all the places, between %s", async (delimiter) => {
    const path = fileOf("places.csv");
    await entries.select("price", "whole").limit(7).write.csv(path, { delimiter, header: false });
    const cells = readFileSync(path, "utf8").replaceAll('"', "").trim().split("\n");
    const prices = ["1.50", "-0.07", "0.00", "19.99", "-9999999999999.99", "1234.50", "2147483647.99"];
    expect(cells).toEqual(prices.map((price, i) => `${price}${delimiter}${i * 1001}`));
  });

  test("gives dates and amounts as people write them", async () => {
    const path = fileOf("people.csv", 'on;price\n31.1.2024;"1.234,5"\n 2024-02-01 00:00 ;-0\n"2024-02-02";2,500\n');
    expect(await read.csv<Line>(path).collect()).toEqual([
      { on: "2024-01-31", price: 1234.5 },
      { on: "2024-02-01", price: 0 },
      { on: "2024-02-02", price: 2.5 },
    ]);
    const swapped = read.csv<{ on: Day | null }>(fileOf("swapped.csv", "on\n2024-02-01\nNA\n"), {
      dateFormat: "yyyy-dd-MM",
    });
    expect(await swapped.collect()).toEqual([{ on: "2024-01-02" }, { on: null }]);
  });
});

describe("a bad row is", () => {
  const days = ["2023-02-29", "2024-01-01 09:30", "2024-01-01T19:00-05:00", "someday!!!", "+012024-01-01"];
  const prices = ["1.005", "1.500000000000000001", "10000000000000", "1e-3"];
  const cells = [
    ...days.map((on) => [on, "1"]),
    ...prices.map((price) => ["2024-01-01", price]),
    ["2024-01-01", "1e2"],
  ];
  const expected = { good: [{ on: "2024-01-01", price: 100 }], bad: [...days, ...prices] };

  test("in text, a time, a date that is none, more places or more digits", async () => {
    const csv = fileOf("bad.csv", `on,price\n${cells.join("\n")}\n`);
    const json = fileOf("bad.json", cells.map(([on, price]) => `{"on":"${on}","price":${price}}\n`).join(""));
    expect(await sorted((options) => read.csv<Line>(csv, options))).toEqual(expected);
    expect(await sorted((options) => read.json<Line>(json, options))).toEqual(expected);
    await expect(read.csv<Line>(csv).select("price").collect()).rejects.toThrow(
      /line 7, column "price": expected decimal\(15,2\), found "1.005"\.\s+It has more than 2 places/,
    );
  });

  test("in Parquet, the same", async () => {
    const path = fileOf("bad.parquet");
    await sql(`COPY (SELECT t::TIMESTAMP AS "on", p::DECIMAL(38, 18) AS price FROM (VALUES
      ('2024-01-01 09:30', '1'), ('2024-01-01', '1.500000000000000001'), ('2024-01-01', '1e13'), ('2024-01-02', '-1.5')
    ) v(t, p)) TO '${path}'`);
    expect(await sorted((options) => read.parquet<Line>(path, options))).toEqual({
      good: [{ on: "2024-01-02", price: -1.5 }],
      bad: ["2024-01-01T09:30:00.000Z", "1.500000000000000001", "10000000000000"],
    });
  });
});

describe("other programs", () => {
  test("see a date and a decimal in our Parquet and Arrow", async () => {
    const [parquet, arrow] = [fileOf("ours.parquet"), fileOf("ours.arrow")];
    await entries.write.parquet(parquet);
    await entries.write.arrow(arrow);
    const seen = `SELECT typeof("on"), typeof(price), "on", price, parts[1].on, parts[2].price FROM '${parquet}'`;
    expect(await sql(`${seen} WHERE price < -1 AND "on" = DATE '1969-12-05'`)).toEqual([
      ["DATE", "DECIMAL(15,2)", "1969-12-05", "-9999999999999.99", "1969-12-30", "-0.07"],
    ]);
    const table = tableFromIPC(readFileSync(arrow), { useDate: true, useDecimalInt: true });
    expect(table.at(4)).toMatchObject({ on: new Date("1969-12-05"), price: -999_999_999_999_999n, whole: 4004n });
  });

  test("write dates and decimals that an untyped read takes for Dates and numbers", async () => {
    const path = fileOf("theirs.parquet");
    await sql(`COPY (SELECT DATE '2000-01-01' AS "on", 1.5::DECIMAL(9, 1) AS price) TO '${path}'`);
    expect(await read.parquet<Line>(path).collect()).toEqual([{ on: "2000-01-01", price: 1.5 }]);
    expect(await read.parquet(path).collect()).toEqual([{ on: new Date("2000-01-01"), price: 1.5 }]);
  });
});

test("folders hold them too", async () => {
  fileOf("parts/on=2024-03-10/price=1.50/a.csv", "n\n1\n");
  expect(await read.csv<Line>(join(folder, "parts")).collect()).toEqual([{ on: "2024-03-10", price: 1.5 }]);
  fileOf("parts/on=2024-13-10/price=1.50/a.csv", "n\n1\n");
  await expect(read.csv<Line>(join(folder, "parts")).collect()).rejects.toThrow('hold date, but holds "2024-13-10"');
});

describe("beside other features", () => {
  const lines: Line[] = [
    { on: "2024-03-10", price: 1.5 },
    { on: "0999-12-31", price: -0.07 },
  ];

  test("a Day is not moved by the option timeZone", async () => {
    const path = fileOf("zoned.csv", "on,price\n2024-03-10,1.5\n0999-12-31 00:00,-0.07\n");
    expect(await read.csv<Line>(path, { timeZone: "Asia/Tokyo" }).collect()).toEqual(lines);
  });

  test("they name partitions", async () => {
    const path = join(folder, "by-day");
    await dataset(lines)
      .withColumns({ n: () => 1 })
      .write.parquet(path, { partitionBy: ["on", "price"] });
    expect(await read.parquet<Line>(path).orderBy(desc("on")).collect()).toEqual(lines);
  });

  test("a database's rows give them as text or as Dates", async () => {
    const rows = [
      { on: new Date("2024-03-10"), price: "1.50" },
      { on: "0999-12-31", price: -0.07 },
    ];
    expect(await read.rows<Line>(() => rows).collect()).toEqual(lines);
    await expect(read.rows<Line>(() => [{ on: "2024-03-10", price: 1.005 }]).collect()).rejects.toThrow("1.005");
  });

  test("they stand beside other sorts of value", async () => {
    const mixed = dataset<{ size: Decimal<2> | Day }>([{ size: 1.5 }, { size: "2024-03-10" }]);
    await mixed.write.parquet(fileOf("mixed.parquet"));
    const back = read.parquet(join(folder, "mixed.parquet"), { encoder: mixed.encoder });
    expect(await back.collect()).toEqual([{ size: 1.5 }, { size: "2024-03-10" }]);
  });

  test("threads and spilling change nothing", async () => {
    const report = range(20_000)
      .map((i) => ({ at: new Date(i * 36e5 * 7), price: decimal(i / 7, 2) }))
      .groupBy({ day: (sale) => dayOf(sale.at, "Europe/Oslo") })
      .agg({ total: sum("price"), all: collectList("price") })
      .orderBy(desc("day"));
    const alone: { total: number; all: number[] }[] = await tuned({ threads: 1 }, () => report.collect());
    const cents = (prices: number[]) => prices.reduce((total, price) => total + Math.round(price * 100), 0);
    expect(alone.map(({ total }) => total)).toEqual(alone.map(({ all }) => cents(all) / 100));
    expect(alone[0]).toEqual({ day: "1985-12-21", total: 2857, all: [2857] });
    expect(await tuned({ threads: 2, memoryLimit: 200_000, batchRows: 512 }, () => report.collect())).toEqual(alone);
  });
});
