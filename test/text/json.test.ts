import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { inferred, readJson, skipping, typeOf } from "./support.ts";

const COLUMNS = { id: "int", firstName: "string", tags: ["string"] };
const ROWS = [
  { id: 1, firstName: "Zoë", tags: ["a", "b"] },
  { id: 2, firstName: 'B"\n', tags: [] },
];
const LINES = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const PRETTY = JSON.stringify(ROWS, null, 2);

describe.each(
  Object.entries({
    lines: LINES,
    "no last line end": LINES.trimEnd(),
    CRLF: LINES.replaceAll("\n", "\r\n"),
    CR: LINES.replaceAll("\n", "\r"),
    "blank lines": `\n${LINES.replaceAll("\n", "\n  \n")}`,
    array: JSON.stringify(ROWS),
    "pretty array": `\n${PRETTY}\n\n`,
    "pretty values in turn": ROWS.map((row) => JSON.stringify(row, null, "\t")).join("\n"),
    "values with nothing between": LINES.replaceAll("\n", ""),
    "escaped keys and letters": LINES.replace("id", "\\u0069d").replace("ë", "\\u00eb"),
    "byte-order mark": `\ufeff${PRETTY}`,
    "UTF-16": Buffer.from(`\ufeff${PRETTY}`, "utf16le"),
    "Windows-1252": Buffer.from(LINES, "latin1"),
    gzip: gzipSync(LINES),
    "gzip of an array": gzipSync(PRETTY),
  }),
)("%s", (_, content) => {
  test("typed", async () => expect(await readJson(content, COLUMNS)).toEqual(ROWS));
  test("inferred", async () => expect(await readJson(content)).toEqual(ROWS));
  test("in tiny splits", async () => expect(await readJson(content, COLUMNS, { splitBytes: 3 })).toEqual(ROWS));
});

describe("keys", () => {
  const AB = { a: "int", b: "string?" };

  test("come in any order, may be missing if nullable, and the last duplicate counts", async () => {
    expect(await readJson('{"b":"x","a":1}\n{"z":[{"a":0}],"a":2}\n{"a":0,"b":null,"a":3}', AB)).toEqual([
      { a: 1, b: "x" },
      { a: 2, b: null },
      { a: 3, b: null },
    ]);
  });

  test("bind loosely at any depth, and an exact one wins", async () => {
    const content = '{"Home_Town":{"Zip Code":"1"}}\n{"homeTown":{"zipCode":"2","ZIPCODE":"x"},"hometown":0}';
    expect(await readJson(content, { homeTown: { zipCode: "string" } })).toEqual([
      { homeTown: { zipCode: "1" } },
      { homeTown: { zipCode: "2" } },
    ]);
  });

  test("two loose ones are an error", async () => {
    await expect(readJson('{"Id":1,"ID":2}', { id: "int" })).rejects.toThrow(/column "id".*several keys/);
    await expect(readJson('{"a":{"Id":1,"ID":2}}', { a: { id: "int" } })).rejects.toThrow(
      /column "a.id".*several keys/,
    );
  });

  test("a required one must be there, read or not", async () => {
    const read = readJson('{"a":1}\n{"b":"x"}', AB, { select: {} });
    await expect(read).rejects.toThrow(/line 2, column "a": expected int, found no such key/);
  });

  test("__proto__ is a key like any other", async () => {
    const [{ a }] = await readJson('{"a":{"__proto__":1}}');
    expect(Object.entries(a)).toEqual([["__proto__", 1]]);
  });
});

describe("values", () => {
  test("64-bit integers are exact in a bigint, and refused in a number", async () => {
    const content = '{"a":9007199254740993,"b":[-9223372036854775808]}';
    expect(await readJson(content, { a: "bigint", b: ["bigint"] })).toEqual([{ a: 2n ** 53n + 1n, b: [-(2n ** 63n)] }]);
    await expect(readJson(content, { a: "double" })).rejects.toThrow(/cannot hold it exactly.*bigint/);
    await expect(readJson('{"a":9223372036854775808}', { a: "bigint" })).rejects.toThrow(/expected bigint/);
  });

  test("every escape means what it does to JSON.parse", async () => {
    const lines = [
      String.raw`{"a":"\"\\\/\b\f\n\r\t\u0000\u007F\u0080\u07ff\u0800\uFFFF é"}`,
      String.raw`{"a":"\ud83d\uDE00"}`,
    ];
    expect(await readJson(lines.join("\n"), { a: "string" })).toEqual(lines.map((line) => JSON.parse(line)));
  });

  test("the declared type guides numbers in strings, and numbers as text", async () => {
    const columns = { a: "double", b: "string", c: "double", d: "int?" };
    const rows = await readJson('{"a":"12.5","b":1.50,"c":NaN,"d":"N/A"}', columns);
    expect(rows).toEqual([{ a: 12.5, b: "1.50", c: Number.NaN, d: null }]);
  });

  test("a later row settles the order of day and month, in nested values too", async () => {
    const content = '{"a":[{"on":"1/2/2024"}]}\n{"a":[{"on":"1/13/2024"}]}';
    const [first] = await readJson(content, { a: [{ on: "timestamp" }] }, { splitBytes: 5 });
    expect(first.a[0].on).toEqual(new Date("2024-01-02"));
  });

  test.each([
    ['{"a":null}', { a: "int" }, /column "a": expected int, found null.*add \| null/],
    ['{"a":1.5}', { a: "int" }, /expected int, found 1.5/],
    ['{"a":{}}', { a: "string" }, /expected string, found an object/],
    ['{"a":1700000000}', { a: "timestamp" }, /seconds or milliseconds/],
    ['{"a":[{"b":1},{"b":"x"}]}', { a: [{ b: "int" }] }, /column "a\[1\].b": expected int, found "x"/],
    ["[1]", { a: "int" }, /expected an object/],
  ])("%s does not fit", async (content, columns, message) => {
    await expect(readJson(content, columns)).rejects.toThrow(message);
  });

  test("nested fields that the query does not need are not converted", async () => {
    const rows = await readJson(
      '{"a":{"x":1,"y":"bad"}}',
      { a: { x: "int", y: "int" } },
      { select: { a: { x: "int" } } },
    );
    expect(rows).toEqual([{ a: { x: 1 } }]);
  });

  test("rows need not be objects", async () => {
    expect(await readJson("[1, 2]", { value: "int" })).toEqual([{ value: 1 }, { value: 2 }]);
    expect(await readJson('"a"\nnull\n')).toEqual([{ value: "a" }, { value: null }]);
    expect(await readJson('[1,"a"]\n[2,"b"]', { _1: "int", _2: "string" })).toEqual([
      { _1: 1, _2: "a" },
      { _1: 2, _2: "b" },
    ]);
    const record = { kind: "map", key: typeOf("string"), value: typeOf("int"), record: true };
    expect(await readJson('{"x":1}', { value: record })).toEqual([{ value: { x: 1 } }]);
  });

  test("an empty file or array has no rows", async () => {
    for (const content of ["", " \n", "[]", "[\n]\n"]) expect(await readJson(content, COLUMNS)).toEqual([]);
  });
});

describe("syntax", () => {
  const A = { a: "int" };

  test.each([
    '{"a":1,}',
    '{"a":1 "b":2}',
    '{"a":1,"b":tru}',
    '{"a":1,"b":01}',
    '{"a":1,"b":"\\x"}',
    '{"a":1,"b":"\t"}',
    '{"a":1,"b":[1,]}',
    '{"a":1',
    '{"a":1}x',
    "{a:1}",
    '{"a":',
  ])("%s is a bad row, even in a field that is not read", async (line) => {
    const content = `{"a":0}\n${line}\n{"a":2}\n`;
    await expect(readJson(content, A, { select: {} })).rejects.toThrow(/line 2: expected valid JSON/);
    for (const splitBytes of [undefined, 4]) {
      const result = await skipping(readJson, content, A, { splitBytes });
      expect(result).toEqual({ rows: [{ a: 0 }, { a: 2 }], bad: [[2, undefined]] });
    }
  });

  test.each([
    "[",
    '[{"a":1}',
    '[{"a":1},',
    '[{"a":1},\n',
    '[{"a":1},{"a"',
    '[{"a":1}]x',
    '[{"a":1},]',
    '[{"a":1}{"a":2}]',
  ])("the broken array %j is never read in part", async (content) => {
    for (const splitBytes of [undefined, 2]) {
      await expect(skipping(readJson, content, A, { splitBytes })).rejects.toThrow(/valid JSON|never ends/);
    }
  });

  test("a bad value in an array has its own line, and can be skipped", async () => {
    const content = JSON.stringify([{ a: 1 }, { b: 0, a: "x" }, { a: 3 }], null, 1);
    expect(await skipping(readJson, content, A)).toEqual({ rows: [{ a: 1 }, { a: 3 }], bad: [[7, "a"]] });
  });

  test("nesting has a limit", async () => {
    const nested = (depth) => `{"a":1,"b":${"[".repeat(depth)}${"]".repeat(depth)}}`;
    expect(await readJson(nested(999))).toHaveLength(1);
    await expect(readJson(nested(100_000), A)).rejects.toThrow(/nested at most 1000 deep/);
  });
});

describe("inference", () => {
  test("takes the narrowest type that holds every row", () => {
    const content =
      '{"a":1,"b":1,"c":1,"d":"00501","e":{"x":1},"f":[]}\n{"a":2,"b":0.5,"c":9007199254740993,"e":{"y":true},"f":[1]}';
    expect(inferred("json", content)).toEqual({
      a: "int",
      b: "double",
      c: "bigint",
      d: "string?",
      e: "struct<x:int,y:boolean>",
      f: "array<int>",
    });
  });

  test("values of different sorts are read as their text", async () => {
    expect(await readJson('{"a":1.0,"b":[1]}\n{"a":"x","b":2}')).toEqual([
      { a: "1.0", b: "[1]" },
      { a: "x", b: "2" },
    ]);
  });

  test("an object with thousands of different keys is a map", async () => {
    const rows = Array.from({ length: 1500 }, (_, index) => ({ a: { [`k${index}`]: { n: index } } }));
    expect(inferred("json", JSON.stringify(rows))).toEqual({ a: "map<string,struct<n:int>>" });
    expect(await readJson(JSON.stringify(rows))).toEqual(rows);
  });
});
