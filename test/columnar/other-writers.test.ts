import { readdirSync, readFileSync } from "node:fs";
import { tableFromIPC } from "@uwdata/flechette";
import { dataset, Encoders as E, read } from "clearset";
import { describe, expect, test } from "vitest";
import { inferColumns } from "#platform/files";
import { encoderOf } from "../../src/runtime/encoder/encoder.ts";
import { finish } from "../../src/runtime/steps.ts";
import { tuned } from "../support/tuned.ts";
import { dataFile, duck, duckParquet, newPath, plain, typesOf } from "./support.ts";

describe("pyarrow and Polars", () => {
  const expected = readFileSync(dataFile("rows.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

  test.each(readdirSync(dataFile("")).filter((name) => /\.(parquet|arrow)$/.test(name)))("%s", async (name) => {
    const format = name.split(".")[1];
    // Declared, since only then are the long decimals rounded.
    const { fields } = finish(inferColumns(format, [dataFile(name)], {}));
    const huge = { name: "huge", type: { kind: "double", absent: "null" } };
    const encoder = encoderOf({ kind: "struct", fields: fields.map((each) => (each.name === "huge" ? huge : each)) });
    const rows = async () => plain(await read[format](dataFile(name), { encoder }).collect());
    expect(await rows()).toEqual(expected);
    expect(await tuned({ batchRows: 3, splitBytes: 512, threads: 1 }, rows)).toEqual(expected);
  });

  test("each stored type infers the narrowest type that holds it", () => {
    expect(typesOf(read.arrow(dataFile("rare-layouts.arrow")))).toEqual({
      flag: "boolean",
      int8: "tinyint",
      uint16: "int",
      uint32: "double",
      int64: "bigint",
      half: "float",
      double: "double",
      text: "string",
      large: "string",
      label: "string",
      fixed: "binary",
      price: "double",
      huge: "double",
      day: "timestamp",
      nanos: "timestamp",
      counts: "array<int>",
      pair: "array<float>",
      nested: "array<struct<id:smallint,tags:array<string>>>",
      scores: "map<string,int>",
      nothing: "void",
    });
  });
});

describe("DuckDB", () => {
  const query = `SELECT i::INTEGER AS id, i * 1000000007 AS big, CASE WHEN i % 5 > 0 THEN i / 7 END AS ratio,
      CASE WHEN i % 11 > 0 THEN 'name é' || i % 300 END AS name, md5(i::VARCHAR) || repeat('-', i % 90) AS hash,
      i % 3 = 0 AS flag, (i % 1300)::SMALLINT AS small, TIMESTAMP '1969-12-31' + to_milliseconds(i * 77777) AS seen,
      CASE WHEN i % 4 > 0 THEN list_transform(range(i % 3), lambda n: {'n': n, 'words': ['a', NULL]}) END AS items,
      CASE WHEN i % 6 > 0 THEN {'zip': CASE WHEN i % 4 > 0 THEN i END} END AS address
    FROM range(3000) AS t(i)`;

  test.each([
    "COMPRESSION snappy, ROW_GROUP_SIZE 2048",
    "COMPRESSION zstd, PARQUET_VERSION v2",
    "COMPRESSION gzip",
    "COMPRESSION lz4_raw",
    "COMPRESSION brotli",
    "COMPRESSION uncompressed",
  ])("we read what it writes with %s", async (options) => {
    const path = await duckParquet(query, options);
    const rows = await tuned({ batchRows: 250, threads: 1 }, () => read.parquet(path).collect());
    expect(JSON.stringify(plain(rows))).toBe(JSON.stringify(plain(await duck(query))));
  });

  test("dictionary codes of every width come out right", async () => {
    const columns = Array.from({ length: 17 }, (_, bits) => `(i * 7919 % ${2 ** bits})::INTEGER AS c${bits}`);
    const path = await duckParquet(`SELECT ${columns} FROM range(70000) AS t(i)`, "DICTIONARY_SIZE_LIMIT 100000");
    const rows = await read.parquet(path).collect();
    const wrong = rows.findIndex((row, i) =>
      Object.values(row).some((value, bits) => value !== (i * 7919) % 2 ** bits),
    );
    expect([rows.length, wrong]).toEqual([70000, -1]);
  });

  const encoder = E.struct({
    id: E.byte,
    big: E.bigint,
    ratio: E.nullable(E.float),
    name: E.optional(E.string),
    bytes: E.binary,
    seen: E.timestamp,
    tags: E.set(E.string),
    scores: E.record(E.nullable(E.double)),
    pair: E.nullable(E.tuple(E.boolean, E.array(E.short))),
  });
  const rows = [
    {
      id: -1,
      big: 2n ** 63n - 1n,
      ratio: Number.NaN,
      name: "😀",
      bytes: Uint8Array.of(0, 255),
      seen: new Date(-1),
      tags: new Set(["a"]),
      scores: { a: null },
      pair: [true, [1, 2]],
    },
    {
      id: 2,
      big: -5n,
      ratio: null,
      bytes: new Uint8Array(),
      seen: new Date("2024-02-29"),
      tags: new Set(),
      scores: {},
      pair: null,
    },
  ];
  const stored = [
    {
      id: -1,
      big: "9223372036854775807",
      ratio: Number.NaN,
      name: "😀",
      bytes: "00ff",
      seen: "1969-12-31T23:59:59.999Z",
      tags: ["a"],
      scores: [["a", null]],
      pair: { _1: true, _2: [1, 2] },
    },
    {
      id: 2,
      big: "-5",
      ratio: null,
      name: null,
      bytes: "",
      seen: "2024-02-29T00:00:00.000Z",
      tags: [],
      scores: [],
      pair: null,
    },
  ];

  test("it reads the Parquet that we write, and can trust its statistics", async () => {
    const path = newPath("parquet");
    await tuned({ batchRows: 1 }, () => dataset([...rows, ...rows], encoder).write.parquet(path));
    const found = await duck(`FROM '${path}'`);
    for (const row of found) row.scores = row.scores.map(({ key, value }) => [key, value]);
    expect(plain(found)).toEqual([...stored, ...stored]);
    expect(
      await duck(`SELECT count(*) AS n FROM '${path}' WHERE name > '\uffff' AND isnan(ratio) AND big > 0`),
    ).toEqual([{ n: 2n }]);
  });

  test("another reader takes the Arrow that we write", async () => {
    const path = newPath("arrow");
    await tuned({ batchRows: 1 }, () => dataset([...rows, ...rows], encoder).write.arrow(path));
    const table = tableFromIPC(readFileSync(path), { useBigInt: true, useDate: true });
    const found = table.toArray().map((row) => ({ ...row, pair: row.pair && { ...row.pair, _2: [...row.pair._2] } }));
    expect(plain(found)).toEqual([...stored, ...stored]);
  });
});
