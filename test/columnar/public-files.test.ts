import { readdirSync, readFileSync } from "node:fs";
import { Encoders as E, read } from "clearset";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { describeShared, sharedFile } from "../support/shared-data.ts";
import { duck, plain } from "./support.ts";

const file = (name) => sharedFile("parquet-testing", name);

/** DuckDB gives a map as a list of `{ key, value }`. */
function withPairs(value) {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(withPairs);
  const entries = Object.entries(value).map(([key, item]) => [key, withPairs(item)]);
  return Object.keys(value).join() === "key,value" ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

describeShared("public Parquet files", () => {
  test("each gives the rows that DuckDB finds", async () => {
    const names = readdirSync(file("")).filter((name) => name.endsWith(".parquet") && !name.startsWith("int96"));
    expect(names.length).toBeGreaterThan(15);
    for (const name of names) {
      const expected = withPairs(plain(await duck(`FROM '${file(name)}'`)));
      expect(plain(await read.parquet(file(name)).collect()), name).toEqual(expected);
    }
  });

  test.each(["delta_binary_packed", "delta_encoding_required_column"])("%s gives its published rows", async (name) => {
    const rows = await read.parquet(file(`${name}.parquet`)).collect();
    const [, ...expected] = parse(readFileSync(file(`${name}_expect.csv`)));
    expect(rows.map((row) => Object.values(row).map(String))).toEqual(expected);
  });

  test("Spark's INT96 reads as microseconds, and as Dates where a Date can hold it", async () => {
    const path = file("int96_from_spark.parquet");
    const micros = [
      1704141296123456n,
      1704070800000000n,
      253402225200000000n,
      1735599600000000n,
      null,
      9089380393200000000n,
    ];
    const exact = await read.parquet(path, { encoder: E.struct({ a: E.nullable(E.bigint) }) }).collect();
    expect(exact.map((row) => row.a)).toEqual(micros);
    const dates = await read.parquet(path).take(5);
    expect(dates.map((row) => row.a)).toEqual(micros.slice(0, 5).map((time) => time && new Date(Number(time / 1000n))));
    await expect(read.parquet(path).collect()).rejects.toThrow(/row 6, column "a".*declare the field as bigint/);
  });

  test("binary columns with no UTF-8 mark read as strings", async () => {
    const encoder = E.struct({ id: E.bigint, dateStringCol: E.string, bigintCol: E.int, timestampCol: E.timestamp });
    expect((await read.parquet(file("alltypes_plain.parquet"), { encoder }).take(2))[1]).toEqual({
      id: 5n,
      dateStringCol: "03/01/09",
      bigintCol: 10,
      timestampCol: new Date("2009-03-01T00:01:00Z"),
    });
  });

  test("the flights of 2010 are the same rows from CSV, JSON and Parquet", async () => {
    const encoder = E.struct({ destCountryName: E.string, originCountryName: E.string, count: E.double });
    const flights = (format, extension) =>
      read[format](sharedFile("learning-spark-v2", "flights", `2010-summary.${extension}`), { encoder }).collect();
    const rows = await flights("parquet", "gz.parquet");
    expect(rows).toHaveLength(255);
    expect(await flights("csv", "csv")).toEqual(rows);
    expect(await flights("json", "json")).toEqual(rows);
  });
});
