import { readFileSync } from "node:fs";
import { dataset, Encoders as E, read } from "clearset";
import { describe, expect, test } from "vitest";
import { tuned } from "../support/tuned.ts";
import { duckParquet, folderOf, newPath, typesOf, withFooter } from "./support.ts";

async function readAs(sql, type, options = {}) {
  const path = await duckParquet(`SELECT ${sql} AS x`);
  return (await read.parquet(path, { ...options, encoder: E.struct({ x: type }) }).first()).x;
}

const tree = E.recursive((self) => E.struct({ id: E.int, below: E.optional(E.array(self)) }));

test.each([
  ["9007199254740992::BIGINT", E.double, 2 ** 53],
  ["-4611686018427387904::BIGINT", E.double, -(2 ** 62)],
  ["-7::BIGINT", E.int, -7],
  ["-7::INTEGER", E.bigint, -7n],
  ["4294967295::UINTEGER", E.bigint, 4294967295n],
  ["9223372036854775808::UBIGINT", E.double, 2 ** 63],
  ["3.0::DOUBLE", E.byte, 3],
  ["0.1::DOUBLE", E.float, Math.fround(0.1)],
  ["0.3::DECIMAL(4,1)", E.double, 0.3],
  ["'-0.05'::DECIMAL(18,3)", E.string, "-0.050"],
  ["'-12345678901234567890.1234'::DECIMAL(38,4)", E.double, Number("-12345678901234567890.1234")],
  ["'9007199254740993.00'::DECIMAL(30,2)", E.bigint, 9007199254740993n],
  ["DATE '1969-07-20'", E.timestamp, new Date("1969-07-20")],
  ["DATE '2024-02-29'", E.string, "2024-02-29"],
  ["TIMESTAMP '1969-12-31 23:59:59.999999'", E.timestamp, new Date(-1)],
  ["TIMESTAMP_NS '2200-01-01 00:00:00.000999999'", E.timestamp, new Date("2200-01-01")],
  ["TIMESTAMP_NS '1970-01-01 00:00:01.000000002'", E.bigint, 1000000002n],
  ["TIMESTAMP_MS '1970-01-01 00:00:01.5'", E.double, 1500],
  ["TIMESTAMP '2024-01-31 09:30:00'", E.string, "2024-01-31T09:30:00.000Z"],
  ["TIME '09:30:00.25'", E.string, "09:30:00.25"],
  ["'2024-01-31 09:30:00'", E.timestamp, new Date("2024-01-31T09:30Z")],
  ["'0123abcd-0000-4000-8000-0123456789ab'::UUID", E.string, "0123abcd-0000-4000-8000-0123456789ab"],
  ["'\\xC3\\xA9'::BLOB", E.string, "é"],
  ["NULL::INTEGER", E.optional(E.int), undefined],
  ["[{'k': 'a', 'v': 1}]", E.record(E.int), { a: 1 }],
  ["{'Zip Code': 1, 'extra': 2}", E.struct({ zipCode: E.int, note: E.optional(E.string) }), { zipCode: 1 }],
  ["{'extra': 2}", E.nullable(E.struct({ note: E.optional(E.string) })), {}],
  ["{'id': 1, 'below': [{'id': 2}]}", tree, { id: 1, below: [{ id: 2 }] }],
])("%s converts", async (sql, type, expected) => {
  expect(await readAs(sql, type)).toStrictEqual(expected);
});

test.each([
  ["9007199254740993::BIGINT", E.double, /row 1, column "x": expected double, found 9007199254740993.*as bigint/],
  ["9007199254740993::DECIMAL(38,0)", E.double, "declare the field as bigint"],
  ["2147483648::BIGINT", E.int, "expected int, found 2147483648"],
  ["4294967295::UINTEGER", E.int, "expected int, found 4294967295"],
  ["9223372036854775808::UBIGINT", E.bigint, "found 9223372036854775808"],
  ["1.5::DOUBLE", E.int, "found 1.5"],
  ["1.5::DECIMAL(4,1)", E.bigint, "found 1.5"],
  ["1e300::DOUBLE", E.float, "found 1e+300"],
  ["'\\xFF'::BLOB", E.string, "not valid UTF-8"],
  ["'01/02/2024'", E.timestamp, "dateFormat"],
  ["'infinity'::DATE", E.timestamp, "No Date"],
  ["'blue'", E.literal("red", "green"), 'expected one of "green", "red", found "blue"'],
  ["NULL::INTEGER", E.int, "found null. Declare the field as T | null"],
  ["[{'a': [1, NULL]}]", E.array(E.struct({ a: E.array(E.int) })), 'column "x[].a[]": expected int, found null'],
  ["{'a': 1}", E.struct({ b: E.int }), 'in "x": missing column "b"'],
  ["501", E.string, 'the column "x" holds int32, which cannot be read as string. Declare the field as number'],
  ["[1]", E.int, "Declare the field as an array"],
  ["'junk'::BLOB", E.struct({ a: E.int }), "Declare the field as Uint8Array"],
])("%s is refused", async (sql, type, message) => {
  await expect(readAs(sql, type)).rejects.toThrow(message);
});

test("dateFormat reads dates that are stored as text", async () => {
  expect(await readAs("'01/02/2024'", E.timestamp, { dateFormat: "dd/MM/yyyy" })).toEqual(new Date("2024-02-01"));
});

describe.each(["parquet", "arrow"])("bad rows in %s", (format) => {
  const stored = E.struct({ id: E.int, size: E.nullable(E.double), tags: E.array(E.string) });
  const encoder = E.struct({ id: E.int, size: E.int, tags: E.array(E.literal("a")) });
  const rows = Array.from({ length: 40 }, (_, id) => ({
    id,
    size: id === 17 ? null : id === 30 ? 0.5 : 1,
    tags: [id === 18 ? "b" : "a"],
  }));
  const run = (options, action) =>
    tuned({ batchRows: 4, splitBytes: 64 }, async () => {
      const path = newPath(format);
      await dataset(rows, stored).write[format](path);
      return action(read[format](path, { ...options, encoder }), path);
    });

  test("one stops the read, after the rows before it", () =>
    run({}, async (all, file) => {
      expect(await all.take(17)).toHaveLength(17);
      await expect(all.collect()).rejects.toMatchObject({ file, line: 18, column: "size", expected: "int" });
    }));

  test("onBadRow hears of each, in order, and the rest are kept", async () => {
    const bad = [];
    const kept = await run({ onBadRow: (row) => bad.push([row.line, row.column, row.value]) }, (all) => all.collect());
    expect(bad).toEqual([
      [18, "size", "null"],
      [19, "tags[]", "b"],
      [31, "size", "0.5"],
    ]);
    expect(kept).toEqual(rows.filter(({ id }) => ![17, 18, 30].includes(id)));
  });

  test("a column that the query does not need is not converted", async () => {
    expect(await run({}, (all) => all.select("id").collect())).toHaveLength(40);
  });
});

describe("files of one folder", () => {
  const folderFrom = async (...queries) => {
    const files = {};
    for (const [index, query] of queries.entries())
      files[`part-${index}.parquet`] = readFileSync(await duckParquet(query));
    return folderOf(files);
  };

  test("may differ in the order, width and presence of columns", async () => {
    const folder = await folderFrom(
      "SELECT 1 AS id, 2 AS size",
      "SELECT 0.5::FLOAT AS size, 'new' AS note, 2::BIGINT AS id",
    );
    expect(typesOf(read.parquet(folder))).toEqual({ id: "bigint", size: "double", note: "string" });
    expect(await read.parquet(folder).collect()).toEqual([
      { id: 1n, size: 2, note: null },
      { id: 2n, size: 0.5, note: "new" },
    ]);
    const required = read.parquet(folder, { encoder: E.struct({ note: E.string }) });
    await expect(required.count()).rejects.toThrow(/part-0.parquet: missing column "note"/);
  });

  test("that disagree on a type are named", async () => {
    const folder = await folderFrom("SELECT {'zip': 1} AS a", "SELECT {'zip': 'x'} AS a");
    expect(() => read.parquet(folder).schema).toThrow(/part-1.parquet: the column "a.zip" is string here, but int/);
  });
});

test("the older spellings of a Parquet list read as lists", async () => {
  const path = newPath("parquet");
  await dataset([{ xs: [1, 2] }, { xs: [] }], E.struct({ xs: E.array(E.int) })).write.parquet(path);
  const respelled = (edit) => read.parquet(withFooter(path, ({ field_2: schema }) => edit(schema))).collect();
  const REPEATED = 2;
  const twoLevels = (schema) => schema.splice(2, 2, { ...schema[3], field_3: REPEATED });
  const bare = (schema) => schema.splice(1, 3, { ...schema[3], field_3: REPEATED, field_4: "xs" });
  expect(await respelled(twoLevels)).toEqual([{ xs: [1, 2] }, { xs: [] }]);
  expect(await respelled(bare)).toEqual([{ xs: [1, 2] }, { xs: [] }]);
  const structs = await respelled((schema) => Object.assign(schema[2], { field_4: "array" }));
  expect(structs).toEqual([{ xs: [{ element: 1 }, { element: 2 }] }, { xs: [] }]);
});
