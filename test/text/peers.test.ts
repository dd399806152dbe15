import { readdirSync, readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { describeShared, sharedFile } from "../support/shared-data.ts";
import { fileOf, readPath, written } from "./support.ts";

const asText = (rows) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, String(value ?? "")])));
const read = (path, columns?, options?) =>
  readPath(path.endsWith(".json") ? "json" : "csv", sharedFile(path), columns, options);

describeShared("public files", () => {
  test("csv-spectrum", async () => {
    const names = readdirSync(sharedFile("csv-spectrum/csvs")).map((name) => name.replace(".csv", ""));
    expect(names).toHaveLength(8);
    for (const name of names) {
      const expected = JSON.parse(readFileSync(sharedFile(`csv-spectrum/json/${name}.json`), "utf8"));
      const columns = Object.fromEntries(Object.keys(expected[0]).map((key) => [key, "string"]));
      expect(await read(`csv-spectrum/csvs/${name}.csv`, columns)).toEqual(expected);
      expect(asText(await read(`csv-spectrum/csvs/${name}.csv`))).toEqual(expected);
      expect(await read(`csv-spectrum/json/${name}.json`)).toEqual(expected);
    }
  });

  test.each([
    "learning-spark-v2/mnm_dataset.csv",
    "parquet-testing/delta_binary_packed_expect.csv",
    "parquet-testing/delta_encoding_required_column_expect.csv",
  ])("%s, as csv-parse reads it", async (path) => {
    const expected = parse(readFileSync(sharedFile(path)), { columns: true });
    expect(JSON.stringify(asText(await read(path)))).toBe(JSON.stringify(expected));
  });

  test.each([
    [2010, 255],
    [2015, 256],
  ])("the flights of %i are the same in CSV and JSON", async (year, count) => {
    const columns = { destCountryName: "string", originCountryName: "string", count: "int" };
    const rows = await read(`learning-spark-v2/flights/${year}-summary.csv`, columns);
    expect(rows).toHaveLength(count);
    expect(await read(`learning-spark-v2/flights/${year}-summary.json`, columns)).toEqual(rows);
  });

  test("blogs", async () => {
    const rows = await read("learning-spark-v2/blogs.json", {
      id: "int",
      published: "timestamp",
      campaigns: ["string"],
    });
    expect(rows).toHaveLength(6);
    expect(rows[0]).toEqual({ id: 1, published: new Date("2016-01-04"), campaigns: ["twitter", "LinkedIn"] });
  });

  test("spark-csv", async () => {
    const values = async (name, columns?) => (await read(`spark-csv/${name}`, columns)).map(Object.values);
    const comment = "Go get one now they are going fast";
    const cars = [
      [2012, "Tesla", "S", "No comment"],
      [1997, "Ford", "E350", comment],
      [2015, "Chevy", "Volt", null],
    ];
    expect(await values("cars.csv")).toEqual(cars.map((car) => [...car, null]));
    expect(await values("cars-alternative.csv")).toEqual(cars);
    expect((await values("cars.tsv")).map((car) => car.slice(3, 5))).toEqual([
      [80000.65, null],
      [35000, comment],
      [5000.1, null],
    ]);
    expect(await values("null-numbers.csv")).toEqual([
      ["alice", 35],
      ["bob", null],
      [null, 24],
    ]);
    await expect(values("escape.csv")).rejects.toThrow(/line 2: .*more text after the closing quote/);
  });
});

describe.each(["csv", "json"])("DuckDB and %s", (format) => {
  const columns = {
    text: "string?",
    number: "double?",
    big: "bigint?",
    flag: "boolean?",
    time: "timestamp?",
    list: { kind: "array", element: { kind: "int" }, absent: "null" },
  };
  const types = "{text: 'VARCHAR', number: 'DOUBLE', big: 'BIGINT', flag: 'BOOLEAN', time: 'TIMESTAMP', list: 'INT[]'}";
  const nulls = { text: null, number: null, big: null, flag: null, time: null, list: null };
  const rows = [
    {
      text: 'a, "b"\r\n😀',
      number: 0.1 + 0.2,
      big: 2n ** 63n - 1n,
      flag: true,
      time: new Date("2024-02-29T01:02:03.456Z"),
      list: [1, 2],
    },
    { text: " padded ", number: -Infinity, big: -1n, flag: false, time: new Date("1969-12-31"), list: [] },
    { ...nulls, text: "NULL", number: Number.NaN },
    { ...nulls, number: 1e300 },
    nulls,
  ];

  test("it reads what we write, and we read what it writes", async () => {
    const instance = await DuckDBInstance.create();
    const duck = await instance.connect();
    const [ours, theirs] = [fileOf(await written(format, columns, rows)), fileOf("")];
    await duck.run(
      `CREATE TABLE copied AS FROM read_${format}($1, columns = ${types}${format === "csv" ? ", header = true" : ""})`,
      [ours],
    );
    expect((await duck.runAndReadAll("FROM copied")).getRowObjectsJS()).toEqual(rows);
    await duck.run(`COPY copied TO $1 (FORMAT ${format})`, [theirs]);
    duck.closeSync();
    instance.closeSync();
    expect(await readPath(format, theirs, columns)).toEqual(rows);
  });
});
