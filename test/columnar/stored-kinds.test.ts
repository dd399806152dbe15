import { readFileSync } from "node:fs";
import { col, dataset, Encoders as E, read } from "clearset";
import { describe, expect, test } from "vitest";
import { dataFile, duckParquet, folderOf, newPath } from "./support.ts";

const column = async (path, type, options = {}) =>
  (await read.parquet(path, { ...options, encoder: E.struct({ x: type }) }).collect()).map((row) => row.x);
const withKeys = (query, keys, options = "") =>
  duckParquet(query, `${options}KV_METADATA {${Object.entries(keys).map(([key, value]) => `'${key}': '${value}'`)}}`);

describe("a duration in Parquet is milliseconds", () => {
  const first = {
    seconds: 90_000,
    millis: 90_000,
    micros: 90_000,
    nanos: 90_000,
    laps: [2],
    job: { id: 7n, took: 4000 },
  };
  const second = { seconds: null, millis: -1, micros: 1.5, nanos: 0, laps: [], job: null };

  test("from pyarrow, at any depth", async () => {
    expect(await read.parquet(dataFile("kinds/durations.parquet")).collect()).toEqual([
      { ...first, limits: new Map([["idle", 3000]]) },
      { ...second, limits: new Map() },
    ]);
  });

  test("from Polars", async () => {
    expect(await read.parquet(dataFile("kinds/durations-polars.parquet")).collect()).toEqual([first, second]);
  });

  test("from Spark", async () => {
    const schema = { type: "struct", fields: [{ name: "x", type: "interval day to second" }] };
    const keys = { "org.apache.spark.sql.parquet.row.metadata": JSON.stringify(schema) };
    expect(await column(await withKeys("SELECT 2500000::BIGINT AS x", keys), E.double)).toEqual([2500]);
  });

  test("in filters too, and a bigint still gets the file's unit", async () => {
    const path = dataFile("kinds/durations.parquet");
    expect(await read.parquet(path).filter("seconds > 1000").count()).toBe(1);
    expect((await read.parquet(path, { encoder: E.struct({ micros: E.bigint }) }).first()).micros).toBe(90_000_000n);
  });

  test("a description that cannot be parsed is passed over", async () => {
    expect(await column(await withKeys("SELECT 5::BIGINT AS x", { "ARROW:schema": "AAAA!" }), E.double)).toEqual([5]);
  });
});

describe("Spark's old calendar", () => {
  // What Spark 2 stores for each date.
  const stored = { "0001-01-01": -719164, "1000-02-28": -354222, "1500-03-01": -171595, "1582-10-04": -141428 };
  const days = [...Object.values(stored), -171596, -141427, 0];
  const meant = [...Object.keys(stored), "1500-03-01", "1582-10-15", "1970-01-01"];
  const dates = `SELECT DATE '1970-01-01' + unnest([${days}]) AS x`;
  const version = (number) => ({ "org.apache.spark.version": number });

  test.each([
    ["before 3.0", version("2.4.8")],
    ["by its mark", { ...version("3.5.1"), "org.apache.spark.legacyDateTime": "" }],
  ])("%s", async (_, keys) => {
    const path = await withKeys(dates, keys);
    expect(await column(path, E.string)).toEqual(meant);
    expect(await column(path, E.day)).toEqual(meant);
    const times = await withKeys(`SELECT (x + INTERVAL 90 MINUTE) AT TIME ZONE 'UTC' AS x FROM (${dates})`, keys);
    expect(await column(times, E.timestamp)).toEqual(meant.map((day) => new Date(`${day}T01:30Z`)));
  });

  test("statistics mean the same days", async () => {
    const path = await withKeys("SELECT DATE '1970-01-01' - 719164 AS x", version("2.4.8"));
    const rows = read.parquet(path, { encoder: E.struct({ x: E.day }) });
    expect(await rows.filter("x >= '0001-01-01'").count()).toBe(1);
  });

  test("a later Spark's file is left alone", async () => {
    expect((await column(await withKeys(dates, version("3.0.0")), E.string))[0]).toBe("0000-12-30");
  });
});

describe("the timeZone option", () => {
  const options = { timeZone: "Europe/Oslo" };

  test.each([
    ["TIMESTAMP '2024-07-01 12:00'", E.timestamp, new Date("2024-07-01T10:00Z")],
    ["TIMESTAMPTZ '2024-07-01 12:00:00+00'", E.timestamp, new Date("2024-07-01T12:00Z")],
    ["'2024-01-01 12:00'", E.timestamp, new Date("2024-01-01T11:00Z")],
    ["DATE '2024-07-01'", E.timestamp, new Date("2024-06-30T22:00Z")],
    ["DATE '2024-07-01'", E.day, "2024-07-01"],
    ["DATE '2024-07-01'", E.string, "2024-07-01"],
  ])("applies to %s only where a zone is missing", async (sql, type, expected) => {
    expect(await column(await duckParquet(`SELECT ${sql} AS x`), type, options)).toEqual([expected]);
  });

  test("hides no row group from a filter", async () => {
    const rows = read.parquet(await duckParquet("SELECT TIMESTAMP '2024-07-01 12:00' AS x"), options);
    expect(await rows.filter(col("x").lt(new Date("2024-07-01T11:00Z"))).count()).toBe(1);
  });

  test("must name a zone", async () => {
    const path = await duckParquet("SELECT DATE '2024-07-01' AS x");
    await expect(column(path, E.timestamp, { timeZone: "Oslo" })).rejects.toThrow("must be a time zone");
  });
});

test("uint64 is exact as text, and the error for a bigint says so", async () => {
  const path = await duckParquet("SELECT unnest([18446744073709551615, 9223372036854775808, 7])::UBIGINT AS x");
  expect(await column(path, E.string)).toEqual(["18446744073709551615", "9223372036854775808", "7"]);
  await expect(read.parquet(path).collect()).rejects.toThrow("Declare the field as string");
  await expect(column(path, E.double)).rejects.toThrow(/found 18446744073709551615.*as string/);
});

describe("a decimal that is too wide for a number", () => {
  test.each([
    ["98765432109876543.21", "DECIMAL(20,2)"],
    ["99999999999999.99", "DECIMAL(18,2)"],
    ["-0.333333333333333333", "DECIMAL(38,18)"],
  ])("%s is rounded only where the field is declared a number", async (text, type) => {
    const path = await duckParquet(`SELECT '${text}'::${type} AS x`);
    expect(await read.parquet(path).collect()).toEqual([{ x: text }]);
    const hidden = await duckParquet(
      `SELECT unnest(['-1e14', '${text}', '1e17'])::DECIMAL(38,${text.split(".")[1].length}) AS x`,
    );
    await expect(read.parquet(hidden).collect()).rejects.toThrow(`found ${text}. A number would lose`);
    expect(await column(path, E.string)).toEqual([text]);
    expect(await column(path, E.double)).toEqual([Number(text)]);
    expect(
      await read
        .parquet(path)
        .as(E.struct({ x: E.double }))
        .collect(),
    ).toEqual([{ x: Number(text) }]);
  });

  test("one file with such a value makes the folder's column text", async () => {
    const fileWith = async (text) => readFileSync(await duckParquet(`SELECT [${text}::DECIMAL(30,2)] AS x`));
    const folder = folderOf({
      "1.parquet": await fileWith("0.1"),
      "2.parquet": await fileWith("'98765432109876543.21'"),
    });
    expect(await read.parquet(folder).collect()).toEqual([{ x: ["0.10"] }, { x: ["98765432109876543.21"] }]);
  });

  test("a wide column is still numbers while its values fit", async () => {
    const path = await duckParquet("SELECT unnest(['19.99', '-0.1', '0', '1234567890123.25'])::DECIMAL(38,18) AS x");
    expect((await read.parquet(path).collect()).map((row) => row.x)).toEqual([19.99, -0.1, 0, 1234567890123.25]);
  });
});

test.each(["v4", "v5"])("the columns beside an Arrow union are read in %s", async (version) => {
  expect(
    await read
      .arrow(dataFile(`kinds/unions-${version}.arrow`))
      .select("id", "name")
      .collect(),
  ).toEqual([
    { id: 5, name: "x" },
    { id: null, name: "y" },
  ]);
});

describe.each(["parquet", "arrow"])("in %s", (format) => {
  const written = async (rows, type) => {
    const path = newPath(format);
    await dataset(rows, E.struct(type)).write[format](path);
    return path;
  };

  test("a field's column never stands in for its missing lookalike, whatever the query reads", async () => {
    const path = await written([{ doc: { _id: "m1" } }], { doc: E.nullable(E.struct({ _id: E.string })) });
    const doc = E.struct({ _id: E.string, id: E.optional(E.string) });
    const rows = read[format](path, { encoder: E.struct({ doc }) });
    expect(await rows.collect()).toEqual([{ doc: { _id: "m1" } }]);
    expect(await rows.filter("doc.id IS NULL").count()).toBe(1);
  });

  test("nor does it in one file of several, in either order", async () => {
    const both = await written([{ id: "a", _id: "m1" }], { id: E.string, _id: E.string });
    const one = await written([{ _id: "m2" }], { _id: E.string });
    const rows = (paths, more) => read[format](paths, { encoder: E.struct({ id: E.optional(E.string), ...more }) });
    await expect(rows([both, one]).collect()).rejects.toThrow("Declare both as fields");
    await expect(rows([one, both]).collect()).rejects.toThrow("Declare both as fields");
    expect(await rows([one, both], { _id: E.string }).collect()).toEqual([{ _id: "m2" }, { id: "a", _id: "m1" }]);
  });

  test("a bad row comes with its record, and is skipped whatever the query reads", async () => {
    const stored = { id: E.bigint, size: E.nullable(E.double), at: E.timestamp, tags: E.array(E.string) };
    const rows = [1, 0.5, null].map((size, id) => ({ id: BigInt(id), size, at: new Date(0), tags: ["é"] }));
    const bad = [];
    const options = { encoder: E.struct({ ...stored, size: E.int }), onBadRow: (row) => bad.push(row.text) };
    expect(
      await read[format](await written(rows, stored), options)
        .select("id")
        .collect(),
    ).toEqual([{ id: 0n }]);
    expect(bad.map((text) => JSON.parse(text))).toEqual([
      { id: 1, size: 0.5, at: "1970-01-01T00:00:00.000Z", tags: ["é"] },
      { id: 2, size: null, at: "1970-01-01T00:00:00.000Z", tags: ["é"] },
    ]);
  });
});
